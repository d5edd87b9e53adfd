import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import vm from "node:vm";
import { sha256 } from "../../shared/base/url.ts";
import { writeAtomically } from "../../shared/files/atomic.ts";
import { statePart } from "../../shared/files/folders.ts";
import { readBytes, stampOf, statOf } from "../../shared/files/read.ts";

const HASH_LENGTH = 64;

export interface Loaded<Exports> {
  exports: Exports;
  /**
   * Saves V8's code cache. Call this after the module has done some work, because V8 compiles, and so caches, only the
   * functions that have run.
   */
  saveCompiledCode(): void;
}

/**
 * Loads a CommonJS file with V8's code cache from an earlier run, which Node 20 cannot do by itself. The code cache is
 * stored below `state`, urlsense's cache folder, with a separate file for each value of `use`, such as a command's
 * name.
 */
export function loadWithCompiledCode<Exports>(file: string, state: string, use = ""): Loaded<Exports> {
  const name = `${path.basename(file)}-${sha256(file + use + process.version + process.arch).slice(0, 16)}.v8`;
  const cacheFile = path.join(statePart(state, "compiled"), name);
  // V8 does not validate cached data beyond the source's length, so a hash detects a damaged or outdated cache file.
  const stamp = stampOf(statOf(file));
  const hashOf = (data: Buffer) => sha256(stamp + sha256(data));
  const stored = readBytes(cacheFile);
  const data = stored?.subarray(HASH_LENGTH);
  const cachedData = data && stored?.toString("latin1", 0, HASH_LENGTH) === hashOf(data) ? data : undefined;
  const source = `(function (module, require, __filename, __dirname) {${fs.readFileSync(file, "utf8")}\n})`;
  const script = new vm.Script(source, { filename: file, cachedData });
  let isSaved = cachedData !== undefined && !script.cachedDataRejected;
  const module = { exports: {} };
  script.runInThisContext()(module, createRequire(file), file, path.dirname(file));
  return {
    exports: module.exports as Exports,
    saveCompiledCode() {
      if (isSaved) return;
      isSaved = true;
      const compiled = script.createCachedData();
      writeAtomically(cacheFile, Buffer.concat([Buffer.from(hashOf(compiled)), compiled]));
    },
  };
}
