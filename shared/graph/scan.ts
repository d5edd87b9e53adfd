/**
 * Finds a module's imports without parsing it. Parsers give up on half-typed code, lexers for JavaScript skip
 * `import()` types and JSDoc, and TypeScript's own would cost the native engine its start-up time.
 */
import { type CommentFacts, readComment } from "./scan-comments.ts";

export type ImportKind = "static" | "dynamic" | "require" | "augmentation" | "jsdoc" | "path" | "types" | "lib" | "jsx";

export interface Specifier {
  specifier: string;
  /** Offsets of the text between the quotes. */
  start: number;
  end: number;
}

export interface Import extends Specifier {
  kind: ImportKind;
  typeOnly?: boolean;
  /** The `type` of `with { type: "json" }`. */
  attribute?: string;
  /** From a `@ts-types` or `@deno-types` comment before it. */
  types?: Specifier;
}

export interface Scan extends Omit<CommentFacts, "pendingTypes"> {
  /** Whether it has an import or export statement at its top level. */
  isModule: boolean;
  /** Names that it declares with `declare module`, in a file that is not a module. */
  ambient: string[];
}

const TOKEN = /[/"'`{}]|(?<![\w$#]|(?<!\.)\.)(?:import|export|from|require|module)(?![\w$])/g;
const GAP = String.raw`(?:\s|/\*(?:[^*]|\*(?!/)){0,1000}\*/|//.*[\r\n]){0,200}`;
const sticky = (source: string) => new RegExp(source, "y");
const BEFORE_STRING = sticky(`${GAP}(?=["'])`);
const BEFORE_ARGUMENT = sticky(String.raw`(?:\.(?:defer|source))?${GAP}\(${GAP}(?=["'\`])`);
const AFTER_ARGUMENT = sticky(`${GAP}[,)]`);
const CLAUSE = sticky(`${GAP}[\\w$*{=\\u0080-\\uffff]`);
const TYPE_CLAUSE = sticky(String.raw`\s+type\b\s*(?!from\s*["']|[,=\s])`);
const FROM_CLAUSE = sticky(String.raw`${GAP}(?:type\b${GAP})?[*{]`);
const ATTRIBUTE = sticky(
  String.raw`\s*(?:,\s*\{\s*["']?)?(?:with|assert)["']?\s*:?\s*\{[^}]{0,200}?\btype["']?\s*:\s*["']([\w-]*)["']`,
);
const LINE_END = /[\r\n]/g;
const TEMPLATE_STOP = /\\[^]|`|\$\{/g;
const REGEX_BODY = /(?:[^\\/[\n]|\\.|\[(?:[^\\\]\n]|\\.){0,2000}\]){1,5000}\//y;
const BEFORE_REGEX = /(?:^|[(,=:[!&|?{;*%~^]|=>|(?<![\w$.])(?:return|typeof|case|in|of|void|yield|await|else))\s*$/;

/** No template follows a plain word and a space, so a backtick there is JSX text. */
const AFTER_PROSE =
  /(?<![\w$])(?!(?:return|default|throw|case|in|of|yield|await|else|typeof|as|extends|satisfies) )[\w$]+ $/;

export function scan(text: string): Scan {
  return new Scanner(text).run();
}

class Scanner {
  readonly #facts: CommentFacts = { imports: [] };
  readonly #declared: Import[] = [];
  /** For each open brace, whether it is a template's `${`. */
  readonly #braces: boolean[] = [];
  #at = 0;
  #isModule = false;
  /** The import or export statement that a `from` would end. */
  #statement: { typeOnly: boolean } | undefined;
  /** The end of the comments before the first code. */
  #headerEnd = 0;
  /** For each kind of quote, where the last search for its partner gave up. A quote before there has none either. */
  readonly #unclosedUntil = new Map<number, number>();
  #hasTemplateStops = true;

  constructor(private readonly text: string) {}

  run(): Scan {
    if (this.text.startsWith("#!")) this.#at = this.#headerEnd = this.#lineEnd(0);
    for (;;) {
      TOKEN.lastIndex = this.#at;
      const token = TOKEN.exec(this.text);
      if (!token) break;
      this.#at = TOKEN.lastIndex;
      this.#take(token[0], token.index);
    }
    const { imports, selfTypes, jsxImportSource, jsxImportSourceTypes } = this.#facts;
    if (this.#isModule) imports.push(...this.#declared);
    const ambient = this.#isModule ? [] : this.#declared.map(({ specifier }) => specifier);
    return { imports, selfTypes, jsxImportSource, jsxImportSourceTypes, isModule: this.#isModule, ambient };
  }

  #take(token: string, start: number): void {
    switch (token) {
      case "/":
        return this.#slash(start);
      case '"':
      case "'":
        // A quote that its line does not close is JSX text, or a string still being typed.
        this.#at = (this.#closingQuote(start) ?? start) + 1;
        return;
      case "`":
        if (!AFTER_PROSE.test(this.#before(start))) return this.#template();
        this.#at = (this.#closingQuote(start) ?? start) + 1;
        return;
      case "{":
        this.#braces.push(false);
        return;
      case "}":
        if (this.#braces.pop()) this.#template();
        return;
      case "import":
        return this.#importKeyword();
      case "export":
        if (!this.#braces.length && this.#match(CLAUSE)) this.#isModule = true;
        this.#statement = this.#match(FROM_CLAUSE) ? { typeOnly: Boolean(this.#match(TYPE_CLAUSE)) } : undefined;
        return;
      case "from":
        if (this.#statement) this.#add("static", BEFORE_STRING, this.#statement.typeOnly);
        return;
      case "require":
        return this.#add("require", BEFORE_ARGUMENT, false);
      case "module":
        if (/\bdeclare\s+$/.test(this.#before(start))) this.#add("augmentation", BEFORE_STRING, true);
    }
  }

  #importKeyword(): void {
    if (this.#match(BEFORE_ARGUMENT)) return this.#add("dynamic", BEFORE_ARGUMENT, false);
    const isBare = this.#match(BEFORE_STRING);
    if (!isBare && !this.#match(CLAUSE)) return;
    if (!this.#braces.length) this.#isModule = true;
    if (isBare) this.#add("static", BEFORE_STRING, false);
    else this.#statement = { typeOnly: Boolean(this.#match(TYPE_CLAUSE)) };
  }

  #add(kind: ImportKind, lead: RegExp, typeOnly: boolean): void {
    if (!this.#match(lead)) return;
    const quote = lead.lastIndex;
    const end = this.#closingQuote(quote);
    if (end === undefined) return;
    const raw = this.text.slice(quote + 1, end);
    const isTemplate = this.text[quote] === "`" && raw.includes("${");
    if (lead === BEFORE_ARGUMENT && (isTemplate || !this.#match(AFTER_ARGUMENT, end + 1))) return;
    const attribute = this.#match(ATTRIBUTE, end + 1)?.[1];
    const found = { kind, specifier: unescape(raw), start: quote + 1, end, typeOnly, attribute };
    if (kind === "augmentation") this.#declared.push(found);
    else this.#facts.imports.push({ ...found, types: this.#pendingTypes(quote, lead) });
    this.#statement = undefined;
    this.#at = end + 1;
  }

  /** The directive may also stand inside the parentheses, in the gap that `lead` skipped. */
  #pendingTypes(quote: number, lead: RegExp): Specifier | undefined {
    if (lead === BEFORE_ARGUMENT) readComment(this.text.slice(this.#at, quote), this.#at, false, this.#facts);
    const { pendingTypes } = this.#facts;
    this.#facts.pendingTypes = undefined;
    return pendingTypes;
  }

  #slash(start: number): void {
    const next = this.text[start + 1];
    if (next !== "/" && next !== "*") {
      if (BEFORE_REGEX.test(this.#before(start)) && this.#match(REGEX_BODY)) this.#at = REGEX_BODY.lastIndex;
      return;
    }
    const close = next === "*" ? this.text.indexOf("*/", start + 2) : -1;
    this.#at = next === "/" ? this.#lineEnd(start) : close < 0 ? this.text.length : close + 2;
    const inHeader = this.#headerEnd >= 0 && !this.text.slice(this.#headerEnd, start).trim();
    this.#headerEnd = inHeader ? this.#at : -1;
    readComment(this.text.slice(start, this.#at), start, inHeader, this.#facts);
  }

  /** Skips to the end of a template, or into its next `${`. */
  #template(): void {
    if (!this.#hasTemplateStops) return;
    TEMPLATE_STOP.lastIndex = this.#at;
    let stop;
    do stop = TEMPLATE_STOP.exec(this.text);
    while (stop?.[0].startsWith("\\"));
    this.#hasTemplateStops = stop !== null;
    if (!stop) return;
    this.#at = TEMPLATE_STOP.lastIndex;
    if (stop[0] === "${") this.#braces.push(true);
  }

  #closingQuote(open: number): number | undefined {
    const { text } = this;
    const quote = text.charCodeAt(open);
    if (open < (this.#unclosedUntil.get(quote) ?? 0)) return undefined;
    let at = open + 1;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === quote) return at;
      if (code === 10 || code === 13) break;
      if (code === 92) at += text.startsWith("\r\n", at + 1) ? 2 : 1;
    }
    this.#unclosedUntil.set(quote, at);
    return undefined;
  }

  #lineEnd(from: number): number {
    return this.#match(LINE_END, from)?.index ?? this.text.length;
  }

  #before(offset: number): string {
    return this.text.slice(Math.max(0, offset - 40), offset);
  }

  #match(pattern: RegExp, at = this.#at): RegExpExecArray | null {
    pattern.lastIndex = at;
    return pattern.exec(this.text);
  }
}

/** The value of a string literal's text. */
export function unescape(raw: string): string {
  if (!raw.includes("\\")) return raw;
  return raw.replace(
    /\\(?:x([\da-f]{2})|u([\da-f]{4})|u\{([\da-f]{1,5})\}|([^]))/gi,
    (_, x, u, braced, plain) => plain ?? String.fromCodePoint(parseInt(x ?? u ?? braced, 16)),
  );
}
