import type { Span } from "../base/span.ts";

const SPACE = /\s*/y;
const LINE_END = /[\r\n\u2028\u2029]/g;
/** In valid code, a non-ASCII character that is not whitespace is part of a name. */
const WORD = /(?:[\w$]|[^\0-\x7f\s]|\\u\{?[\da-fA-F]+\}?){1,1000}/y;
const ESCAPES: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v", 0: "\0" };

/** Reads tokens one at a time from a given offset, skipping whitespace and comments. */
export class Reader {
  /** The end of the last token that was consumed. */
  at = 0;

  constructor(readonly text: string) {}

  moveTo(offset: number): this {
    this.at = offset;
    return this;
  }

  /** Returns the offset of the next token. */
  next(): number {
    for (let at = this.at; ;) {
      SPACE.lastIndex = at;
      SPACE.test(this.text);
      const end = commentEnd(this.text, SPACE.lastIndex);
      if (end === undefined) return SPACE.lastIndex;
      at = end;
    }
  }

  /** Consumes the next token if it is one of these punctuation characters. */
  punctuation(characters: string): string | undefined {
    const start = this.next();
    const punctuation = this.text[start];
    if (punctuation === undefined || !characters.includes(punctuation)) return undefined;
    this.at = start + 1;
    return punctuation;
  }

  /** Consumes the next token if it is a name. If `wanted` is given, the name must be in that list. */
  word(...wanted: string[]): string | undefined {
    WORD.lastIndex = this.next();
    const word = WORD.exec(this.text)?.[0];
    if (word === undefined || (wanted.length && !wanted.includes(word))) return undefined;
    this.at = WORD.lastIndex;
    return word;
  }

  /** Consumes the next token if it is a complete string. The returned span excludes the quotes. */
  string(quotes = `"'`): (Span & { specifier: string }) | undefined {
    const open = this.next();
    if (!quotes.includes(this.text[open] ?? "none")) return undefined;
    const { end, isClosed } = this.stringEnd(open);
    const raw = this.text.slice(open + 1, end - 1);
    if (!isClosed || (this.text[open] === "`" && raw.includes("${"))) return undefined;
    this.at = end;
    return { specifier: unescape(raw), start: open + 1, end: end - 1 };
  }

  /** Returns the end of the string that starts at `open`: after its closing quote, or else at the end of its line. */
  stringEnd(open: number): { end: number; isClosed: boolean } {
    const { text } = this;
    const quote = text.charCodeAt(open);
    let at = open + 1;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === quote) return { end: at + 1, isClosed: true };
      if (code === 10 || code === 13) break;
      if (code === 92) at += text.startsWith("\r\n", at + 1) ? 2 : 1;
    }
    return { end: Math.min(at, text.length), isClosed: false };
  }
}

/** Returns the end of the comment that starts at an offset, or undefined if no comment starts there. */
export function commentEnd(text: string, start: number): number | undefined {
  if (text[start] !== "/") return undefined;
  if (text[start + 1] === "*") {
    const close = text.indexOf("*/", start + 2);
    return close < 0 ? text.length : close + 2;
  }
  if (text[start + 1] !== "/") return undefined;
  LINE_END.lastIndex = start;
  return LINE_END.exec(text)?.index ?? text.length;
}

/** Returns the end of the regular expression at an offset, before its flags. Undefined if the line ends first. */
export function regularExpressionEnd(text: string, start: number): number | undefined {
  let isInClass = false;
  for (let at = start + 1; at < text.length && text[at] !== "\n" && text[at] !== "\r"; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === "[" || text[at] === "]") isInClass = text[at] === "[";
    else if (text[at] === "/" && !isInClass) return at + 1;
  }
  return undefined;
}

/** Returns the value of a string literal, given the text between its quotes. */
export function unescape(raw: string): string {
  if (!raw.includes("\\")) return raw;
  return raw.replace(
    /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|u\{([\da-fA-F]{1,5})\}|(\r\n?|\n)|([^]))/g,
    (_, x?: string, u?: string, braced?: string, lineEnd?: string, plain?: string) =>
      lineEnd ? "" : plain ? (ESCAPES[plain] ?? plain) : String.fromCodePoint(parseInt((x ?? u ?? braced)!, 16)),
  );
}
