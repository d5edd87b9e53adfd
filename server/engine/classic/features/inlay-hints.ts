import type { InlayHint } from "vscode-languageserver";
import type { Params } from "../../engine.ts";
import type { Context } from "../context.ts";

export function inlayHints(context: Context, { textDocument, range }: Params<"textDocument/inlayHint">): InlayHint[] {
  const file = context.file(textDocument);
  return context.language.provideInlayHints(file, context.span(file, range), context.preferences).map((hint) => ({
    position: context.document(file).positionAt(hint.position),
    label: hint.text,
    kind: hint.kind === "Type" ? 1 : hint.kind === "Parameter" ? 2 : undefined,
    paddingLeft: hint.whitespaceBefore,
    paddingRight: hint.whitespaceAfter,
  }));
}
