/** Where a Deno project's compiler options come from: its `deno.json` files, or else a `tsconfig.json`. */
import path from "node:path";
import { asObject, asString, asStrings, isObject, type JsonObject } from "../base/json.ts";
import { DENO_DEFAULTS, validOptions } from "../config/compiler-options.ts";
import type { DenoWorkspace } from "../config/deno-workspace.ts";
import { optionsPart, pathsOf, type Scope } from "../config/project-config.ts";
import { type Tsconfig, withReferences } from "../config/tsconfig.ts";
import type { Disk } from "../files/disk.ts";
import { pathMatcher } from "../files/globs.ts";
import { isInside, relativeSpecifier } from "../files/paths.ts";
import type { JsonFile } from "../syntax/json-file.ts";

/** Deno takes a `tsconfig.json` for one that was written for a browser and for TypeScript 5. */
const TSCONFIG_DEFAULTS: JsonObject = {
  ...DENO_DEFAULTS,
  strict: false,
  noImplicitOverride: false,
  lib: ["deno.window", "deno.unstable", "dom", "node"],
};

/** Finds a file's tsconfig. Deno reads the one beside each `deno.json` or `package.json` of the workspace. */
export function tsconfigFinder(disk: Disk, { root, members }: DenoWorkspace): (file: string) => Tsconfig | undefined {
  const folders = [path.dirname(root.file), ...members.map(({ folder }) => folder)];
  const configs = folders
    .map((folder) => path.join(folder, "tsconfig.json"))
    .sort((a, b) => (a.replaceAll(path.sep, "\0") < b.replaceAll(path.sep, "\0") ? -1 : 1))
    .flatMap((file) => withReferences(disk, file).reverse());
  const matchers = configs.map((config) => {
    const folder = path.dirname(config.file);
    const { files, include, exclude = [] } = config.lists;
    const matcher = (list: string[]) =>
      pathMatcher(
        folder,
        list.map((each) => path.relative(folder, each) || "."),
      );
    const [isIncluded, isExcluded] = [matcher(include ?? []), matcher(exclude)];
    const includes = (file: string) =>
      files?.includes(file) || (!isExcluded(file) && (files || include ? isIncluded(file) : isInside(folder, file)));
    return { config, includes };
  });
  return (file) => matchers.find(({ includes }) => includes(file))?.config;
}

/** A member's options lie over those of the workspace. */
export function addDenoOptions(scope: Scope, configs: JsonFile[]): void {
  let options = DENO_DEFAULTS;
  for (const config of configs) {
    const { compilerOptions } = config.value;
    const complain = (name: string, message: string, isWrong: boolean) =>
      scope.problems.push(config.problem(["compilerOptions", name], message, isWrong ? "error" : "warning"));
    if (compilerOptions !== undefined && !isObject(compilerOptions))
      scope.problems.push(config.problem(["compilerOptions"], `"compilerOptions" must be an object.`));
    const own = validOptions(asObject(compilerOptions), complain, "deno");
    options = { ...options, ...own };
    for (const [index, specifier] of asStrings(own.types).entries())
      scope.types.push({ specifier, ...config.place(["compilerOptions", "types", index]) });
    const folder = path.dirname(config.file);
    scope.paths = pathsOf(own, folder) ?? scope.paths;
    if (own.rootDirs) scope.rootDirs = asStrings(own.rootDirs).map((each) => path.resolve(folder, each));
  }
  apply(scope, options);
}

export function addTsconfigOptions(scope: Scope, { file, options, pathsFolder, lists, problems }: Tsconfig): void {
  // A tsconfig has many options that Deno ignores, and they are no mistake there.
  const own = validOptions(options, () => {}, "deno");
  const listed = (lists.files ?? []).map((each) => relativeSpecifier(file, each));
  scope.types = [...asStrings(own.types), ...listed].map((specifier) => ({ specifier, file, start: 0, end: 0 }));
  scope.paths = pathsOf(own, pathsFolder);
  scope.rootDirs = asStrings(own.rootDirs);
  // Deno goes on without what it cannot read of a tsconfig.
  scope.problems.push(...problems.map((problem) => ({ ...problem, severity: "warning" as const })));
  apply(scope, { ...TSCONFIG_DEFAULTS, ...own });
}

function apply(scope: Scope, options: JsonObject): void {
  Object.assign(scope, optionsPart(options));
  const resolution = asString(options.moduleResolution) ?? asString(options.module) ?? "nodenext";
  if (resolution.toLowerCase() === "nodenext") return;
  scope.sloppyImports = true;
  scope.hasNodeInterop = false;
}
