/** The public API. Its declarations are made from this file and `library-types.ts` alone. */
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
 * Type-checks a module and emits JavaScript for it and all that it imports, by names that start with `/`.
 * With `sources`, nothing outside them is resolved. Without, `rootName` is a path or a URL.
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

/** Strips the types of each source, with no checking and no resolution. */
export async function transpileOnly(
  sources: Sources,
  options?: CompilerOptions,
): Promise<Record<string, { source: string; map?: string }>> {
  return (await import("./api.ts")).transpileOnly(sources, options);
}

/** Adds a compiler for later calls of `compile` and `bundle`. It runs in a confined process of its own. */
export async function registerCompiler(
  registration: CompilerRegistration,
  settings?: ResolutionSettings,
): Promise<RegisteredCompiler> {
  return (await import("./api.ts")).registerCompiler(registration, settings);
}
