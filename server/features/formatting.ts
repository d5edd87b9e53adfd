import type * as lsp from "vscode-languageserver";
import { describeError } from "../../shared/base/problem.ts";
import type { ModuleView } from "../analysis/module-view.ts";
import { plainEdit } from "../edits/engine-edits.ts";
import { type FileEdit, refusal } from "../text/file-edit.ts";
import { textDocumentOf } from "../text/ranges.ts";
import { applyChanges } from "../text/text-changes.ts";
import type { Snapshot } from "./snapshot.ts";

/** Formats a document or a range: like `deno fmt` if a `deno.json` applies, and otherwise with TypeScript. */
export async function format(
  snapshot: Snapshot,
  params: lsp.DocumentFormattingParams & { range?: lsp.Range },
  token: lsp.CancellationToken,
): Promise<lsp.TextEdit[] | null> {
  const { editBuilder, workspace } = snapshot;
  const { range, options, textDocument } = params;
  const view = formattable(snapshot, textDocument);
  const subject = view?.module ?? otherDocument(snapshot, textDocument.uri);
  if (!subject) return null;
  const { file, text } = subject;
  if (!workspace.discovery.denoConfigFor(file)) {
    if (!view) return null;
    const edits = await (range
      ? view.askEngine("textDocument/rangeFormatting", { range, options }, token)
      : view.askEngine("textDocument/formatting", { options }, token));
    return editBuilder.textEdits(whitespaceEdit(view, edits));
  }
  const { formattingChanges, UnformattableError } = await import("../format/changes.ts");
  try {
    const lines = textDocumentOf(text);
    const span = range && { start: lines.offsetAt(range.start), end: lines.offsetAt(range.end) };
    return editBuilder.textEdits({ file, before: text, changes: formattingChanges(workspace, subject, span) });
  } catch (error) {
    if (!(error instanceof UnformattableError)) throw error;
    throw refusal(`The file cannot be formatted: ${describeError(error)}`);
  }
}

/** Returns the path and text of one of the user's open documents that has no script, such as JSON or Markdown. */
function otherDocument(snapshot: Snapshot, uri: string): { file: string; text: string } | undefined {
  const { analysis, workspace } = snapshot;
  const document = analysis.documents.get(uri);
  if (!document || document.scripts.length || workspace.isInCacheFolders(document.file)) return undefined;
  const isForeign = workspace.urlOf(document.file) !== undefined || workspace.discovery.isDisabled(document.file);
  return isForeign ? undefined : { file: document.file, text: snapshot.textOf(document).getText() };
}

export async function formatOnType(
  snapshot: Snapshot,
  params: lsp.DocumentOnTypeFormattingParams,
  token: lsp.CancellationToken,
): Promise<lsp.TextEdit[] | undefined> {
  const { editBuilder } = snapshot;
  const view = formattable(snapshot, params.textDocument);
  // In a Deno project, do not format while typing: TypeScript's style differs from `deno fmt`'s.
  if (!view || snapshot.workspace.discovery.denoConfigFor(view.module.file)) return undefined;
  return editBuilder.textEdits(
    whitespaceEdit(view, await view.askEngine("textDocument/onTypeFormatting", params, token)),
  );
}

/** Returns the document's module if it may be formatted. HTML pages are left to an HTML formatter. */
function formattable(snapshot: Snapshot, { uri }: lsp.TextDocumentIdentifier): ModuleView | undefined {
  return snapshot.analysis.documents.get(uri)?.page
    ? undefined
    : snapshot.viewsOf(uri).find(({ isEditable }) => isEditable);
}

/**
 * Converts the edits of TypeScript's formatter. Throws a refusal if they change anything but whitespace and semicolons.
 */
function whitespaceEdit({ module }: ModuleView, edits: lsp.TextEdit[] | null): FileEdit {
  const edit = plainEdit(module, edits ?? []);
  const withoutStyle = (text: string) => text.replace(/[\s;]/g, "");
  if (withoutStyle(applyChanges(edit.before, edit.changes)) === withoutStyle(edit.before)) return edit;
  throw refusal("The file was not formatted, because TypeScript's formatter would change its code.");
}
