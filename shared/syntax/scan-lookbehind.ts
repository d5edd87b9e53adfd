import type { Span } from "../base/span.ts";

/** Before a value, `/` starts a regular expression and `<` starts a JSX element. After a value, both are operators. */
export type ValuePosition = "before a value" | "after a value" | "unknown";

const BEFORE_VALUE = new Set("return typeof case in instanceof new delete throw do else default extends".split(" "));
/** Words that may be keywords, but may also be names or types. */
const AMBIGUOUS_WORDS = new Set(["of", "yield", "await", "void"]);
/**
 * Keywords whose parentheses are followed by a statement. `await` is left out: it may be `for await` or an operator.
 */
const STATEMENT_KEYWORDS = new Set(["if", "while", "for", "with"]);
const NAME_PART = /[\w$]|[^\0-\x7f\s]/;
const LINE_BREAK = /[\r\n\u2028\u2029]/;
const MAX_STEPS = 2000;
const LONGEST_KEYWORD = 10;

/** Looks backwards through code that has been scanned, skipping the comments and literals that the scanner recorded. */
export class Lookbehind {
  /** Maps the end of each comment, without trailing spaces, to the end of the code before that comment. */
  readonly #comments = new Map<number, number>();
  /** Maps the end of each string, regular expression or template part to its start. */
  readonly #literals = new Map<number, number>();

  constructor(private readonly text: string) {}

  recordComment(start: number, end: number): void {
    this.#comments.set(start + this.text.slice(start, end).trimEnd().length, this.codeEnd(start));
  }

  recordLiteral(start: number, end: number): void {
    this.#literals.set(end, start);
  }

  /** Returns the end of the last token before an offset. */
  codeEnd(offset: number): number {
    let at = offset;
    while (at > 0 && /\s/.test(this.text[at - 1]!)) at--;
    return this.#comments.get(at) ?? at;
  }

  isDirectlyAfter(comment: Span, offset: number): boolean {
    return this.codeEnd(offset) <= comment.start;
  }

  startsLine(offset: number): boolean {
    const end = this.codeEnd(offset);
    return end === 0 || LINE_BREAK.test(this.text.slice(end, offset));
  }

  /** Whether a word may be a keyword, because it is neither a property name nor part of a longer name. */
  isKeyword(start: number, end: number): boolean {
    const touches = (offset: number) => NAME_PART.test(this.text[offset] ?? "");
    return !touches(start - 1) && !touches(end) && !this.#isProperty(start);
  }

  /** Returns the keyword or short name before an offset. Empty if there is none, or if it is a property name. */
  wordBefore(offset: number): string {
    const end = this.codeEnd(offset);
    let start = end;
    while (start > 0 && end - start <= LONGEST_KEYWORD && NAME_PART.test(this.text[start - 1]!)) start--;
    return this.#isProperty(start) ? "" : this.text.slice(start, end);
  }

  positionOf(offset: number): ValuePosition {
    const position = this.#positionAfter(this.codeEnd(offset));
    // A line break may end a statement that has no semicolon, such as `let a` or `import "b"`. So at the start of a
    // line, a new value may begin even directly after another value.
    return position === "after a value" && this.startsLine(offset) ? "unknown" : position;
  }

  #positionAfter(end: number): ValuePosition {
    const [second, last] = [this.text[end - 2], this.text[end - 1]];
    if (last === undefined || last === "{") return "before a value";
    if (this.#literals.has(end) || last === "]") return "after a value";
    if (last === ")") return this.#positionAfterParentheses(end);
    if (last === ".") return second === "." ? "before a value" : "after a value";
    if (last === "}" || (last === ">" && second !== "=")) return "unknown";
    if ((last === "+" || last === "-") && second === last) return this.#positionAfterOperator(end - 2);
    if (last === "!") return this.#positionAfterOperator(second === "!" ? end - 2 : end - 1);
    if (!NAME_PART.test(last)) return "before a value";
    const word = this.wordBefore(end);
    return BEFORE_VALUE.has(word) ? "before a value" : AMBIGUOUS_WORDS.has(word) ? "unknown" : "after a value";
  }

  /** `++`, `--` and `!` may be prefix or postfix operators, so the code before them decides. */
  #positionAfterOperator(start: number): ValuePosition {
    return "!+-".includes(this.text[this.codeEnd(start) - 1] ?? "none") ? "unknown" : this.positionOf(start);
  }

  #positionAfterParentheses(end: number): ValuePosition {
    for (let [at, depth, steps] = [end, 0, 0]; at > 0 && steps < MAX_STEPS; steps++) {
      const literal = this.#literals.get(at);
      const punctuation = literal === undefined ? this.text[at - 1] : "";
      if (punctuation === ")") depth++;
      if (punctuation === "(" && --depth === 0) {
        const word = this.wordBefore(at - 1);
        return STATEMENT_KEYWORDS.has(word) ? "before a value" : word === "await" ? "unknown" : "after a value";
      }
      at = this.codeEnd(literal ?? at - 1);
    }
    return "unknown";
  }

  #isProperty(start: number): boolean {
    const end = this.codeEnd(start);
    const { text } = this;
    if (text[end - 1] !== ".") return text[start - 1] === "#";
    // The dot is not a property access if it ends a spread (`...`) or a number (`1.`).
    return !/(?:\.\.|(?<![\w$.])\d+)\.$/.test(text.slice(Math.max(0, end - 30), end));
  }
}
