import type TS from "typescript";
import type { FormattingOptions, Range, TextDocumentIdentifier, TextEdit } from "vscode-languageserver";
import type { Params } from "../../engine.ts";
import type { Context } from "../context.ts";

export function format(
  context: Context,
  params: { textDocument: TextDocumentIdentifier; range?: Range; options: FormattingOptions },
): TextEdit[] {
  const file = context.file(params.textDocument);
  const { start, length } = context.span(file, params.range);
  return context.edits(
    file,
    context.language.getFormattingEditsForRange(file, start, start + length, settings(context, params.options)),
  );
}

export function formatOnType(context: Context, params: Params<"textDocument/onTypeFormatting">): TextEdit[] {
  const [file, offset] = context.at(params);
  return context.edits(
    file,
    context.language.getFormattingEditsAfterKeystroke(file, offset, params.ch, settings(context, params.options)),
  );
}

function settings(context: Context, { tabSize, insertSpaces }: FormattingOptions): TS.FormatCodeSettings {
  return { ...context.format, tabSize, indentSize: tabSize, convertTabsToSpaces: insertSpaces };
}
