import fs from "node:fs";
import path from "node:path";
import { LIMITS } from "../base/limits.ts";
import { describeError, errorCode } from "../base/problem.ts";
import { sha256 } from "../base/url.ts";
import { writeAtomically } from "./atomic.ts";
import { statePart } from "./folders.ts";
import { readBytes, readFolder, statOf } from "./read.ts";

const HASH_LENGTH = 64;

/**
 * Caches JSON records between runs. Each record is one file, written atomically and with its hash, so that any number
 * of processes can share the cache and a damaged record is just a miss. The oldest records are deleted when the cache
 * exceeds `LIMITS.cachedRecords` or `LIMITS.cachedBytes`.
 */
export class DiskCache {
  readonly #folder: string;

  /**
   * `state` is urlsense's cache folder, and `part` is the subfolder for these records. `build` identifies the build of
   * urlsense, or the records' format. Records that were written with another `build` are ignored.
   */
  constructor(
    state: string,
    private readonly build: string,
    private readonly warn: (message: string) => void,
    part: "kept" | "releases" = "kept",
  ) {
    this.#folder = statePart(state, part);
  }

  get<Record>(key: unknown): Record | undefined {
    const stored = readBytes(this.#fileFor(key))?.toString();
    const json = stored?.slice(HASH_LENGTH);
    return json && stored!.startsWith(sha256(this.build + json)) ? (JSON.parse(json) as Record) : undefined;
  }

  set(key: unknown, record: object): void {
    const json = JSON.stringify(record);
    try {
      writeAtomically(this.#fileFor(key), sha256(this.build + json) + json, 0o600);
      this.#prune();
    } catch (error) {
      if (!errorCode(error)) throw error;
      this.warn(`Results could not be cached for the next run: ${describeError(error)}`);
    }
  }

  #fileFor(key: unknown): string {
    return path.join(this.#folder, sha256(JSON.stringify(key)).slice(0, 32));
  }

  #prune(): void {
    const files = readFolder(this.#folder).flatMap(({ name }) => {
      const stats = statOf(path.join(this.#folder, name));
      return stats ? [{ name, size: stats.size, time: stats.mtimeMs }] : [];
    });
    let bytes = 0;
    for (const [index, { name, size }] of files.sort((a, b) => b.time - a.time).entries())
      if (index >= LIMITS.cachedRecords || (bytes += size) > LIMITS.cachedBytes)
        fs.rmSync(path.join(this.#folder, name), { force: true });
  }
}
