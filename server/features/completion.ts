import type * as lsp from "vscode-languageserver";
import type { ModuleView } from "../analysis/module-view.ts";
import { codeEdits, plainEdit } from "../edits/engine-edits.ts";
import { ImportWriter } from "../edits/import-specifiers.ts";
import { outOfDate } from "../edits/workspace-edit-builder.ts";
import { unlessRefused } from "../text/file-edit.ts";
import { textDocumentOf } from "../text/ranges.ts";
import { applyChanges } from "../text/text-changes.ts";
import { configFileAt } from "./config-files/find.ts";
import type { Snapshot } from "./snapshot.ts";
import { completeSpecifier } from "./specifiers/completion.ts";
import { specifierAt } from "./specifiers/specifier-at-cursor.ts";

const MAX_CACHED_LISTS = 4;

/**
 * TypeScript's latest completion lists. They stay in the server, because the items' `data` contains internal paths and
 * would triple the size of the response.
 */
const lists = new Map<number, { at: lsp.TextDocumentPositionParams; text: string; items: lsp.CompletionItem[] }>();
let listsMade = 0;

export async function completion(
  snapshot: Snapshot,
  params: lsp.CompletionParams,
  token: lsp.CancellationToken,
): Promise<lsp.CompletionList | undefined> {
  const cursor = specifierAt(snapshot, params);
  if (cursor) return completeSpecifier(snapshot, cursor);
  const configFile = await configFileAt(snapshot, params.textDocument.uri);
  if (configFile) return configFile.completion(params.position);
  const view = snapshot.viewAt(params);
  if (!view || params.context?.triggerCharacter === ":") return undefined;
  if (!isMemberAccess(view, params.position)) loadForAutoImport(snapshot, view);
  const list = await view.askEngine("textDocument/completion", params, token);
  if (!list) return undefined;
  const id = listsMade++;
  const at = { textDocument: params.textDocument, position: params.position };
  const writer = new ImportWriter(view);
  lists.set(id, { at, text: view.module.text, items: list.items });
  lists.delete(id - MAX_CACHED_LISTS);
  const converted = list.items.flatMap((item, index) => toClientItem(snapshot, view, writer, item, [id, index]) ?? []);
  // Remove duplicates: a package's inner file and its entry point may be rewritten to the same import.
  const imports = new Set<string>();
  const items = converted.filter(({ label, labelDetails, detail }) => {
    const source = labelDetails?.description ?? detail;
    return source === undefined || imports.size < imports.add(`${label} ${source}`).size;
  });
  return { isIncomplete: list.isIncomplete, items };
}

export async function resolveCompletion(
  snapshot: Snapshot,
  item: lsp.CompletionItem,
  token: lsp.CancellationToken,
): Promise<lsp.CompletionItem> {
  const [id = -1, index = -1] = Array.isArray(item.data) ? (item.data as number[]) : [];
  const list = lists.get(id);
  const original = list?.items[index];
  const view = list && snapshot.viewAt(list.at);
  if (!original || !view) return item;
  if (!differsOnlyAt(list.text, view.module.text, textDocumentOf(list.text).offsetAt(list.at.position)))
    throw outOfDate();
  const { editBuilder } = snapshot;
  const resolved = await view.askEngine("completionItem/resolve", original, token);
  if (!resolved) return item;
  const { edits, writer } = codeEdits(view, [plainEdit(view.module, resolved.additionalTextEdits ?? [])]);
  const formats = snapshot.client.text.completion?.completionItem?.documentationFormat;
  return {
    ...item,
    detail: resolved.detail && writer.describe(resolved.detail),
    documentation: snapshot.client.markup(resolved.documentation, formats),
    additionalTextEdits: resolved.additionalTextEdits && editBuilder.textEdits(edits[0]!, { whileTyping: true }),
  };
}

/**
 * Whether two texts differ only at the word at the cursor. Editors resolve an item after more of its name was typed, or
 * after it was accepted. Any other edit invalidates the item.
 */
function differsOnlyAt(before: string, now: string, cursor: number): boolean {
  if (before === now) return true;
  const lineStart = before.lastIndexOf("\n", cursor - 1) + 1;
  const start = lineStart + before.slice(lineStart, cursor).search(/\.?[\w$#\u0080-\uffff]*$/);
  const rest = before.slice(cursor).replace(/^[\w$\u0080-\uffff]*/, "");
  return now.length >= start + rest.length && now.startsWith(before.slice(0, start)) && now.endsWith(rest);
}

/**
 * Loads the auto-import candidates: the project's other files, and the modules and packages that nothing imports yet.
 */
export function loadForAutoImport(snapshot: Snapshot, { project, isEditable }: ModuleView): void {
  if (!isEditable) return;
  snapshot.services.downloads.forImportMap(project);
  project.loadAutoImports();
  project.loadAllFiles();
}

function isMemberAccess(view: ModuleView, position: lsp.Position): boolean {
  const offset = view.offsetAt(position);
  return /(?<!\.)\.\s*[\w$#]*$/.test(view.module.text.slice(Math.max(0, offset - 100), offset));
}

/**
 * Adapts an item to the client's capabilities. Returns undefined if accepting the item would write an import that fails
 * at run time.
 */
function toClientItem(
  { client }: Snapshot,
  { module }: ModuleView,
  writer: ImportWriter,
  item: lsp.CompletionItem,
  data: number[],
): lsp.CompletionItem | undefined {
  const { snippetSupport, labelDetailsSupport, tagSupport } = client.text.completion?.completionItem ?? {};
  // Drop a row of dollar signs: it stands in for a template's placeholder, and TypeScript takes it for an identifier.
  if (/^\${4,}$/.test(item.label)) return undefined;
  const converted = { ...item, data };
  if (item.labelDetails) {
    const { description } = item.labelDetails;
    const source = description && writer.choose(description, [item.label])?.specifier;
    if (source === undefined && description) return undefined;
    converted.labelDetails = labelDetailsSupport ? { ...item.labelDetails, description: source } : undefined;
    if (!labelDetailsSupport) converted.detail = source;
  }
  if (item.tags && !tagSupport) converted.tags = undefined;
  const dropsSnippet = item.insertTextFormat === 2 && !snippetSupport;
  if (dropsSnippet) converted.insertTextFormat = undefined;
  const inserted = (text: string, isSnippet = item.insertTextFormat === 2 && !dropsSnippet) => {
    const plain = dropsSnippet ? text.replace(/\\(.)|\$\d+|\$\{\d+:?([^}]*)\}/g, "$1$2") : text;
    if (!plain.includes("import")) return plain;
    // An item may insert a whole import statement, whose specifier must be rewritten too.
    const edit = { file: module.file, before: "", changes: [{ start: 0, end: 0, text: plain }] };
    const escape = (specifier: string) => (isSnippet ? specifier.replace(/[$}]/g, "\\$&") : specifier);
    return applyChanges("", writer.rewrite(edit, escape).changes);
  };
  return unlessRefused(() => {
    if (item.insertText) converted.insertText = inserted(item.insertText);
    if (item.filterText) converted.filterText = inserted(item.filterText, false).replace(/^\/\/.*\s*/, "");
    if (item.textEdit) converted.textEdit = { ...item.textEdit, newText: inserted(item.textEdit.newText) };
    return converted;
  });
}
