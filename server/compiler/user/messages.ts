import type { CompilerHost, CompilerInput } from "../library-types.ts";

export type Resource = Awaited<ReturnType<CompilerHost["load"]>>;

export type ToCompiler =
  | { kind: "start"; url: string }
  | { kind: "compile"; input: CompilerInput }
  | { kind: "resource"; id: number; resource?: Resource; error?: string };

/** Messages from the compiler's process. That process runs untrusted code, so any message may be malformed. */
export type FromCompiler =
  | { kind: "done"; output?: unknown }
  | { kind: "failed"; message: string }
  | { kind: "load"; id: number; specifier: string };
