import { Location, Position, Range, Uri } from "vscode";
import type { Middleware, Location as ProtocolLocation, Position as ProtocolPosition } from "vscode-languageclient";
import { SHOW_REFERENCES } from "../shared/protocol/lsp-extensions.ts";

/** The lens's `runTest` is turned into this, so that its result shows in the Testing view. */
export const RUN_TEST_IN_VIEW = "urlsense.runTestInView";

const positionOf = ({ line, character }: ProtocolPosition) => new Position(line, character);

/** VS Code's command takes only its own classes. */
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
