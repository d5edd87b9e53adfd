import path from "node:path";
import { createFilesMatcher } from "get-tsconfig";
import { asObject, asString, asStrings, type JsonObject } from "../base/json.ts";
import type { Disk, DiskFile } from "../files/disk.ts";
import { ancestors, slashed } from "../files/paths.ts";
import { type ConfigProblem, type JsonFile, readJsonFile } from "../syntax/json-file.ts";
import { type BuildOutput, buildOutputs } from "./build-outputs.ts";
import { type MergedTsconfig, resolveExtends } from "./tsconfig-extends.ts";

/** A `tsconfig.json` or `jsconfig.json`, merged with the configs that it extends. */
export interface Tsconfig {
  file: string;
  options: JsonObject;
  /** The folder that the targets of `paths` are relative to, unless there is a `baseUrl`. */
  pathsFolder: string;
  lists: MergedTsconfig["lists"];
  references: string[];
  problems: ConfigProblem[];
  includes(file: string): boolean;
}

/** Caches each parsed config, with the states of the other files that were read for it. */
const known = new WeakMap<DiskFile, { config: Tsconfig; read: DiskFile[] }>();

function readTsconfig(disk: Disk, file: string): Tsconfig | undefined {
  const state = disk.stat(file);
  const before = known.get(state);
  if (before?.read.every((each) => disk.stat(each.path) === each)) return before.config;
  const json = readJsonFile(state);
  if (!json) return undefined;
  const read: DiskFile[] = [];
  const config = parseTsconfig(json, (base) => {
    read.push(disk.stat(base));
    return disk.stat(base);
  });
  known.set(state, { config, read });
  return config;
}

function parseTsconfig(json: JsonFile, stat: (file: string) => DiskFile): Tsconfig {
  const { file } = json;
  const folder = path.dirname(file);
  const problems = [...json.syntaxProblems];
  const inherited = resolveExtends(json, stat, (reason) =>
    problems.push(json.problem(["extends"], `The config in "extends" is ignored: ${reason}`, "warning")),
  );
  const options: JsonObject = {
    ...(path.basename(file) === "jsconfig.json" && { allowJs: true }),
    ...inherited.options,
  };
  const lists = Object.entries({ exclude: asStrings([options.outDir, options.declarationDir]), ...inherited.lists });
  const relative = (list: string[]) => list.map((each) => slashed(path.relative(folder, each)) || ".");
  const selection = {
    ...Object.fromEntries(lists.map(([name, list]) => [name, relative(list)])),
    compilerOptions: { allowJs: (options.allowJs ?? options.checkJs) === true },
  };
  const matches = createFilesMatcher({ path: slashed(file), config: selection });
  const references = [json.value.references ?? []].flat().flatMap((each) => asString(asObject(each).path) ?? []);
  return {
    file,
    options,
    pathsFolder: inherited.pathsFolder ?? folder,
    lists: inherited.lists,
    problems,
    references: references.map((each) => path.resolve(folder, each, each.endsWith(".json") ? "" : "tsconfig.json")),
    includes: (candidate) => matches(slashed(candidate)) !== undefined,
  };
}

/** Finds the nearest config that includes a file, either directly or through its project references. */
export function tsconfigOf(disk: Disk, file: string): Tsconfig | undefined {
  for (const folder of ancestors(path.dirname(file))) {
    for (const name of ["tsconfig.json", "jsconfig.json"]) {
      const [own, ...referenced] = withReferences(disk, path.join(folder, name));
      // As in `tsc -b`, a referenced project that includes the file takes precedence.
      const found = own && [...referenced.reverse(), own].find(({ includes }) => includes(file));
      if (found) return found;
    }
  }
  return undefined;
}

/** Returns a config and all that it references, directly or not. Each config comes before the configs it references. */
export function withReferences(disk: Disk, file: string): Tsconfig[] {
  const seen = new Set<string>();
  const visit = (next: string): Tsconfig[] => {
    const config = seen.size < seen.add(next).size ? readTsconfig(disk, next) : undefined;
    return config ? [...config.references.flatMap(visit), config] : [];
  };
  return visit(file).reverse();
}

/** Returns the build outputs of the `tsconfig.json` in a folder, and of the projects that it references. */
export function outputsIn(disk: Disk, folder: string): BuildOutput[] {
  return outputsOf(disk, path.join(folder, "tsconfig.json"));
}

export function outputsOf(disk: Disk, file: string): BuildOutput[] {
  return withReferences(disk, file).flatMap((config) => buildOutputs(config.options, path.dirname(config.file)));
}
