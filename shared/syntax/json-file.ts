import {
  findNodeAtLocation,
  getNodeValue,
  type JSONPath,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { isObject, type JsonObject } from "../base/json.ts";
import { printable } from "../base/problem.ts";
import { withoutCredentials } from "../base/url.ts";
import { cachedPerFile } from "../files/content.ts";

export interface FileSpan {
  file: string;
  start: number;
  end: number;
}

export interface ConfigProblem extends FileSpan {
  message: string;
  severity: "error" | "warning";
}

/** A JSON file that may have comments and trailing commas. After a syntax error, `value` has what could be parsed. */
export class JsonFile {
  readonly value: JsonObject = {};
  readonly syntaxProblems: ConfigProblem[] = [];
  readonly #root: Node | undefined;

  /** `offset` is where the text starts in the file, for an import map inside a page. */
  constructor(
    readonly text: string,
    readonly file: string,
    readonly offset = 0,
  ) {
    const errors: ParseError[] = [];
    const fail = (start: number, length: number, reason: string) =>
      this.syntaxProblems.push({
        file,
        start: offset + start,
        end: offset + start + length,
        severity: "error",
        message: `This is not valid JSON: ${reason}. Until it is fixed, only the part that can be read is used.`,
      });
    try {
      this.#root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
      const value: unknown = this.#root && getNodeValue(this.#root);
      const [first] = errors;
      if (first)
        fail(
          first.offset,
          first.length,
          printParseErrorCode(first.error)
            .replace(/\B[A-Z]/g, " $&")
            .toLowerCase(),
        );
      else if (this.#root && !isObject(value)) fail(0, 1, "an object is expected");
      if (isObject(value)) this.value = value;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      fail(0, 1, "it is nested too deeply");
    }
  }

  /** Returns the span of a value, without a string's quotes. For a missing value, returns its nearest parent's span. */
  spanOf(path: JSONPath): FileSpan {
    const node = this.#root && findNodeAtLocation(this.#root, path);
    if (!node)
      return path.length ? this.spanOf(path.slice(0, -1)) : { file: this.file, start: this.offset, end: this.offset };
    const quote = node.type === "string" ? 1 : 0;
    return {
      file: this.file,
      start: this.offset + node.offset + quote,
      end: this.offset + node.offset + node.length - quote,
    };
  }

  problem(path: JSONPath, message: string, severity: ConfigProblem["severity"] = "error"): ConfigProblem {
    return { ...this.spanOf(path), message: printable(withoutCredentials(message)), severity };
  }
}

export const readJsonFile = cachedPerFile((text, file) => new JsonFile(text, file));
