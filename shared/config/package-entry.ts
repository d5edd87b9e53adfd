/**
 * Maps a package's subpath to its candidate files. TypeScript tries every matching condition until a file exists, so
 * these functions return all candidates in order. The npm libraries that resolve `exports` are not used, because they
 * stop at the first matching condition.
 */
import satisfies from "semver/functions/satisfies.js";
import { asObject, asString, asStrings, isObject, type JsonObject } from "../base/json.ts";

/**
 * The version that `typesVersions` and `types@` conditions are matched against. Both TypeScript 6 and 7 can read
 * declarations written for it.
 */
const TYPESCRIPT_VERSION = "6.0.0";

const DENO_CONDITIONS = ["deno", "node", "module-sync"];

/** The options that select among the entries of a package's `exports`. */
export interface Conditions {
  /** Whether to resolve an import to the file that TypeScript reads, or to the file that runs. */
  purpose: "types" | "runtime";
  isRequire?: boolean;
  /**
   * Applies Node's rules for ES modules: an `exports` target must start with "./", the `require` condition is no
   * fallback, and a subpath may not be a folder. Set for an import, but not a `require`, in the user's own code, if the
   * project has `hasNodeInterop`.
   */
  isStrict?: boolean;
  /** The active `exports` conditions. Deno's conditions are the default. */
  conditions?: string[];
}

/**
 * Returns candidate paths relative to the package, possibly without extensions. Undefined if `exports` hides the
 * subpath.
 */
export function entryPaths(manifest: JsonObject, subpath: string, conditions: Conditions): string[] | undefined {
  if (manifest.exports !== undefined && manifest.exports !== null) {
    const found = mappedTargets(exportsOf(manifest), subpath, conditions);
    return found.length
      ? found.filter((target) => staysInside(target) && (!conditions.isStrict || target.startsWith("./")))
      : undefined;
  }
  const fields = conditions.purpose === "types" ? ["types", "typings", "main", "module"] : ["main", "module"];
  const paths = subpath === "." ? [...fields.flatMap((field) => asString(manifest[field]) || []), "index"] : [subpath];
  const versioned = conditions.purpose === "types" ? paths.flatMap((path) => typesVersionsOf(manifest, path)) : [];
  return [...versioned, ...paths].filter(staysInside);
}

/** Returns the targets of a key in `exports` or `imports`, in order of preference. */
export function mappedTargets(
  map: JsonObject,
  key: string,
  { purpose, isRequire, isStrict, conditions = DENO_CONDITIONS }: Conditions,
): string[] {
  const match = bestMatch(map, key);
  if (!match) return [];
  const kinds = isRequire ? ["require", "import"] : ["import", "require"];
  const [own = [], others = []] = kinds.map((kind) => {
    const isActive = (condition: string) =>
      [kind, ...conditions, "default"].includes(condition) || (purpose === "types" && isTypesCondition(condition));
    return targetsOf(match.value, isActive).map((target) => target.replaceAll("*", match.star));
  });
  return isStrict && !own.length ? [] : [...own, ...others];
}

export function exportsOf({ exports }: JsonObject): JsonObject {
  return isObject(exports) && Object.keys(exports).some((key) => key.startsWith(".")) ? exports : { ".": exports };
}

/** Returns the subpaths that resolve to `file`, under any condition of `exports` or through a field such as `main`. */
export function subpathsOf(manifest: JsonObject, file: string): string[] {
  const exported = Object.entries(exportsOf(manifest)).flatMap(([key, value]) =>
    targetsOf(value, () => true).flatMap((target) => {
      const star = matchPattern(plain(target), plain(file));
      return star === undefined ? [] : [key.replace("*", star)];
    }),
  );
  const entries = ["main", "module", "browser", "unpkg", "jsdelivr", "umd:main"].map((field) =>
    asString(manifest[field]),
  );
  const isEntry = entries.some((entry) => entry && [plain(entry), `${plain(entry)}.js`].includes(plain(file)));
  return isEntry ? [...exported, "."] : exported;
}

/** Returns the files that TypeScript tries for a path or a URL, in the order in which it tries them. */
export function typedCandidates(path: string): string[] {
  if (/\.(d\.[mc]?ts|json)$/.test(path)) return [path];
  // Also try `a.d.ts` for `a.ts`: generated declarations may import each other with their sources' extensions.
  if (/\.([mc]?ts|tsx)$/.test(path)) return [path, path.replace(/\.([mc]?ts)x?$/, ".d.$1")];
  const [, stem, flavour] = /^(.*)\.([mc]?)jsx?$/s.exec(path) ?? [];
  const withTypes = (base: string) => [`${base}.ts`, `${base}.tsx`, `${base}.d.ts`];
  const replaced =
    stem === undefined ? [] : flavour ? [`${stem}.${flavour}ts`, `${stem}.d.${flavour}ts`] : withTypes(stem);
  return [...replaced, ...(path.endsWith("/") ? [] : withTypes(path)), ...withTypes(path.replace(/\/?$/, "/index"))];
}

/** Returns the files that Node and bundlers try for a path. */
export function runtimeCandidates(path: string): string[] {
  const index = path.replace(/\/?$/, "/index");
  return [
    path,
    ...[path, index].flatMap((base) => [".js", ".jsx", ".mjs", ".cjs", ".json"].map((ending) => base + ending)),
  ];
}

function typesVersionsOf(manifest: JsonObject, path: string): string[] {
  const [, paths] =
    Object.entries(asObject(manifest.typesVersions)).find(([range]) => satisfies(TYPESCRIPT_VERSION, range)) ?? [];
  const match = bestMatch(asObject(paths), plain(path));
  return match ? asStrings(match.value).map((target) => target.replace("*", match.star)) : [];
}

function isTypesCondition(condition: string): boolean {
  return condition === "types" || (condition.startsWith("types@") && satisfies(TYPESCRIPT_VERSION, condition.slice(6)));
}

function targetsOf(value: unknown, isActive: (condition: string) => boolean): string[] {
  if (typeof value === "string") return [value];
  if (Array.isArray(value)) return value.flatMap((item) => targetsOf(item, isActive));
  return Object.entries(asObject(value)).flatMap(([condition, inner]) =>
    isActive(condition) ? targetsOf(inner, isActive) : [],
  );
}

/** Finds the entry with exactly this key, or else the matching pattern with the longest text before its `*`. */
export function bestMatch(map: JsonObject, key: string): { value: unknown; star: string } | undefined {
  if (Object.hasOwn(map, key)) return { value: map[key], star: "*" };
  const patterns = Object.keys(map).sort((a, b) => b.indexOf("*") - a.indexOf("*") || b.length - a.length);
  for (const pattern of patterns) {
    const star = matchPattern(pattern, key);
    if (star !== undefined) return { value: map[pattern], star };
  }
  return undefined;
}

/** Returns the part of the text that the pattern's `*` matches, or undefined if the text does not match. */
export function matchPattern(pattern: string, text: string): string | undefined {
  const [before = "", after] = pattern.split("*");
  if (after === undefined) return pattern === text ? "" : undefined;
  const fits = text.length >= before.length + after.length && text.startsWith(before) && text.endsWith(after);
  return fits ? text.slice(before.length, text.length - after.length) : undefined;
}

function plain(path: string): string {
  return path.replace(/^\.\//, "");
}

function staysInside(path: string): boolean {
  return !/(^|[\\/])\.\.([\\/]|$)/.test(path);
}
