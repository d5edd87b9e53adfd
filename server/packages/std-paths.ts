/** Maps the files of deno.land's std to JSR, where each folder became a package. */

/** The files that were moved or renamed within std before it was published on JSR. */
const MOVED: [RegExp, string][] = [
  [/^testing\/asserts\.ts$/, "assert/mod.ts"],
  [/^encoding\/(yaml|toml|csv|jsonc|front_matter|json)(\.ts$|\/mod\.ts$)/, "$1/mod.ts"],
  [/^encoding\/(yaml|toml|csv|jsonc|front_matter|json)\//, "$1/"],
  [/^http\/http_status\.ts$/, "http/status.ts"],
  [/^path\/posix\.ts$/, "path/posix/mod.ts"],
  [/^path\/win32\.ts$/, "path/windows/mod.ts"],
  [/^console\/unicode_width\.ts$/, "cli/unicode_width.ts"],
  [/^collections\/(binary_heap|binary_search_tree|red_black_tree)\.ts$/, "data_structures/$1.ts"],
];

export interface StdModule {
  /** The package's name, such as `@std/media-types`. */
  id: string;
  /** The file's path within the package. */
  file: string;
}

export function stdModuleOf(path: string): StdModule | undefined {
  const moved = MOVED.find(([pattern]) => pattern.test(path));
  const [, folder, file] = /^(\w+)\/(.+\.ts)$/.exec(moved ? path.replace(...moved) : path) ?? [];
  return folder && file ? { id: `@std/${folder.replaceAll("_", "-")}`, file } : undefined;
}

/**
 * Returns the subpath under which a release exports the module, with its leading slash, or "" for the main entry.
 * Returns undefined if the release does not export the module.
 */
export function subpathFor({ id, file }: StdModule, exports: Map<string, string>): string | undefined {
  const named = `./${file.replace(/(^|\/)mod\.ts$|\.ts$/, "").replaceAll("_", "-")}`.replace(/\/$/, "");
  // Since 1.0, `assert_equals.ts` is exported as `equals`.
  const shortened = id === "@std/assert" ? [named.replace("./assert-", "./")] : [];
  const byFile = [...exports].find(([, target]) => target === `./${file}`)?.[0];
  return (byFile ?? [named, ...shortened].find((key) => exports.has(key)))?.slice(1);
}
