import { workerData } from "node:worker_threads";
import type TypeScript from "typescript";
import { loadWithCompiledCode } from "../../compiled-code.ts";
import { installed } from "../../installation.ts";

export const { exports: ts, saveCompiledCode } = loadWithCompiledCode<typeof TypeScript>(
  installed.resolve("typescript"),
  (workerData as { state: string }).state,
);
