import path from "node:path";
import { createFilesMatcher } from "get-tsconfig";
import type { Disk, DiskFile } from "../files/disk.ts";
import { ancestors, slashed } from "../files/paths.ts";
import { readFolder } from "../files/read.ts";
import { asObject, asString, asStrings, type JsonObject } from "../json.ts";
import { type BuildOutput, buildOutputs } from "./build-outputs.ts";
import { validOptions } from "./compiler-options.ts";
import { pathsOf } from "./deno-scope.ts";
import { type ConfigProblem, type JsonFile, readJsonFile } from "./json-file.ts";
import { BROWSER_LIB, optionsPart, plainScope, type Scope } from "./scope.ts";
import { withBases } from "./tsconfig-extends.ts";

/** A `tsconfig.json` or `jsconfig.json`, with what it extends. */
export interface Tsconfig {
  file: string;
  options: JsonObject;
  /** The folder from which `paths` count. */
  pathsFolder: string;
  references: string[];
  problems: ConfigProblem[];
  includes(file: string): boolean;
}

/** Each config, with the files that were read for it. */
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
  const inherited = withBases(json, stat, (reason) =>
    problems.push(json.problem(["extends"], `What this extends is ignored: ${reason}`, "warning")),
  );
  const options: JsonObject = {
    ...(path.basename(file) === "jsconfig.json" && { allowJs: true }),
    ...inherited.options,
  };
  const lists = Object.entries({ exclude: asStrings([options.outDir]), ...inherited.lists });
  const relative = (list: string[]) => list.map((each) => slashed(path.relative(folder, each)) || ".");
  const selection = {
    ...Object.fromEntries(lists.map(([name, list]) => [name, relative(list)])),
    compilerOptions: { allowJs: options.allowJs === true },
  };
  const matches = createFilesMatcher({ path: slashed(file), config: selection });
  const references = [json.value.references ?? []].flat().flatMap((each) => asString(asObject(each).path) ?? []);
  return {
    file,
    options,
    pathsFolder: inherited.pathsFolder ?? folder,
    problems,
    references: references.map((each) => path.resolve(folder, each, each.endsWith(".json") ? "" : "tsconfig.json")),
    includes: (candidate) => matches(slashed(candidate)) !== undefined,
  };
}

/** The nearest config that includes a file, itself or through a reference. */
export function tsconfigOf(disk: Disk, file: string): Tsconfig | undefined {
  for (const folder of ancestors(path.dirname(file))) {
    for (const name of ["tsconfig.json", "jsconfig.json"]) {
      const config = readTsconfig(disk, path.join(folder, name));
      const referenced = config?.references.flatMap((reference) => readTsconfig(disk, reference) ?? []) ?? [];
      const found = config && [config, ...referenced].find(({ includes }) => includes(file));
      if (found) return found;
    }
  }
  return undefined;
}

/** What the tsconfig in a folder builds, itself or through its references. */
export function outputsIn(disk: Disk, folder: string): BuildOutput[] {
  return outputsOf(disk, path.join(folder, "tsconfig.json"));
}

function outputsOf(disk: Disk, file: string): BuildOutput[] {
  const [files, outputs]: [Set<string>, BuildOutput[]] = [new Set([file]), []];
  for (const next of files) {
    const config = readTsconfig(disk, next);
    outputs.push(...buildOutputs(config?.options ?? {}, path.dirname(next)));
    for (const reference of config?.references ?? []) files.add(reference);
  }
  return outputs;
}

/** A Node project's files, for editors that send them to us. They see nothing of Deno. */
export function nodeScope(disk: Disk, { file, options, pathsFolder, problems }: Tsconfig): Scope {
  const root = path.dirname(file);
  // A tsconfig has many options about output, which are no mistake there.
  const valid = validOptions(options, () => {});
  const part = optionsPart({
    ...valid,
    moduleDetection: asString(options.moduleDetection) ?? "auto",
    isolatedModules: options.isolatedModules === true,
  });
  const installed = () => [...ancestors(root)].flatMap((folder) => installedTypes(disk, folder));
  const types = valid.types ? asStrings(valid.types) : installed();
  return {
    ...plainScope(disk, file, "node", root),
    ...part,
    configFile: file,
    problems: [...problems],
    lib: part.lib ?? BROWSER_LIB,
    types: types.map((specifier) => ({ specifier, file, start: 0, end: 0 })),
    paths: pathsOf(valid, pathsFolder),
    manifests: [...ancestors(root)]
      .map((folder) => path.join(folder, "package.json"))
      .filter((manifest) => disk.isFile(manifest))
      .slice(0, 1),
    outputs: outputsOf(disk, file),
    usesNodeModules: true,
    sloppyImports: true,
    resolvesAsNode: /^node(1[68]|20|next)$/i.test(asString(options.moduleResolution ?? options.module) ?? ""),
  };
}

function installedTypes(disk: Disk, folder: string): string[] {
  const types = path.join(folder, "node_modules", "@types");
  return disk.stat(types).kind === "folder"
    ? readFolder(types).flatMap(({ name }) => (name.startsWith(".") ? [] : [name]))
    : [];
}
