import type { CompilerHost, CompilerInput } from "../library-types.ts";

export type Resource = Awaited<ReturnType<CompilerHost["load"]>>;

export type ToCompiler =
  | { kind: "start"; url: string }
  | { kind: "compile"; input: CompilerInput }
  | { kind: "resource"; id: number; resource?: Resource; error?: string };

/** The process runs code that we do not trust, so any of these may be malformed. */
export type FromCompiler =
  | { kind: "done"; output?: unknown }
  | { kind: "failed"; message: string }
  | { kind: "load"; id: number; specifier: string };
