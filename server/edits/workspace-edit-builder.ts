import {
  type ClientCapabilities,
  LSPErrorCodes,
  ResponseError,
  type TextEdit,
  type WorkspaceEdit,
} from "vscode-languageserver";
import { memo } from "../../shared/base/memo.ts";
import { textOf } from "../../shared/files/content.ts";
import { decodeText } from "../../shared/files/decode.ts";
import type { Disk } from "../../shared/files/disk.ts";
import { readBytes, realPath } from "../../shared/files/read.ts";
import { type InlineModule, inlineScriptAt, type Page } from "../../shared/pages/page.ts";
import { overlaps } from "../../shared/pages/template.ts";
import type { Documents } from "../analysis/documents.ts";
import { type FileEdit, refusal } from "../text/file-edit.ts";
import { rangeIn, textDocumentOf } from "../text/ranges.ts";
import { type Change, matchLineEndings, overlap, sorted } from "../text/text-changes.ts";

/**
 * Builds the server's LSP edits, except a completion's main edit. It guarantees that an edit is for the text that the
 * editor has, lists each real file once, has no overlapping changes, and keeps the file's line endings and byte-order
 * mark. Create one when a request begins, so that it can detect whether a document has changed since.
 */
export class WorkspaceEditBuilder {
  readonly #editsAtStart: number;

  constructor(
    private readonly documents: Documents,
    private readonly disk: Disk,
    private readonly capabilities: ClientCapabilities,
  ) {
    this.#editsAtStart = documents.edits;
  }

  /** Merges `edits`, which may include several for one file and duplicates. Returns undefined if nothing changes. */
  workspaceEdit(edits: FileEdit[]): WorkspaceEdit | undefined {
    if (this.documents.edits !== this.#editsAtStart) throw outOfDate();
    const byRealFile = new Map<string, FileEdit[]>();
    for (const edit of edits.map((each) => this.#inDocument(each)))
      memo(byRealFile, realPath(edit.file), () => []).push(edit);
    const files = [...byRealFile].map(([real, same]) => this.#merged(real, same)).filter(({ edits }) => edits.length);
    if (!files.length) return undefined;
    const { documentChanges, resourceOperations } = this.capabilities.workspace?.workspaceEdit ?? {};
    const createsFile = files.some(({ isNew }) => isNew);
    if (createsFile && resourceOperations && !resourceOperations.includes("create"))
      throw refusal("This would create a file, which the editor cannot do for a language server.");
    if (createsFile ? !resourceOperations : !documentChanges)
      return { changes: Object.fromEntries(files.map(({ uri, edits }) => [uri, edits])) };
    return {
      documentChanges: files.flatMap(({ uri, version, edits, isNew }) => [
        ...(isNew ? [{ kind: "create" as const, uri }] : []),
        { textDocument: { uri, version }, edits },
      ]),
    };
  }

  /**
   * Builds the edits for a response that covers one document and carries no version. With `whileTyping`, the document
   * may have changed after the last edited offset, as it does when a completion is accepted.
   */
  textEdits(edit: FileEdit, { whileTyping = false } = {}): TextEdit[] {
    const { file, before, changes } = this.#inDocument(edit);
    const now = textOf(this.disk.stat(file));
    const edited = before.slice(0, Math.max(0, ...changes.map(({ end }) => end)));
    if (whileTyping ? !now?.startsWith(edited) : now !== before) throw outOfDate();
    return toTextEdits(before, matchLineEndings(before, changes));
  }

  #merged(real: string, same: FileEdit[]): { uri: string; version: number | null; edits: TextEdit[]; isNew?: boolean } {
    // The editor may have the file open under another path, through a symbolic link. Then change the open text.
    const open = this.documents.all().find(({ file, isCopy }) => !isCopy && realPath(file) === real);
    const { file, isNew } =
      same.find((edit) => edit.file === open?.file) ?? same.find((edit) => edit.file === real) ?? same[0]!;
    const stored = open ? undefined : readBytes(file);
    const now = open ? textOf(this.disk.stat(open.file)) : stored && decodeText(stored);
    if (isNew && now !== undefined) throw refusal(`This would create ${file}, which already exists.`);
    const before = now ?? "";
    if (same.some((edit) => edit.before !== before))
      throw refusal(
        `${file} has changed since it was read, or has unsaved changes under another path. Save it, and try again.`,
      );
    const seen = new Set<string>();
    const changes = same.flatMap((edit) => {
      const own = (isNew ? edit.changes : matchLineEndings(before, edit.changes)).filter(
        (change) => !seen.has(keyOf(change)),
      );
      for (const change of own) seen.add(keyOf(change));
      return own;
    });
    const uri = open?.uri ?? this.documents.editorUriOf(file);
    return { uri, version: open?.version ?? null, edits: toTextEdits(before, changes), isNew };
  }

  /**
   * Converts an edit of an inline script into an edit of its HTML page. TypeScript sees the script preceded by blanks,
   * so the offsets are already the page's. But TypeScript may put a change, such as a new import, at the very top, so a
   * change above the script is moved to the script's start.
   */
  #inDocument(edit: FileEdit): FileEdit {
    const found = inlineScriptAt(this.disk, edit.file);
    if (found && edit.changes.some((change) => disturbsTemplate(found, change)))
      throw refusal("This would change code that contains the template's placeholders. Make the change by hand.");
    if (!found) return edit;
    const { start: top, end: bottom, text: readable } = found.script;
    const changes = edit.changes.map(({ start, end, text }) =>
      start < top ? { start: top, end: Math.max(end, top), text: text && `\n${text.trimEnd()}` } : { start, end, text },
    );
    const text = textOf(this.disk.stat(found.page.file))!;
    const seen = edit.before.slice(top);
    const before = seen === readable ? text : text.slice(0, top) + seen + text.slice(bottom);
    return { file: found.page.file, before, changes };
  }
}

/**
 * Whether a change could damage a server-side template. TypeScript sees only stand-in text in place of each
 * placeholder, and does not know which lines are inside a template's condition.
 */
function disturbsTemplate({ page, script }: { page: Page; script: InlineModule }, change: Change): boolean {
  const placeholders = page.placeholders.filter((each) => overlaps(each, script));
  if (placeholders.some((each) => each.isMasked && overlaps(each, change))) return true;
  if (!placeholders.some(({ kind }) => kind === "control")) return false;
  const removed = script.text.slice(Math.max(0, change.start - script.start), Math.max(0, change.end - script.start));
  // Refuse a change across lines, and a rename of a name that is declared twice: if several branches of a condition
  // declare it, TypeScript renames only the first declaration.
  const declared = [...script.text.matchAll(/\b(?:const|let|class|function)\s+([\w$]+)/g)].map((match) => match[1]);
  return removed.includes("\n") || declared.filter((name) => name === removed).length > 1;
}

function toTextEdits(text: string, changes: Change[]): TextEdit[] {
  if (overlap(changes)) throw refusal("Two parts of this edit would change the same text in different ways.");
  const document = textDocumentOf(text);
  return sorted(changes).map((change) => ({ range: rangeIn(document, change), newText: change.text }));
}

function keyOf({ start, end, text }: Change): string {
  return `${start} ${end} ${text}`;
}

/** Creates the error for a request whose document changed while the response was being computed. */
export function outOfDate(): ResponseError<void> {
  return new ResponseError(
    LSPErrorCodes.ContentModified,
    "The text has changed since the request was made. Try again.",
  );
}
