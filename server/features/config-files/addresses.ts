import type { Range, TextDocumentPositionParams } from "vscode-languageserver";
import { parseJson } from "../../../shared/base/json.ts";
import type { Resolution } from "../../../shared/resolve/resolution.ts";
import type { Project } from "../../../shared/workspace/project.ts";
import { rangeIn } from "../../text/ranges.ts";
import type { Snapshot } from "../snapshot.ts";
import { specifierAt } from "../specifiers/specifier-at-cursor.ts";

/** Resolves the address (the value) of the import map entry at a position. Returns undefined at any other position. */
export function resolvedAddressAt(
  snapshot: Snapshot,
  params: TextDocumentPositionParams,
): { project: Project; file: string; resolution: Resolution; range: Range } | undefined {
  const cursor = specifierAt(snapshot, params);
  if (!cursor?.isAddress) return undefined;
  const { project, referrer, document, start } = cursor;
  const written = /^(?:[^"\\\n]|\\.)*/.exec(document.getText().slice(start))![0];
  const specifier = parseJson(`"${written}"`);
  if (typeof specifier !== "string") return undefined;
  const resolution = project.resolver.resolve({ specifier }, referrer);
  if (resolution.problem?.code === "no-cache") snapshot.services.downloads.forImportMap(project);
  return { project, file: referrer.file, resolution, range: rangeIn(document, { start, end: start + written.length }) };
}
