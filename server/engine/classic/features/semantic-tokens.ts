import type { Range, SemanticTokens, TextDocumentIdentifier } from "vscode-languageserver";
import { SEMANTIC_LEGEND } from "../../engine.ts";
import type { Context } from "../context.ts";
import { ts } from "../typescript.ts";

/** Maps TypeScript's token type numbers to indexes in `SEMANTIC_LEGEND`. `MODIFIERS` does the same for modifiers. */
const TYPES = "class enum interface namespace typeParameter type parameter variable enumMember property function method"
  .split(" ")
  .map((name) => SEMANTIC_LEGEND.tokenTypes.indexOf(name));
const MODIFIERS = "declaration static async readonly defaultLibrary local"
  .split(" ")
  .map((name) => SEMANTIC_LEGEND.tokenModifiers.indexOf(name));

export function semanticTokens(
  context: Context,
  { textDocument, range }: { textDocument: TextDocumentIdentifier; range?: Range },
): SemanticTokens {
  const file = context.file(textDocument);
  const { spans } = context.language.getEncodedSemanticClassifications(
    file,
    context.span(file, range),
    ts.SemanticClassificationFormat.TwentyTwenty,
  );
  const data: number[] = [];
  let previous = { line: 0, character: 0 };
  for (let at = 0; at < spans.length; at += 3) {
    const [offset, length, classification] = spans.slice(at, at + 3) as [number, number, number];
    const { line, character } = context.document(file).positionAt(offset);
    const modifiers = MODIFIERS.reduce(
      (bits, ours, theirs) => (classification & (1 << theirs) ? bits | (1 << ours) : bits),
      0,
    );
    data.push(
      line - previous.line,
      line === previous.line ? character - previous.character : character,
      length,
      TYPES[(classification >> 8) - 1]!,
      modifiers,
    );
    previous = { line, character };
  }
  return { data };
}
