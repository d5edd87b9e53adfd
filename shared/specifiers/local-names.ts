/** Lists the specifiers that configuration provides for the user's own files. Callers must check that they resolve. */
import path from "node:path";
import { asObject, asStrings } from "../base/json.ts";
import { outputsOfSource } from "../config/build-outputs.ts";
import { mappedTargets, matchPattern, subpathsOf } from "../config/package-entry.ts";
import { ancestors, isInside, slashed, urlOfPath } from "../files/paths.ts";
import { exportNames } from "../resolve/node.ts";
import type { Referrer } from "../resolve/resolution.ts";
import type { Resolver } from "../resolve/resolver.ts";
import { namesFor } from "../syntax/import-map.ts";
import { type Ending, spellings } from "./endings.ts";

/** A package in the workspace: a member with `name` and `exports`, or a folder with a `package.json`. */
export interface LocalPackage {
  name: string;
  folder: string;
  hasExports: boolean;
  /** The specifier of each subpath that the package exports. */
  entries: string[];
  /** Returns specifiers that may reach a file through a wildcard export, or directly if there is no `exports`. */
  deepNames(file: string, ending: Ending): string[];
}

/** Returns the innermost package that contains a file. */
export function packageAt(file: string, { config, locator }: Resolver): LocalPackage | undefined {
  const [member] = [...config.members]
    .filter(([, { folder }]) => isInside(folder, file))
    .sort(([, a], [, b]) => b.folder.length - a.folder.length);
  const owner = locator.npm.owner(file);
  if (member && member[1].folder.length >= (owner?.folder.length ?? 0)) {
    const [name, { folder, exports }] = member;
    return {
      name,
      folder,
      hasExports: true,
      entries: [...exports.keys()].map((key) => name + key.slice(1)),
      deepNames: () => [],
    };
  }
  if (!owner) return undefined;
  const { name, folder, manifest } = owner;
  const subpaths = manifest.exports ? exportNames(manifest).filter((key) => !key.includes("*")) : ["."];
  const deepNames = (inner: string, ending: Ending) => {
    const found = [...outputsOfSource(inner, config.outputs), inner].flatMap((each) => {
      const relative = `./${slashed(path.relative(folder, each))}`;
      return manifest.exports
        ? spellings(relative, "js").flatMap((form) => subpathsOf(manifest, form))
        : spellings(relative, ending);
    });
    return found.map((subpath) => name + subpath.slice(1));
  };
  return {
    name,
    folder,
    hasExports: Boolean(manifest.exports),
    entries: subpaths.map((key) => name + key.slice(1)),
    deepNames,
  };
}

/** Returns a file's specifiers from the import map, `paths` and the `imports` of `package.json`, shortest first. */
export function aliasesOf(file: string, ending: Ending, referrer: Referrer, resolver: Resolver): string[] {
  const mapped = namesFor(resolver.config.importMap, urlOfPath(file), referrer.url).map((name) =>
    name.endsWith(`/${path.basename(file)}`) ? spellings(name, ending) : [name],
  );
  const matching = aliasPatterns(referrer, resolver).map(({ key, target }) => {
    // A target such as `src/*` matches any ending, so use the preferred one. A target such as `src/*.js` matches only
    // one ending, so try them all.
    const forms = spellings(slashed(file), target.endsWith("*") ? ending : "none");
    const stars = forms.map((form) => matchPattern(target, form));
    return stars.flatMap((star) => (star === undefined ? [] : [key.replace("*", () => star)]));
  });
  return [...mapped, ...matching]
    .filter((names) => names.length)
    .sort(([a], [b]) => a!.length - b!.length)
    .flat();
}

/** Returns the entries of `paths` and of `imports` in `package.json`. Targets are absolute, with forward slashes. */
export function aliasPatterns(referrer: Referrer, { config, locator }: Resolver): { key: string; target: string }[] {
  const entries = (key: string, targets: string[], base: string) =>
    targets.map((target) => ({ key, target: slashed(path.resolve(base, target)) }));
  const { paths } = config;
  const owner = locator.npm.nearest(referrer.file);
  const imports = asObject(owner?.manifest.imports);
  return [
    ...Object.entries(paths?.patterns ?? {}).flatMap(([key, targets]) => entries(key, asStrings(targets), paths!.base)),
    ...Object.keys(imports).flatMap((key) =>
      entries(key, mappedTargets(imports, key, { purpose: "types" }), owner!.folder),
    ),
  ];
}

/** Returns a file's path relative to `baseUrl`, and relative to each folder that may be the root of a page's site. */
export function rootedPathsOf(file: string, ending: Ending, { config }: Resolver): string[] {
  const from = (root: string, lead: string) =>
    isInside(root, file) ? spellings(lead + slashed(path.relative(root, file)), ending) : [];
  return [
    ...(config.paths?.hasBaseUrl ? from(config.paths.base, "") : []),
    ...(config.kind === "page" && !config.hasServedUrls
      ? [...ancestors(config.root)].flatMap((root) => from(root, "/"))
      : []),
  ];
}
