import { type AST, ParseError, parseTOML } from "toml-eslint-parser";
import type { JsonObject } from "../base/json.ts";
import { printable } from "../base/problem.ts";
import type { Span } from "../base/span.ts";
import { cachedPerFile } from "../files/content.ts";
import type { ConfigProblem } from "./json-file.ts";

/** The keys and array indexes from the top of the file down to a key or a value. */
type KeyPath = (string | number)[];

/** A key or a string value. Its span leaves out the quotes. */
export interface TomlString extends Span {
  value: string;
  keys: KeyPath;
  isKey: boolean;
}

/** Each invalid line costs another parse. After this many, everything from the first invalid line on is skipped. */
const MAX_INVALID_LINES = 20;
/** No real configuration is nested more deeply, and much deeper values would overflow the stack. */
const MAX_DEPTH = 100;

/** A TOML file, with the position of each key and string. */
export class TomlFile {
  /** For a file with a syntax error, this has only the entries above the error. */
  readonly value: JsonObject = Object.create(null);
  /** Also includes the strings below a syntax error, so that a file move still updates the paths among them. */
  readonly strings: TomlString[] = [];
  readonly problems: ConfigProblem[] = [];
  #validEnd = Infinity;

  constructor(
    text: string,
    private readonly file: string,
  ) {
    for (const entry of this.#parse(text).body[0].body) {
      if (entry.type === "TOMLKeyValue") this.#addEntry([], entry);
      else this.#addTable(entry);
    }
  }

  /** Returns a warning at the first string with this value. */
  warningAt(value: string, message: string): ConfigProblem {
    const found = this.strings.find((each) => !each.isKey && each.value === value);
    return this.#warning(found ?? { start: 0, end: 0 }, message);
  }

  /** The parser cannot recover from an error, so each invalid line is replaced with spaces until the text parses. */
  #parse(text: string): AST.TOMLProgram {
    for (let invalidLines = 0; ; invalidLines++) {
      const result = parseOrError(text);
      if ("body" in result) return result;
      const offset = offsetOfError(text, result.index);
      const start = text.lastIndexOf("\n", offset) + 1;
      const end = `${text}\n`.indexOf("\n", start);
      if (!invalidLines) {
        const message = `This is not valid TOML. ${result.message}. Until it is fixed, only the lines above it are used.`;
        this.problems.push(this.#warning({ start: offset, end: offset + 1 }, message));
        this.#validEnd = start;
      }
      if (invalidLines < MAX_INVALID_LINES) text = text.slice(0, start) + " ".repeat(end - start) + text.slice(end);
      else text = text.slice(0, Math.min(start, this.#validEnd));
    }
  }

  #addTable({ key, resolvedKey, body, range }: AST.TOMLTable): void {
    this.#addKey([], key);
    this.#set(resolvedKey, Object.create(null), range[0]);
    for (const entry of body) this.#addEntry(resolvedKey, entry);
  }

  #addEntry(table: KeyPath, { key, value }: AST.TOMLKeyValue): void {
    this.#addValue(this.#addKey(table, key), value);
  }

  /** Records each part of a dotted key, and returns the key's full path. */
  #addKey(table: KeyPath, key: AST.TOMLKey): KeyPath {
    return key.keys.reduce((parent: KeyPath, part) => {
      const value = part.type === "TOMLBare" ? part.name : part.value;
      const keys = [...parent, value];
      this.strings.push({ ...unquoted(part.range, part.type === "TOMLBare" ? 0 : 1), value, keys, isKey: true });
      return keys;
    }, table);
  }

  #addValue(keys: KeyPath, node: AST.TOMLContentNode): void {
    if (keys.length > MAX_DEPTH) return;
    const [start] = node.range;
    if (node.type === "TOMLArray") {
      this.#set(keys, [], start);
      node.elements.forEach((element, index) => this.#addValue([...keys, index], element));
    } else if (node.type === "TOMLInlineTable") {
      this.#set(keys, Object.create(null), start);
      for (const entry of node.body) this.#addEntry(keys, entry);
    } else {
      this.#set(keys, node.value, start);
      if (node.kind === "string")
        this.strings.push({ ...unquoted(node.range, node.multiline ? 3 : 1), value: node.value, keys, isKey: false });
    }
  }

  /**
   * Stores one value in `value`. The TOML library's own conversion to an object is not used, because it lets a key
   * named `__proto__` change `Object.prototype`.
   */
  #set(keys: KeyPath, value: unknown, offset: number): void {
    if (offset >= this.#validEnd) return;
    let parent = this.value;
    for (const [index, key] of keys.entries()) {
      const next = keys[index + 1];
      parent[key] ??= next === undefined ? value : typeof next === "number" ? [] : Object.create(null);
      parent = parent[key] as JsonObject;
    }
  }

  #warning({ start, end }: Span, message: string): ConfigProblem {
    return { file: this.file, start, end, severity: "warning", message: printable(message) };
  }
}

export const readTomlFile = cachedPerFile((text, file) => new TomlFile(text, file));

function parseOrError(text: string): AST.TOMLProgram | Pick<ParseError, "index" | "message"> {
  try {
    return parseTOML(text, { tomlVersion: "1.1" });
  } catch (error) {
    if (error instanceof ParseError) return error;
    if (error instanceof RangeError) return { index: text.length, message: "It is nested too deeply" };
    throw error;
  }
}

/**
 * Returns the offset of a character in the invalid line. The parser reports an unfinished line, such as `port =`, at
 * the next token, which is on a later line or is the end of the text.
 */
function offsetOfError(text: string, reported: number): number {
  const before = text.slice(0, reported);
  const isAtLineStart = !before.slice(before.lastIndexOf("\n") + 1).trim();
  const isInEarlierLine = isAtLineStart && !("body" in parseOrError(before));
  let offset = Math.min(isInEarlierLine ? reported - 1 : reported, text.length - 1);
  while (offset > 0 && " \t\r\n".includes(text[offset]!)) offset--;
  return offset;
}

function unquoted([start, end]: AST.Range, quoteLength: number): Span {
  return { start: start + quoteLength, end: end - quoteLength };
}
