import v8 from "node:v8";
import { workerData } from "node:worker_threads";
import type TypeScript from "typescript";
import { loadWithCompiledCode } from "../../base/compiled-code.ts";
import { installed } from "../../base/installation.ts";

export const { exports: ts, saveCompiledCode } = loadWithCompiledCode<typeof TypeScript>(
  installed.resolve("typescript"),
  (workerData as { state: string }).state,
  // Cache the code per set of V8 flags: V8 rejects code that was compiled under other flags, and a second engine starts
  // with the flags that the first has set.
  String(v8.cachedDataVersionTag()),
);
