/** Reads a Deno project's compiler options from its `deno.json` files, or else from a `tsconfig.json`. */
import path from "node:path";
import { asObject, asString, asStrings, isObject, type JsonObject } from "../base/json.ts";
import { DENO_DEFAULTS, validOptions } from "../config/compiler-options.ts";
import type { DenoWorkspace } from "../config/deno-workspace.ts";
import { configFromOptions, pathsOf, type ProjectConfig } from "../config/project-config.ts";
import { type Tsconfig, withReferences } from "../config/tsconfig.ts";
import type { Disk } from "../files/disk.ts";
import { pathMatcher } from "../files/globs.ts";
import { isInside, relativeSpecifier } from "../files/paths.ts";
import type { JsonFile } from "../syntax/json-file.ts";

/**
 * The defaults for options from a `tsconfig.json`. They differ from those for a `deno.json`, because Deno assumes that
 * a tsconfig was written for a browser and for TypeScript 5, where `strict` is off by default.
 */
const TSCONFIG_DEFAULTS: JsonObject = {
  ...DENO_DEFAULTS,
  strict: false,
  noImplicitOverride: false,
  lib: ["deno.window", "deno.unstable", "dom", "node"],
};

/**
 * Returns a function that finds a file's tsconfig. Deno reads the tsconfig beside each `deno.json` or `package.json` of
 * the workspace.
 */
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

/** Applies the `compilerOptions` of each `deno.json` in order, so that a member's options override the workspace's. */
export function addDenoOptions(config: ProjectConfig, configs: JsonFile[]): void {
  let options = DENO_DEFAULTS;
  for (const denoJson of configs) {
    const { compilerOptions } = denoJson.value;
    const report = (name: string, message: string, isWrong: boolean) =>
      config.problems.push(denoJson.problem(["compilerOptions", name], message, isWrong ? "error" : "warning"));
    if (compilerOptions !== undefined && !isObject(compilerOptions))
      config.problems.push(denoJson.problem(["compilerOptions"], `"compilerOptions" must be an object.`));
    const own = validOptions(asObject(compilerOptions), report, "deno");
    options = { ...options, ...own };
    for (const [index, specifier] of asStrings(own.types).entries())
      config.types.push({ specifier, ...denoJson.spanOf(["compilerOptions", "types", index]) });
    const folder = path.dirname(denoJson.file);
    config.paths = pathsOf(own, folder) ?? config.paths;
    if (own.rootDirs) config.rootDirs = asStrings(own.rootDirs).map((each) => path.resolve(folder, each));
  }
  apply(config, options);
}

export function addTsconfigOptions(
  config: ProjectConfig,
  { file, options, pathsFolder, lists, problems }: Tsconfig,
): void {
  // A tsconfig normally has many options that Deno ignores, so they are not reported.
  const own = validOptions(options, () => {}, "deno");
  const listed = (lists.files ?? []).map((each) => relativeSpecifier(file, each));
  config.types = [...asStrings(own.types), ...listed].map((specifier) => ({ specifier, file, start: 0, end: 0 }));
  config.paths = pathsOf(own, pathsFolder);
  config.rootDirs = asStrings(own.rootDirs);
  // Deno skips the parts of a tsconfig that it cannot read, so these problems are only warnings.
  config.problems.push(...problems.map((problem) => ({ ...problem, severity: "warning" as const })));
  apply(config, { ...TSCONFIG_DEFAULTS, ...own });
}

function apply(config: ProjectConfig, options: JsonObject): void {
  Object.assign(config, configFromOptions(options));
  const resolution = asString(options.moduleResolution) ?? asString(options.module) ?? "nodenext";
  if (resolution.toLowerCase() === "nodenext") return;
  config.sloppyImports = true;
  config.hasNodeInterop = false;
}
