/** Parses what follows `import`, `export` and `require`. A half-typed clause is parsed as far as possible. */
import type { Span } from "../base/span.ts";
import type { Import, Specifier } from "./import.ts";
import { Reader } from "./scan-reader.ts";

export interface Statement {
  found?: Omit<Import, "types">;
  /** The offset where scanning continues, if the statement was parsed to its end. */
  end?: number;
}

/** A name that a statement imports or exports, and its alias. The name `*` means the whole module. */
export interface Binding {
  name: string;
  alias: string;
  typeOnly: boolean;
}

/** Reads the specifier of `import("…")` or `require("…")`. Returns undefined if it is computed. */
export function readArgument(reader: Reader): (Specifier & { attribute?: string }) | undefined {
  if (reader.punctuation(".") && !reader.word("defer", "source")) return undefined;
  const specifier = reader.punctuation("(") && reader.string("\"'`");
  const after = specifier && reader.punctuation(",)");
  if (!specifier || !after) return undefined;
  const hasOptions =
    after === "," && reader.punctuation("{") && /^(with|assert)$/.test(readKey(reader)) && reader.punctuation(":");
  return { ...specifier, attribute: hasOptions ? readAttribute(reader) : undefined };
}

/** Returns undefined if the keyword does not start a statement, as in `{ import: 1 }`. */
export function readStatement(reader: Reader, keyword: string, start: number): Statement | undefined {
  const bare = keyword === "import" ? reader.string() : undefined;
  if (bare) return finish(reader, { kind: "static", typeOnly: false, ...bare }, start);
  const { tokens, from } = readClause(reader, keyword);
  const typeOnly = isTypeClause(tokens);
  const [first] = tokens.slice(typeOnly ? 1 : 0);
  const namesDefault = tokens.includes("default") || (first !== "{" && (keyword === "import" || tokens.includes("as")));
  if (from) return finish(reader, { kind: "static", typeOnly, namesDefault, ...from }, start);
  const required = keyword === "import" && reader.punctuation("=") && reader.word("require") && readArgument(reader);
  if (required) return finish(reader, { kind: "require", typeOnly, ...required }, start);
  if (tokens.at(-1) === "}") return { end: reader.at };
  return tokens.length || reader.word() || reader.punctuation("=@") ? {} : undefined;
}

/** Returns the bindings of an `import` or `export` statement, up to its `from` or its closing brace. */
export function bindingsOf(text: string, { start }: Pick<Span, "start">): Binding[] {
  const reader = new Reader(text).moveTo(start);
  const { tokens } = readClause(reader, reader.word() ?? "");
  const bindings: Binding[] = [];
  const isOfTypes = isTypeClause(tokens);
  let [group, isInBraces]: [string[], boolean] = [[], false];
  for (const token of [...tokens, ","]) {
    if (!"{},".includes(token)) {
      group.push(token);
      continue;
    }
    // Drop the modifier in `type a`, `type a as b` and `import type {`.
    const names = group.length % 2 === 0 ? group.slice(1) : token === "{" ? [] : group;
    const [name, , alias = name] = names;
    if (name !== undefined)
      bindings.push({
        name: isInBraces || name === "*" ? name : "default",
        alias: alias!,
        typeOnly: isOfTypes || names.length < group.length,
      });
    [group, isInBraces] = [[], token === "{" || (isInBraces && token === ",")];
  }
  return bindings;
}

/** Whether a clause starts with the modifier `type`, and not with a default import that is named `type`. */
function isTypeClause(tokens: string[]): boolean {
  return tokens[0] === "type" && tokens.length > 1 && tokens[1] !== ",";
}

function readClause(reader: Reader, keyword: string): { tokens: string[]; from?: Specifier } {
  const tokens: string[] = [];
  let isInBraces = false;
  for (;;) {
    const last = tokens.at(-1);
    // An export has a clause only if a brace or a star comes first.
    const isOpening = keyword === "export" && (!last || (tokens.length === 1 && last === "type"));
    const isClosed = last === "}";
    const before = reader.at;
    const word = isOpening ? (last ? undefined : reader.word("type")) : isClosed ? reader.word("from") : reader.word();
    const from = word === "from" ? reader.string() : undefined;
    if (from) return { tokens, from };
    const isNextStatement = !isInBraces && last !== "as" && (word === "import" || word === "export");
    if (isClosed || isNextStatement) {
      reader.moveTo(before);
      return { tokens };
    }
    const quoted: Specifier | undefined =
      word === undefined && (isInBraces || last === "as") ? reader.string() : undefined;
    const token: string | undefined =
      word ?? quoted?.specifier ?? reader.punctuation(isInBraces ? ",}" : isOpening ? "{*" : "{*,");
    if (token === undefined) return { tokens };
    if (!quoted && "{}".includes(token)) isInBraces = token === "{";
    // A quoted name must not be mistaken for punctuation.
    tokens.push(quoted && "{},*".includes(token) ? JSON.stringify(token) : token);
  }
}

function finish(reader: Reader, found: Omit<Import, "types">, start: number): Statement {
  const specifierEnd = reader.at;
  const hasAttributes = reader.word("with", "assert") && reader.text[reader.next()] === "{";
  const attribute = hasAttributes ? readAttribute(reader) : undefined;
  if (reader.text[reader.at - 1] !== "}") reader.moveTo(specifierEnd);
  // Include a semicolon only if it is on the same line. On a later line, it may be the next statement's leading one.
  const end = /^[ \t]*;/.test(reader.text.slice(reader.at, reader.next() + 1)) ? reader.next() + 1 : reader.at;
  return { found: { ...found, attribute, statement: { start, end } }, end };
}

/** Reads import attributes in braces, and returns the value of `type`. */
function readAttribute(reader: Reader): string | undefined {
  let type: string | undefined;
  if (!reader.punctuation("{")) return undefined;
  do {
    const key = readKey(reader);
    const value = reader.punctuation(":") ? reader.string() : undefined;
    if (key === "type") type = value?.specifier;
  } while (reader.punctuation(","));
  reader.punctuation("}");
  return type;
}

function readKey(reader: Reader): string {
  return reader.word() ?? reader.string()?.specifier ?? "";
}
