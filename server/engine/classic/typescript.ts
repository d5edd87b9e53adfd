import v8 from "node:v8";
import { workerData } from "node:worker_threads";
import type TypeScript from "typescript";
import { loadWithCompiledCode } from "../../base/compiled-code.ts";
import { installed } from "../../base/installation.ts";

export const { exports: ts, saveCompiledCode } = loadWithCompiledCode<typeof TypeScript>(
  installed.resolve("typescript"),
  (workerData as { state: string }).state,
  // Cache the code per set of V8 flags, because V8 rejects code that was compiled under other flags. worker.ts sets a
  // flag for the whole process, so a second classic engine starts with other flags than the first.
  String(v8.cachedDataVersionTag()),
);
