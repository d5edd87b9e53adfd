import type ts from "typescript";
import { extensionOf, mediaTypeOfName } from "../../shared/base/media-type.ts";

/** Supplies a language service's module resolution. Both methods return `undefined` to let TypeScript decide. */
export interface ImportResolver {
  /** Returns the file that a specifier resolves to, or null if it cannot be resolved. */
  target(specifier: string, containingFile: string, kind: "module" | "reference"): string | null | undefined;
  /** Returns the specifier that auto-import should write for `file`, or null if auto-import must not suggest it. */
  importSpecifier(file: string, containingFile: string): string | null | undefined;
}

/** The cache of module specifiers that TypeScript gets from its host. It is not public, but unchanged since 4.4. */
interface SpecifierCache {
  get(from: string, to: string, ...rest: unknown[]): object | undefined;
}

type Host = ts.LanguageServiceHost & {
  getModuleSpecifierCache?(): SpecifierCache;
  [applied]?: { resolver: ImportResolver };
};

const applied = Symbol.for("urlsense.plugin");
const NO_CACHE = { get() {}, set() {}, setModulePaths() {}, setBlockedByPackageJsonDependencies() {} };

/**
 * A marker in the specifier of a file that the user's code must not import, such as a file that its package does not
 * export. `importSpecifier` returns null for such a file, but TypeScript crashes if a fix needs a type from a file with
 * no specifier. So the file's specifier becomes its path with this marker inserted. The marker has many slashes because
 * TypeScript prefers specifiers with few, and so still chooses an entry point of the package if one exports the type.
 */
const UNREACHABLE = "./".repeat(20);

/**
 * Whether `text`, a specifier or code that TypeScript has written, refers to a file that the user's code must not
 * import, such as a file that its package does not export. See `UNREACHABLE`.
 */
export function isUnreachable(text: string): boolean {
  return text.includes(`/${UNREACHABLE}`);
}

/**
 * Makes a language service host resolve imports through `resolver`. A second call for the same host only replaces the
 * resolver. `fileNameOf` turns a `ts.Path`, which may be lower-cased, back into the file's name.
 */
export function applyResolution(
  typescript: typeof ts,
  host: Host,
  resolver: ImportResolver,
  fileNameOf: (path: string) => string,
): void {
  if (host[applied]) return void (host[applied].resolver = resolver);
  const current = (host[applied] = { resolver });

  const resolveModules = host.resolveModuleNameLiterals?.bind(host);
  host.resolveModuleNameLiterals = (literals, containingFile, ...rest) =>
    resolveEach(
      literals,
      ({ text }) => current.resolver.target(text, containingFile, "module"),
      (file): ts.ResolvedModuleWithFailedLookupLocations => ({
        resolvedModule: file
          ? {
              resolvedFileName: file,
              extension: extensionOf(mediaTypeOfName(file)) ?? ".ts",
              isExternalLibraryImport: false,
            }
          : undefined,
      }),
      (others) =>
        resolveModules?.(others, containingFile, ...rest) ??
        others.map(({ text }) => typescript.resolveModuleName(text, containingFile, rest[1], host)),
    );

  const resolveReferences = host.resolveTypeReferenceDirectiveReferences?.bind(host);
  const nameOf = (reference: ts.FileReference | string) =>
    typeof reference === "string" ? reference : reference.fileName;
  host.resolveTypeReferenceDirectiveReferences = (references, containingFile, ...rest) =>
    resolveEach(
      references,
      (reference) => current.resolver.target(nameOf(reference), containingFile, "reference"),
      (file): ts.ResolvedTypeReferenceDirectiveWithFailedLookupLocations => ({
        resolvedTypeReferenceDirective: file ? { resolvedFileName: file, primary: false } : undefined,
      }),
      (others) =>
        resolveReferences?.(others, containingFile, ...rest) ??
        others.map((other) => typescript.resolveTypeReferenceDirective(nameOf(other), containingFile, rest[1], host)),
    );

  const specifierCache = host.getModuleSpecifierCache?.bind(host);
  host.getModuleSpecifierCache = () => {
    const cache = specifierCache?.() ?? (NO_CACHE as SpecifierCache);
    const get: SpecifierCache["get"] = (from, to, ...rest) => {
      const specifier = current.resolver.importSpecifier(fileNameOf(to), fileNameOf(from));
      if (specifier === undefined) return cache.get(from, to, ...rest);
      return {
        kind: "paths",
        moduleSpecifiers: [specifier ?? fileNameOf(to).replace(/[^/]*$/, `${UNREACHABLE}$&`)],
        isBlockedByPackageJsonDependencies: specifier === null,
      };
    };
    return { ...cache, get };
  };
}

/** Resolves each name with `target`, and passes the names for which it returns undefined to `delegate` in one call. */
function resolveEach<Name, Result>(
  names: readonly Name[],
  target: (name: Name) => string | null | undefined,
  result: (file: string | null) => Result,
  delegate: (names: Name[]) => readonly Result[],
): Result[] {
  const targets = names.map(target);
  const delegated = [...delegate(names.filter((_, index) => targets[index] === undefined))].reverse();
  return targets.map((file) => (file === undefined ? delegated.pop()! : result(file)));
}
