import assert from "node:assert/strict";
import { TextDocument } from "vscode-languageserver-textdocument";

const asDocument = (text) => TextDocument.create("", "", 0, text);

export function applyEdits(text, edits) {
  return TextDocument.applyEdits(asDocument(text), edits);
}

export function textIn(text, range) {
  return asDocument(text).getText(range);
}

/** Returns a workspace edit's text edits by URI, from either `changes` or `documentChanges`. */
export function editsByUri(workspaceEdit) {
  const byUri = new Map(Object.entries(workspaceEdit?.changes ?? {}));
  for (const { textDocument, edits } of workspaceEdit?.documentChanges ?? []) {
    if (textDocument) byUri.set(textDocument.uri, [...(byUri.get(textDocument.uri) ?? []), ...edits]);
  }
  return byUri;
}

/** The one smallest change that turns `before` into `after`, as typing would send it. */
export function changeBetween(before, after) {
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  while (head < shorter && before[head] === after[head]) head++;
  let tail = 0;
  while (tail < shorter - head && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  // A position cannot be between the `\r` and `\n` of a line end, so widen the change to include both.
  if (before.startsWith("\r\n", head - 1) && head > 0) head--;
  if (before.startsWith("\r\n", before.length - tail - 1) && tail > 0 && tail < before.length) tail--;
  const document = asDocument(before);
  return {
    range: { start: document.positionAt(head), end: document.positionAt(before.length - tail) },
    text: after.slice(head, after.length - tail),
  };
}

/**
 * The range that `place` marks in `text`, on `line` if one is given. A place is a snippet with one `|` for a cursor,
 * two for a selection, or none to select all of it.
 */
export function rangeOf(text, place, line) {
  const document = asDocument(text);
  const parts = place.split("|");
  const found = text.indexOf(parts.join(""), document.offsetAt({ line: line ?? 0, character: 0 }));
  assert(found >= 0 && (line === undefined || document.positionAt(found).line === line), `${place} is not in the text`);
  const start = parts.length > 1 ? found + parts[0].length : found;
  const length = parts.length === 2 ? 0 : (parts[1] ?? place).length;
  return { start: document.positionAt(start), end: document.positionAt(start + length) };
}
