import type { AST } from "toml-eslint-parser";
import type { JsonObject } from "../base/json.ts";
import { printable } from "../base/problem.ts";
import type { Span } from "../base/span.ts";
import { cachedPerFile } from "../files/content.ts";
import type { ConfigProblem } from "./json-file.ts";
import { parseWithRecovery, type TomlPart } from "./toml-recovery.ts";

/** The keys and array indexes from the top of the file down to a key or a value. */
type KeyPath = (string | number)[];

/** A key or a string value. Its span leaves out the quotes. */
export interface TomlString extends Span {
  value: string;
  keys: KeyPath;
  isKey: boolean;
}

/** No real configuration is nested more deeply, and much deeper values would overflow the stack. */
const MAX_DEPTH = 100;

/** A TOML file, with the position of each key and string. */
export class TomlFile {
  /** For a file with a syntax error, this has only the entries above the error. */
  readonly value: JsonObject = Object.create(null);
  /** Also includes the strings below a syntax error, so that a file move still updates the paths among them. */
  readonly strings: TomlString[] = [];
  readonly problems: ConfigProblem[] = [];
  /** While the file is read: the last table header, and the offset of the `TomlPart` that is being added. */
  #table: KeyPath = [];
  #offset = 0;
  #isAboveError = true;

  constructor(
    text: string,
    private readonly file: string,
  ) {
    const { valid, error, rest } = parseWithRecovery(text);
    this.#addPart(valid);
    if (!error) return;
    const message = `This is not valid TOML. ${error.message}. Until it is fixed, only the lines above it are used.`;
    this.problems.push(this.#warning({ start: error.offset, end: error.offset + 1 }, message));
    this.#isAboveError = false;
    for (const part of rest) this.#addPart(part);
  }

  /** Returns a warning at the first string with this value. */
  warningAt(value: string, message: string): ConfigProblem {
    const found = this.strings.find((each) => !each.isKey && each.value === value);
    return this.#warning(found ?? { start: 0, end: 0 }, message);
  }

  #addPart({ program, offset }: TomlPart): void {
    this.#offset = offset;
    for (const entry of program.body[0].body) {
      if (entry.type === "TOMLKeyValue") this.#addEntry(this.#table, entry);
      else this.#addTable(entry);
    }
  }

  #addTable({ key, resolvedKey, body }: AST.TOMLTable): void {
    this.#addKey([], key);
    this.#table = resolvedKey;
    this.#set(resolvedKey, Object.create(null));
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
      this.strings.push({ ...this.#unquoted(part.range, part.type === "TOMLBare" ? 0 : 1), value, keys, isKey: true });
      return keys;
    }, table);
  }

  #addValue(keys: KeyPath, node: AST.TOMLContentNode): void {
    if (keys.length > MAX_DEPTH) return;
    if (node.type === "TOMLArray") {
      this.#set(keys, []);
      node.elements.forEach((element, index) => this.#addValue([...keys, index], element));
    } else if (node.type === "TOMLInlineTable") {
      this.#set(keys, Object.create(null));
      for (const entry of node.body) this.#addEntry(keys, entry);
    } else {
      this.#set(keys, node.value);
      if (node.kind === "string")
        this.strings.push({
          ...this.#unquoted(node.range, node.multiline ? 3 : 1),
          value: node.value,
          keys,
          isKey: false,
        });
    }
  }

  /**
   * Stores one value in `this.value`, at the path `keys`. The TOML library's own conversion to an object is not used,
   * because it lets a key named `__proto__` change `Object.prototype`.
   */
  #set(keys: KeyPath, value: unknown): void {
    if (!this.#isAboveError) return;
    let parent = this.value;
    for (const [index, key] of keys.entries()) {
      const next = keys[index + 1];
      parent[key] ??= next === undefined ? value : typeof next === "number" ? [] : Object.create(null);
      parent = parent[key] as JsonObject;
    }
  }

  #unquoted([start, end]: AST.Range, quoteLength: number): Span {
    return { start: this.#offset + start + quoteLength, end: this.#offset + end - quoteLength };
  }

  #warning({ start, end }: Span, message: string): ConfigProblem {
    return { file: this.file, start, end, severity: "warning", message: printable(message) };
  }
}

export const readTomlFile = cachedPerFile((text, file) => new TomlFile(text, file));
