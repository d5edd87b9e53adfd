/** Loads TypeScript 6 with V8's compiled code from the last run, which Node 20 cannot do by itself. */
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import vm from "node:vm";
import { workerData } from "node:worker_threads";
import type TypeScript from "typescript";
import { writeAtomically } from "../../../shared/files/atomic.ts";
import { statePart } from "../../../shared/files/folders.ts";
import { readBytes, stampOf, statOf } from "../../../shared/files/read.ts";
import { sha256 } from "../../../shared/url.ts";
import { installed } from "../../installation.ts";

const file = installed.resolve("typescript");
const cacheFile = path.join(
  statePart((workerData as { state: string }).state, "compiled"),
  `typescript-${sha256(process.version + process.arch + stampOf(statOf(file))).slice(0, 16)}.v8`,
);

// V8 trusts the bytes that it is given, so they carry a hash.
const stored = readBytes(cacheFile);
const cachedData =
  stored && stored.toString("latin1", 0, 64) === sha256(stored.subarray(64)) ? stored.subarray(64) : undefined;
const script = new vm.Script(
  `(function (module, require, __filename, __dirname) {${fs.readFileSync(file, "utf8")}\n})`,
  { filename: file, cachedData },
);
const loaded = { exports: {} };
script.runInThisContext()(loaded, createRequire(file), file, path.dirname(file));

export const ts = loaded.exports as typeof TypeScript;

/** Call it once TypeScript has done some work: only the functions that have run are compiled. */
export function saveCompiledCode(): void {
  if (cachedData && !script.cachedDataRejected) return;
  const data = script.createCachedData();
  writeAtomically(cacheFile, Buffer.concat([Buffer.from(sha256(data)), data]));
}
