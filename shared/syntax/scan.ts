/**
 * Finds the same imports in a module as TypeScript's parser would, at a fraction of the cost. A few things cannot be
 * decided without parsing, mainly where JSX begins and whether some slashes start a regular expression. If an import
 * may follow such a position, the scanner falls back to the parser.
 */
import type { MediaType } from "../base/media-type.ts";
import type { Span } from "../base/span.ts";
import type { Import, Specifier } from "./import.ts";
import { type CommentFacts, readComment, typesDirective } from "./scan-comments.ts";
import { Lookbehind } from "./scan-lookbehind.ts";
import { withoutAmbiguousText } from "./scan-parser.ts";
import { commentEnd, Reader, regularExpressionEnd } from "./scan-reader.ts";
import { readArgument, readStatement } from "./scan-statement.ts";

export interface Scan extends CommentFacts {
  /** Whether the file has a top-level `import` or `export` statement. */
  isModule: boolean;
  /** The names in the file's `declare module` statements, if the file is not a module. */
  ambient: string[];
  /** The content of each `declare global { … }`, and of each `global { … }` inside a `declare module`. */
  globalBlocks: Span[];
}

/**
 * The positions in a text that are needed to edit its imports. The lists are sure to be complete only up to the last
 * import, because after that the scanner may stop at code that it cannot read without a parser.
 */
export interface Layout {
  imports: Import[];
  comments: Span[];
  /** Where each `export { … }` without `from` starts. */
  exportLists: number[];
}

