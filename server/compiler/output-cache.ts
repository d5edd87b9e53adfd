import path from "node:path";
import { parseJson } from "../../shared/base/json.ts";
import { describeError } from "../../shared/base/problem.ts";
import { sha256 } from "../../shared/base/url.ts";
import { writeAtomically } from "../../shared/files/atomic.ts";
import { statePart } from "../../shared/files/folders.ts";
import { readBytes } from "../../shared/files/read.ts";
import { VERSION } from "../base/installation.ts";

/** Caches compiled output in urlsense's cache folder, keyed by all of its inputs. A damaged file is a cache miss. */
export class OutputCache {
  readonly folder: string;
  #hasWarned = false;

  constructor(
    state: string,
    private readonly warn: (message: string) => void,
  ) {
    this.folder = statePart(state, "compiled");
  }

  get<Output>(key: unknown[]): Output | undefined {
    const text = readBytes(this.#fileFor(key))?.toString() ?? "";
    const json = text.slice(65);
    return text.slice(0, 64) === sha256(json) ? (parseJson(json) as Output) : undefined;
  }

  set(key: unknown[], output: object): void {
    const json = JSON.stringify(output);
    try {
      writeAtomically(this.#fileFor(key), `${sha256(json)}\n${json}`);
    } catch (error) {
      if (!this.#hasWarned) this.warn(`Compiled output could not be cached: ${describeError(error)}`);
      this.#hasWarned = true;
    }
  }

  #fileFor(key: unknown[]): string {
    return path.join(this.folder, sha256(JSON.stringify([VERSION, ...key])));
  }
}
