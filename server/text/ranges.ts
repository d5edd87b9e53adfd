import type { Range } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Span } from "../../shared/base/span.ts";

/** Wraps a text, to convert between its offsets and LSP's positions. */
export function textDocumentOf(text: string): TextDocument {
  return TextDocument.create("", "", 0, text);
}

export function rangeIn(document: TextDocument, { start, end }: Span): Range {
  return { start: document.positionAt(start), end: document.positionAt(end) };
}
