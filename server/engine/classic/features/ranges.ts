import type TS from "typescript";
import type { FoldingRange, SelectionRange } from "vscode-languageserver";
import type { Params } from "../../engine.ts";
import type { Context } from "../context.ts";

export function foldingRanges(context: Context, { textDocument }: Params<"textDocument/foldingRange">): FoldingRange[] {
  const file = context.file(textDocument);
  const text = context.document(file).getText();
  return context.language.getOutliningSpans(file).map(({ textSpan, kind }) => {
    const { start, end } = context.range(file, textSpan);
    // Keep the line of the closing bracket visible.
    const closes = "}])`>".includes(text.charAt(textSpan.start + textSpan.length - 1));
    return {
      startLine: start.line,
      endLine: closes ? end.line - 1 : end.line,
      kind: kind === "code" ? undefined : kind,
    };
  });
}

export function selectionRanges(
  context: Context,
  { textDocument, positions }: Params<"textDocument/selectionRange">,
): SelectionRange[] {
  const file = context.file(textDocument);
  const convert = ({ textSpan, parent }: TS.SelectionRange): SelectionRange => ({
    range: context.range(file, textSpan),
    parent: parent && convert(parent),
  });
  return positions.map((position) =>
    convert(context.language.getSmartSelectionRange(...context.at({ textDocument, position }))),
  );
}
