import { getLocation } from "jsonc-parser";
import type { TextDocumentPositionParams } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { referrerAt } from "../../../shared/modules/module.ts";
import type { Referrer } from "../../../shared/resolve/resolution.ts";
import type { Project } from "../../../shared/workspace/project.ts";
import { documentOf } from "../../analysis/module-view.ts";
import type { Snapshot } from "../snapshot.ts";

/** A specifier that is being typed. */
export interface SpecifierAtCursor {
  project: Project;
  referrer: Referrer;
  document: TextDocument;
  /** The offset after the opening quote. `typed` is the text from there to the cursor. */
  start: number;
  typed: string;
  /** Whether the specifier is an address in an import map, to which the map's own names do not apply. */
  isAddress: boolean;
}

/** Matches a specifier without a closing quote, which the import scanner does not find. */
const UNCLOSED =
  /(?:(?<![.\w$])(?:from|import|import\s*\(|require\s*\()|@(?:ts|deno|ts-self)-types\s*=|<reference\s+(?:path|types)\s*=)\s*["']([^"'\n]*)$/;

/** Returns the import specifier or import map address that the cursor is in, if any. */
export function specifierAt(snapshot: Snapshot, params: TextDocumentPositionParams): SpecifierAtCursor | undefined {
  const view = snapshot.viewAt(params);
  if (!view) return addressAt(snapshot, params);
  const { project, module } = view;
  const offset = view.offsetAt(params.position);
  const closed = view.resolvedImports.find(
    ({ import: { kind, start, end } }) => kind !== "lib" && kind !== "jsx" && start <= offset && offset <= end,
  );
  const typed = closed
    ? module.text.slice(closed.import.start, offset)
    : UNCLOSED.exec(module.text.slice(Math.max(0, offset - Math.min(params.position.character, 2000)), offset))?.[1];
  return typed === undefined
    ? undefined
    : {
        project,
        referrer: module,
        document: documentOf(module),
        start: offset - typed.length,
        typed,
        isAddress: false,
      };
}

/** Returns the import map address at the cursor, in `deno.json`, an import map's file, or a page's import map. */
function addressAt(
  snapshot: Snapshot,
  { textDocument, position }: TextDocumentPositionParams,
): SpecifierAtCursor | undefined {
  const open = snapshot.analysis.documents.get(textDocument.uri);
  if (!open || open.scripts.includes(open.file)) return undefined;
  const document = snapshot.textOf(open);
  const offset = document.offsetAt(position);
  const json = open.page
    ? open.page.importMaps.find((map) => map.offset <= offset && offset <= map.offset + map.text.length)
    : { text: document.getText(), offset: 0 };
  if (!json) return undefined;
  const { path, isAtPropertyKey, previousNode: node } = getLocation(json.text, offset - json.offset);
  const depth = typeof path.at(-1) === "number" ? path.length - 1 : path.length;
  const isAddress = (path[0] === "imports" && depth === 2) || (path[0] === "scopes" && depth === 3);
  const start = json.offset + (node?.offset ?? 0) + 1;
  const typed = document.getText().slice(start, offset);
  if (
    !isAddress ||
    isAtPropertyKey ||
    node?.type !== "string" ||
    offset < start ||
    typed.includes('"') ||
    open.file.endsWith("package.json")
  )
    return undefined;
  return {
    project: snapshot.workspace.projectOf(open.file),
    referrer: referrerAt(open.file),
    document,
    start,
    typed,
    isAddress: true,
  };
}
