import path from "node:path";
import { createFilesMatcher, parseTsconfig, type TsConfigJsonResolved } from "get-tsconfig";
import { derived, type Disk } from "../files/disk.ts";
import { ancestors, slashed } from "../files/paths.ts";
import { readFolder } from "../files/read.ts";
import { asObject, asString, asStrings, type JsonObject } from "../json.ts";
import { describeError } from "../problem.ts";
import { validOptions } from "./compiler-options.ts";
import { pathsOf } from "./deno-scope.ts";
import { type ConfigProblem, JsonFile } from "./json-file.ts";
import { BROWSER_LIB, optionsPart, plainScope, type Scope } from "./scope.ts";

/** A `tsconfig.json` or `jsconfig.json`, with what it extends. */
export interface Tsconfig {
  file: string;
  options: JsonObject;
  references: string[];
  problems: ConfigProblem[];
  includes(file: string): boolean;
}

const readTsconfig = derived((text, file): Tsconfig => {
  const json = new JsonFile(text, file);
  const problems = [...json.syntaxProblems];
  let config = json.value as TsConfigJsonResolved;
  try {
    if (json.value.extends && !problems.length) config = parseTsconfig(file);
  } catch (error) {
    problems.push(json.problem(["extends"], `What this extends is ignored: ${describeError(error)}`, "warning"));
  }
  const options = {
    ...(path.basename(file) === "jsconfig.json" && { allowJs: true }),
    ...asObject(config.compilerOptions),
  };
  const lists = Object.entries({ files: config.files, include: config.include, exclude: config.exclude }).filter(
    ([, list]) => list,
  );
  const selection = {
    ...Object.fromEntries(lists.map(([name, list]) => [name, asStrings(list)])),
    compilerOptions: { allowJs: options.allowJs === true },
  };
  const matches = createFilesMatcher({ path: slashed(file), config: selection });
  const references = [config.references ?? []].flat().flatMap((reference) => asString(asObject(reference).path) ?? []);
  return {
    file,
    options,
    problems,
    references: references.map((reference) =>
      path.resolve(path.dirname(file), reference, reference.endsWith(".json") ? "" : "tsconfig.json"),
    ),
    includes: (candidate) => matches(slashed(candidate)) !== undefined,
  };
});

/** The nearest config that includes a file, itself or through a reference. */
export function tsconfigOf(disk: Disk, file: string): Tsconfig | undefined {
  for (const folder of ancestors(path.dirname(file))) {
    for (const name of ["tsconfig.json", "jsconfig.json"]) {
      const config = readTsconfig(disk.stat(path.join(folder, name)));
      const referenced = config?.references.flatMap((reference) => readTsconfig(disk.stat(reference)) ?? []) ?? [];
      const found = config && [config, ...referenced].find(({ includes }) => includes(file));
      if (found) return found;
    }
  }
  return undefined;
}

/** A Node project's files, for editors that send them to us. They see nothing of Deno. */
export function nodeScope(disk: Disk, { file, options, problems }: Tsconfig): Scope {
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
    paths: pathsOf(valid, root),
    usesNodeModules: true,
    sloppyImports: true,
  };
}

function installedTypes(disk: Disk, folder: string): string[] {
  const types = path.join(folder, "node_modules", "@types");
  return disk.stat(types).kind === "folder"
    ? readFolder(types).flatMap(({ name }) => (name.startsWith(".") ? [] : [name]))
    : [];
}
