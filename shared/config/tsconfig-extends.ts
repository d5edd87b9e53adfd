import path from "node:path";
import { asObject, asString, asStrings, type JsonObject } from "../base/json.ts";
import { isRelativeSpecifier } from "../base/url.ts";
import type { DiskFile } from "../files/disk.ts";
import { ancestors } from "../files/paths.ts";
import { realPath } from "../files/read.ts";
import { type JsonFile, readJsonFile } from "../syntax/json-file.ts";
import { parsePackageSpecifier } from "../syntax/package-specifier.ts";
import { exportsOf, mappedTargets } from "./package-entry.ts";
import { readPackageJson } from "./package-json.ts";

/** A tsconfig merged with the configs that it extends. The folder options and the file lists have absolute paths. */
export interface MergedTsconfig {
  options: JsonObject;
  lists: Partial<Record<(typeof LISTS)[number], string[]>>;
  /** The folder of the config that sets `paths`. Their targets are relative to it, unless there is a `baseUrl`. */
  pathsFolder?: string;
}

const LISTS = ["files", "include", "exclude"] as const;

/** Follows `extends` as `tsc` does. `report` is called with the reason if a base config has to be skipped. */
export function resolveExtends(
  leaf: JsonFile,
  stat: (file: string) => DiskFile,
  report: (reason: string) => void,
): MergedTsconfig {
  const fromLeaf = (value: string) => value.replace(/^\$\{configDir\}/, () => path.dirname(leaf.file));
  const read = ({ file, value }: JsonFile, chain: string[]): MergedTsconfig => {
    const folder = path.dirname(file);
    const absolute = (relative: string) => path.resolve(folder, fromLeaf(relative));
    const bases = asStrings([value.extends].flat()).flatMap((name) => {
      const base = findBase(name, folder, stat);
      if (base && !chain.includes(base.file)) return [read(base, [...chain, base.file])];
      report(base ? `"${name}" extends itself.` : `there is no file "${name}".`);
      return [];
    });
    const own: MergedTsconfig = { options: { ...asObject(value.compilerOptions) }, lists: {} };
    for (const name of ["baseUrl", "outDir", "rootDir", "declarationDir"]) {
      const given = asString(own.options[name]);
      if (given !== undefined) own.options[name] = absolute(given);
    }
    for (const name of ["rootDirs", "typeRoots"])
      if (own.options[name]) own.options[name] = asStrings(own.options[name]).map(absolute);
    if (own.options.paths) {
      own.pathsFolder = folder;
      const patterns = Object.entries(asObject(own.options.paths));
      own.options.paths = Object.fromEntries(patterns.map(([key, list]) => [key, asStrings(list).map(fromLeaf)]));
    }
    for (const name of LISTS) if (value[name]) own.lists[name] = asStrings(value[name]).map(absolute);
    return [...bases, own].reduce((outer, inner) => ({
      options: { ...outer.options, ...inner.options },
      lists: { ...outer.lists, ...inner.lists },
      pathsFolder: inner.pathsFolder ?? outer.pathsFolder,
    }));
  };
  return read(leaf, [leaf.file]);
}

function findBase(name: string, folder: string, stat: (file: string) => DiskFile): JsonFile | undefined {
  const isPath = isRelativeSpecifier(name) || path.isAbsolute(name);
  for (const file of isPath ? [path.resolve(folder, name)] : inPackages(name, folder, stat)) {
    for (const candidate of [file, `${file}.json`, path.join(file, "tsconfig.json")]) {
      const json = readJsonFile(stat(candidate));
      // Use the real path, because the configs that a symlinked package extends are found from its real folder.
      if (json) return isPath ? json : readJsonFile(stat(realPath(candidate)));
    }
  }
  return undefined;
}

function* inPackages(specifier: string, from: string, stat: (file: string) => DiskFile): Generator<string> {
  const wanted = parsePackageSpecifier(specifier);
  for (const parent of wanted ? ancestors(from) : []) {
    const folder = path.join(parent, "node_modules", wanted!.name);
    const manifest = readPackageJson(stat(path.join(folder, "package.json"))) ?? {};
    const { subpath } = wanted!;
    const exported = mappedTargets(exportsOf(manifest), subpath, { purpose: "types", isRequire: true });
    const plain = subpath === "." ? (asString(manifest.tsconfig) ?? "tsconfig.json") : subpath;
    for (const file of [...exported.filter((target) => target.endsWith(".json")), plain]) yield path.join(folder, file);
  }
}