const TOKEN = /[/"'`{}]|(?<![\w$#])(?:import|export|require|module|global)(?![\w$])/g;
const TOKEN_WITH_JSX = new RegExp(`<[<=]?|${TOKEN.source}`, "g");
const TEMPLATE_STOP = /\\[^]|`|\$\{/g;
const MAY_IMPORT = /\bimport\s*(?:[("'/]|\.(?!meta\b))|\brequire\s*[(/]|\b(?:from|module)\s*["'/]/g;
const MAY_DECLARE_GLOBAL = /(?:\bdeclare\s+|^[ \t]*|[{};/][ \t]*)global\s*(?:\{|\/[/*])/gm;
const MAY_MAKE_MODULE = /\b(?:import|export)\b/g;
const HAS_JSX: MediaType[] = ["TSX", "JSX", "JavaScript", "Mjs", "Cjs"];

export function scan(text: string, mediaType: MediaType): Scan {
  return finishedScanner(text, mediaType).result();
}

export function layoutOf(text: string, mediaType: MediaType): Layout {
  const scanner = finishedScanner(text, mediaType);
  return { imports: scanner.result().imports, comments: scanner.comments, exportLists: scanner.exportLists };
}

function finishedScanner(text: string, mediaType: MediaType): Scanner {
  const quick = new Scanner(text, HAS_JSX.includes(mediaType) ? "jsx" : "plain");
  if (quick.run()) return quick;
  const exact = new Scanner(withoutAmbiguousText(text, mediaType), "unambiguous");
  exact.run();
  return exact;
}

class Scanner {
  readonly comments: Span[] = [];
  readonly exportLists: number[] = [];
  readonly #facts: CommentFacts = { imports: [] };
  readonly #declared: Import[] = [];
  readonly #globalBlocks: Span[] = [];
  /** For each open brace, what it opened: a template's `${`, a `declare global` block, or anything else. */
  readonly #braces: ("template" | Span | "other")[] = [];
  readonly #reader: Reader;
  readonly #lookbehind: Lookbehind;
  #at = 0;
  #isModule = false;
  #isInHeader = true;

  /** `unambiguous` means that the parser has already blanked out the regular expressions and the JSX text. */
  constructor(
    private readonly text: string,
    private readonly syntax: "plain" | "jsx" | "unambiguous",
  ) {
    this.#reader = new Reader(text);
    this.#lookbehind = new Lookbehind(text);
  }

  /**
   * Scans until the end of the text, or until code that only a parser can read. Returns true if the scan is complete.
   * Returns false if the parser is needed, because the unread text may hold an import, part of a `declare global`
   * block, or the first `export`, which makes the file a module.
   */
  run(): boolean {
    const tokens = this.syntax === "jsx" ? TOKEN_WITH_JSX : TOKEN;
    const shebang = /^\ufeff?#!.*/.exec(this.text)?.[0].length;
    if (shebang) this.#lookbehind.recordComment(0, (this.#at = shebang));
    for (let token; (token = this.#find(tokens));) {
      this.#at = tokens.lastIndex;
      if (this.#take(token[0], token.index)) continue;
      this.#at = token.index;
      const isInGlobalBlock = this.#braces.some((opened) => typeof opened === "object");
      return !isInGlobalBlock && !this.#find(MAY_IMPORT) && !this.#find(MAY_DECLARE_GLOBAL) && !this.#mayBecomeModule();
    }
    return true;
  }

  result(): Scan {
    const isModule = this.#isModule;
    const imports = isModule ? [...this.#facts.imports, ...this.#declared] : this.#facts.imports;
    const ambient = isModule ? [] : this.#declared.map(({ specifier }) => specifier);
    return { ...this.#facts, imports, isModule, ambient, globalBlocks: this.#globalBlocks };
  }

  /** Handles one token. Returns false if its meaning is ambiguous. */
  #take(token: string, start: number): boolean {
    if (token === "/") return this.#slash(start);
    if (token === "<") return this.#lookbehind.positionOf(start) === "after a value";
    if (token === '"' || token === "'") this.#string(start);
    else if (token === "`") this.#template(start);
    else if (token === "{") this.#braces.push("other");
    else if (token === "}") this.#closeBrace(start);
    else if (token.length > 2 && this.#lookbehind.isKeyword(start, this.#at)) {
      if (this.#mayBeField(token)) return false;
      this.#keyword(token, start);
    }
    return true;
  }

  /** Whether `import` ends a line inside braces. It may then be a field's name, which only the parser can tell. */
  #mayBeField(word: string): boolean {
    if (word !== "import" || !this.#braces.length || this.syntax === "unambiguous") return false;
    return /[\r\n]/.test(this.text.slice(this.#at, this.#reader.moveTo(this.#at).next()));
  }

  #keyword(word: string, start: number): void {
    const reader = this.#reader.moveTo(this.#at);
    if (word === "global") return this.#global(start, reader);
    if (word === "module") {
      const name = this.#lookbehind.wordBefore(start) === "declare" ? reader.string() : undefined;
      if (name) this.#declared.push({ kind: "augmentation", typeOnly: true, ...name });
      return;
    }
    const called = word === "export" ? undefined : readArgument(reader);
    if (called) {
      const inside = this.text.slice(this.#at, called.start).replace(/^\s*\(\s*/, (lead) => " ".repeat(lead.length));
      const types = typesDirective(inside, this.#at) ?? this.#directiveBefore(start);
      const typeOnly = word === "import" && this.#isImportType(start, reader);
      this.#facts.imports.push({ kind: word === "import" ? "dynamic" : "require", typeOnly, ...called, types });
      // Leave `#at` just after the keyword, so that `run` still scans the argument and records the comments in it.
      return;
    }
    const read = word === "require" ? undefined : readStatement(reader.moveTo(this.#at), word, start);
    if (!read) return;
    if (!this.#braces.length) this.#isModule = true;
    if (read.found) this.#facts.imports.push({ ...read.found, types: this.#directiveBefore(start) });
    else if (word === "export" && read.end) this.exportLists.push(start);
    this.#at = read.end ?? this.#at;
  }

  /** `global` opens a block only after `declare` or at the start of a statement, and not in `class global {`. */
  #global(start: number, reader: Reader): void {
    if (!reader.punctuation("{")) return;
    const before = this.#lookbehind.codeEnd(start);
    const startsStatement = this.#lookbehind.startsLine(start) || "{};".includes(this.text[before - 1]!);
    // Look for `declare` in the text itself. After a half-typed `a.` on the line above, `wordBefore` would take it for
    // a property, but it is still a keyword to TypeScript.
    if (!startsStatement && !this.text.endsWith("declare", before)) return;
    // A block that is still being typed has no closing brace, and reaches to the end of the text.
    const block = { start: (this.#at = reader.at), end: this.text.length };
    this.#globalBlocks.push(block);
    this.#braces.push(block);
  }

  #closeBrace(start: number): void {
    const opened = this.#braces.pop();
    if (opened === "template") this.#template(start);
    else if (typeof opened === "object") opened.end = start;
  }

  /** Whether `import("a")` is a type: it follows `typeof`, or is followed by a member that a promise lacks. */
  #isImportType(start: number, reader: Reader): boolean {
    const member = reader.punctuation(".") && reader.word();
    return member ? !["then", "catch", "finally"].includes(member) : this.#lookbehind.wordBefore(start) === "typeof";
  }

  /**
   * Finds the `@ts-types` or `@deno-types` comment of the import at `start`. As in Deno, it must be the last comment
   * before the import, and must not be a `//` comment at the end of another line's code.
   */
  #directiveBefore(start: number): Specifier | undefined {
    const comment = this.comments.at(-1);
    if (!comment || !this.#lookbehind.isDirectlyAfter(comment, start)) return undefined;
    const text = this.text.slice(comment.start, comment.end);
    const trailsCode = text.startsWith("//") && !this.#lookbehind.startsLine(comment.start);
    return trailsCode ? undefined : typesDirective(text, comment.start);
  }

  #slash(start: number): boolean {
    const end = commentEnd(this.text, start);
    if (end !== undefined) {
      this.#isInHeader &&= this.#lookbehind.codeEnd(start) === 0;
      this.#lookbehind.recordComment(start, (this.#at = end));
      this.comments.push({ start, end });
      readComment(this.text.slice(start, end), start, this.#isInHeader, this.#facts);
      return true;
    }
    const position = this.syntax === "unambiguous" ? "after a value" : this.#lookbehind.positionOf(start);
    if (position === "after a value") return true;
    const regexEnd = position === "unknown" ? undefined : regularExpressionEnd(this.text, start);
    if (regexEnd === undefined) return false;
    this.#lookbehind.recordLiteral(start, (this.#at = regexEnd));
    return true;
  }

  #string(start: number): void {
    // An unclosed string is still being typed, so it ends with its line.
    this.#lookbehind.recordLiteral(start, (this.#at = this.#reader.stringEnd(start).end));
  }

  /** Skips to the end of a template, or into its next `${`. */
  #template(start: number): void {
    let stop;
    do {
      stop = this.#find(TEMPLATE_STOP);
      this.#at = stop ? TEMPLATE_STOP.lastIndex : this.text.length;
    } while (stop?.[0].startsWith("\\"));
    if (stop?.[0] === "${") this.#braces.push("template");
    this.#lookbehind.recordLiteral(start, this.#at);
  }

  #mayBecomeModule(): boolean {
    return !this.#isModule && this.#find(MAY_MAKE_MODULE) !== null;
  }

  #find(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    return pattern.exec(this.text);
  }
}
