/** Converts TypeScript's LSP edits to `FileEdit`s. */
import type { TextEdit, WorkspaceEdit } from "vscode-languageserver";
import { memo } from "../../shared/base/memo.ts";
import type { Module } from "../../shared/modules/module.ts";
import { documentOf, type ModuleView } from "../analysis/module-view.ts";
import { type FileEdit, refusal } from "../text/file-edit.ts";
import { copyPragmas, preserveHeader } from "../text/file-header.ts";
import { copyImportComments, keepCommentsWithImports } from "../text/import-comments.ts";
import { applyChanges, matchLineEndings } from "../text/text-changes.ts";
import { fileOfUri } from "../text/uris.ts";
import { ImportWriter } from "./import-specifiers.ts";

const READ_ONLY = "This would change a remote module, a package or a compiler's output, which are read-only.";

export interface CodeEdits {
  edits: FileEdit[];
  writer: ImportWriter;
}

/**
 * Converts TypeScript's edits without rewriting specifiers, which is enough for edits that add no import. Throws a
 * `refusal` error if they change a file that is not the user's.
 */
export function plainEdits(
  { project }: ModuleView,
  { changes = {}, documentChanges = [] }: WorkspaceEdit,
  whyReadOnly = READ_ONLY,
): FileEdit[] {
  const created = documentChanges.flatMap((each) => ("kind" in each && each.kind === "create" ? [each.uri] : []));
  const byUri = new Map(Object.entries(changes));
  for (const each of documentChanges)
    if ("edits" in each) memo(byUri, each.textDocument.uri, () => []).push(...(each.edits as TextEdit[]));
  return [...byUri].map(([uri, edits]) => {
    const file = fileOfUri(uri);
    if (created.includes(uri))
      return {
        file,
        before: "",
        isNew: true,
        changes: edits.map(({ newText }) => ({ start: 0, end: 0, text: newText })),
      };
    const module = project.graph.nodes.get(file)?.module;
    if (module?.origin !== "local" || module.compiledFrom) throw refusal(whyReadOnly);
    return plainEdit(module, edits);
  });
}

export function plainEdit(module: Module, edits: TextEdit[]): FileEdit {
  const document = documentOf(module);
  const changes = edits.map(({ range, newText }) => ({
    start: document.offsetAt(range.start),
    end: document.offsetAt(range.end),
    text: newText,
  }));
  return { file: module.file, before: module.text, changes };
}

/**
 * Finishes the edits of a fix, a refactoring or a completion: rewrites new specifiers so that they work at run time,
 * and keeps comments with their imports.
 */
export function codeEdits(view: ModuleView, plain: FileEdit[]): CodeEdits {
  const { module: origin, project } = view;
  const writer = new ImportWriter(
    view,
    plain.flatMap(({ file, isNew }) => (isNew ? [file] : [])),
  );
  const edits = plain.map((edit) => {
    const { file, before, isNew } = edit;
    const { mediaType } = project.graph.nodes.get(file)?.module ?? origin;
    const { changes } = writer.rewrite({ ...edit, changes: matchLineEndings(before, edit.changes, origin.text) });
    if (!isNew)
      return {
        ...edit,
        changes: keepCommentsWithImports(before, preserveHeader(before, changes, mediaType), mediaType),
      };
    const text = applyChanges("", changes);
    const commented = applyChanges(text, copyImportComments(origin.text, text, mediaType));
    return { ...edit, changes: [{ start: 0, end: 0, text: copyPragmas(origin.text, commented, mediaType) }] };
  });
  return { edits, writer };
}
