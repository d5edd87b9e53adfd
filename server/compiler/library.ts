/** The public API. Its declarations are generated from only this file and `library-types.ts`. */
import type {
  CompilerOptions,
  CompilerRegistration,
  Diagnostic,
  RegisteredCompiler,
  ResolutionSettings,
  Sources,
} from "./library-types.ts";

export type * from "./library-types.ts";

/**
 * Type-checks a module, and emits JavaScript for it and for everything that it imports. If `sources` is given, only
 * those modules are resolved, and the output is named after them. Otherwise `rootName` is a path or a URL, and the
 * output's names start with `/`.
 */
export async function compile(
  rootName: string,
  sources?: Sources,
  options?: CompilerOptions,
  settings?: ResolutionSettings,
): Promise<[diagnostics: Diagnostic[] | undefined, emitMap: Record<string, string>]> {
  return (await import("./api.ts")).compile(rootName, sources, options, settings);
}

/** Like `compile`, but emits one self-contained ES module with the root's exports. */
export async function bundle(
  rootName: string,
  sources?: Sources,
  options?: CompilerOptions,
  settings?: ResolutionSettings,
): Promise<[diagnostics: Diagnostic[] | undefined, code: string]> {
  return (await import("./api.ts")).bundle(rootName, sources, options, settings);
}

/** Strips the types from each source, without type checking and without resolving imports. */
export async function transpileOnly(
  sources: Sources,
  options?: CompilerOptions,
): Promise<Record<string, { source: string; map?: string }>> {
  return (await import("./api.ts")).transpileOnly(sources, options);
}

/**
 * Registers a compiler for later calls of `compile` and `bundle`. The compiler runs in its own process, restricted by
 * Node's permission model.
 */
export async function registerCompiler(
  registration: CompilerRegistration,
  settings?: ResolutionSettings,
): Promise<RegisteredCompiler> {
  return (await import("./api.ts")).registerCompiler(registration, settings);
}
