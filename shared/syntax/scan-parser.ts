import { createRequire } from "node:module";
import type TypeScript from "typescript";
import { extensionOf, type MediaType } from "../base/media-type.ts";
import type { Span } from "../base/span.ts";

let loaded: typeof TypeScript | undefined;

/** Makes the scanner use tsserver's TypeScript, which is already loaded and is the parser that will read the files. */
export function useParserOf(typescript: typeof TypeScript): void {
  loaded = typescript;
}

export function typeScriptParser(): typeof TypeScript {
  return (loaded ??= createRequire(import.meta.filename)("typescript") as typeof TypeScript);
}

/**
 * Blanks out the text that could mislead the scanner: regular expressions, JSX text, tag names and attributes, and
 * fields called `import`. Offsets do not change. This uses TypeScript's parser, which also handles half-typed code. The
 * parser is slow to load, but few files need it.
 */
export function withoutAmbiguousText(text: string, mediaType: MediaType): string {
  let [result, done] = ["", 0];
  for (const { start, end } of ambiguousSpans(text, mediaType).sort((a, b) => a.start - b.start)) {
    if (start < done) continue;
    result += text.slice(done, start) + "0".repeat(end - start);
    done = end;
  }
  return result + text.slice(done);
}

function ambiguousSpans(text: string, mediaType: MediaType): Span[] {
  const ts = typeScriptParser();
  let file: TypeScript.SourceFile;
  try {
    file = ts.createSourceFile(`module${extensionOf(mediaType) ?? ".ts"}`, text, ts.ScriptTarget.Latest);
  } catch (error) {
    // The code is nested too deeply for the parser's stack, so the text is scanned without blanking.
    if (error instanceof RangeError) return [];
    throw error;
  }
  const spans: Span[] = [];
  const blank = (node: TypeScript.Node) => spans.push({ start: node.getStart(file), end: node.end });
  const pending: TypeScript.Node[] = [file];
  for (let node; (node = pending.pop());) {
    if (ts.isJsxText(node)) spans.push({ start: node.pos, end: node.end });
    else if (ts.isRegularExpressionLiteral(node) || (ts.isIdentifier(node) && node.text === "import")) blank(node);
    else if (ts.isJsxClosingElement(node) || ts.isJsxOpeningLikeElement(node)) blank(node.tagName);
    else if (ts.isJsxAttribute(node)) {
      blank(node.name);
      if (node.initializer && ts.isStringLiteral(node.initializer)) blank(node.initializer);
    }
    ts.forEachChild(node, (child) => void pending.push(child));
  }
  return spans;
}
