import { Location, Position, Range, Uri } from "vscode";
import type { Middleware, Location as ProtocolLocation, Position as ProtocolPosition } from "vscode-languageclient";
import { SHOW_REFERENCES } from "../shared/protocol/lsp-extensions.ts";

/** The client runs this command instead of a code lens's `runTest`, so that the result appears in the Testing view. */
export const RUN_TEST_IN_VIEW = "urlsense.runTestInView";

const positionOf = ({ line, character }: ProtocolPosition) => new Position(line, character);

/** Converts the arguments of `SHOW_REFERENCES` from JSON, because that command accepts only VS Code's own classes. */
export const resolveCodeLens: Middleware["resolveCodeLens"] = async (lens, token, next) => {
  const resolved = await next(lens, token);
  if (resolved?.command?.command !== SHOW_REFERENCES) return resolved;
  const [uri, position, locations] = resolved.command.arguments as [string, ProtocolPosition, ProtocolLocation[]];
  resolved.command.arguments = [
    Uri.parse(uri),
    positionOf(position),
    locations.map(
      ({ uri, range }) => new Location(Uri.parse(uri), new Range(positionOf(range.start), positionOf(range.end))),
    ),
  ];
  return resolved;
};
