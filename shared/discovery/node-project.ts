/** Builds the config of a Node project, reading its tsconfig as `tsc` does. Nothing of Deno applies to it. */
import path from "node:path";
import coerce from "semver/functions/coerce.js";
import { asObject, asString, asStrings, type JsonObject } from "../base/json.ts";
import { validOptions } from "../config/compiler-options.ts";
import { readPackageJson } from "../config/package-json.ts";
import { configFromOptions, defaultProjectConfig, pathsOf, type ProjectConfig } from "../config/project-config.ts";
import { outputsOf, type Tsconfig } from "../config/tsconfig.ts";
import type { Disk } from "../files/disk.ts";
import { ancestors } from "../files/paths.ts";

const NODE_MODULE = /^node(1[68]|20|next)$/;
/** Flags that `tsc` supports and Deno does not, and that affect which errors are reported. */
const FLAGS = ["allowUmdGlobalAccess", "allowArbitraryExtensions", "isolatedModules", "noCheck", "preserveConstEnums"];
const HOST_LIBRARIES = ["dom", "dom.iterable", "dom.asynciterable", "scripthost", "webworker.importscripts"];

export function nodeProjectConfig(disk: Disk, tsconfig: Tsconfig): ProjectConfig {
  const { file, options, pathsFolder, problems } = tsconfig;
  const root = path.dirname(file);
  const word = (name: string) => asString(options[name])?.toLowerCase();
  // TypeScript 6 changed several defaults, so they depend on the version that the project uses.
  const major = typeScriptMajor(disk, root);
  const isOld = major !== undefined && major < 6;
  // A tsconfig normally has many options about output, so ignored options are not reported.
  const valid = validOptions(options, () => {});
  const part = configFromOptions({
    ...(isOld && { strict: false }),
    ...valid,
    ...Object.fromEntries(FLAGS.map((name) => [name, options[name] === true])),
    moduleDetection: word("moduleDetection") ?? (NODE_MODULE.test(word("module") ?? "") ? "force" : "auto"),
  });
  const module = [word("module"), word("moduleResolution")].find((each) => NODE_MODULE.test(each ?? ""));
  const implied = module === "nodenext" ? "esnext" : module === "node20" ? "es2023" : module ? "es2022" : undefined;
  // Raise an older target to ES2015, the oldest that urlsense's TypeScript supports.
  const target = (word("target") ?? implied ?? (isOld ? "es2015" : "es2025")).replace(/^es[356]$/, "es2015");
  if (/^es(20\d\d|next)$/.test(target)) part.compilerOptions.target = target;
  if (module)
    Object.assign(part.compilerOptions, { module, moduleResolution: module === "nodenext" ? module : "node16" });

  const typeRoots = options.typeRoots
    ? asStrings(options.typeRoots)
    : [...ancestors(root)].map((folder) => path.join(folder, "node_modules", "@types"));
  const listed = valid.types ? asStrings(valid.types) : major === undefined || isOld ? ["*"] : [];
  const types = listed.flatMap((name) => (name === "*" ? typeRoots.flatMap((each) => typesIn(disk, each)) : [name]));
  const resolution = word("moduleResolution") ?? (isOld && !module && word("module") !== "preserve" ? "node" : "");
  return {
    ...defaultProjectConfig(disk, file, "node", root),
    ...part,
    configFile: file,
    problems: [...problems],
    lib: part.lib ?? [String(part.compilerOptions.target), ...HOST_LIBRARIES],
    types: [...new Set(types)].map((specifier) => ({ specifier, file, start: 0, end: 0 })),
    paths: pathsOf(valid, pathsFolder),
    rootDirs: asStrings(valid.rootDirs),
    manifests: [...ancestors(root)]
      .map((folder) => path.join(folder, "package.json"))
      .filter((manifest) => disk.isFile(manifest))
      .slice(0, 1),
    outputs: outputsOf(disk, file),
    usesNodeModules: true,
    sloppyImports: true,
    hasNodeInterop: false,
    tsc: {
      major,
      libraries: major === 5 ? librariesAbove(disk, root) : undefined,
      includes: tsconfig.includes,
      includeGlobs: tsconfig.lists.include ?? (tsconfig.lists.files ? [] : [root]),
      files: tsconfig.lists.files ?? [],
      typeRoots,
      conditions: [...(module ? ["node"] : []), ...asStrings(options.customConditions)],
      suffixes: options.moduleSuffixes ? asStrings(options.moduleSuffixes) : [""],
      resolvesAsNode: module !== undefined,
      ignoresExports: /^node(10)?$/.test(resolution) || options.resolvePackageJsonExports === false,
      readsJavaScript: (options.allowJs ?? options.checkJs) === true,
      checksSideEffects: (options.noUncheckedSideEffectImports ?? !isOld) === true,
    },
  };
}

/** Returns the major version of the installed TypeScript, or else of the version that a `package.json` depends on. */
function typeScriptMajor(disk: Disk, root: string): number | undefined {
  const read = (...parts: string[]): JsonObject =>
    readPackageJson(disk.stat(path.join(...parts, "package.json"))) ?? {};
  const folders = [...ancestors(root)];
  const installed = folders.map((folder) => read(folder, "node_modules", "typescript").version);
  const asked = folders.flatMap((folder) => {
    const { dependencies, devDependencies } = read(folder);
    return [asObject(devDependencies).typescript, asObject(dependencies).typescript];
  });
  return [...installed, ...asked].map((each) => coerce(asString(each))?.major).find(Boolean);
}

function librariesAbove(disk: Disk, root: string): string | undefined {
  const folders = [...ancestors(root)].map((folder) => path.join(folder, "node_modules", "typescript", "lib"));
  return folders.find((folder) => disk.isFile(path.join(folder, "lib.es5.d.ts")));
}

function typesIn(disk: Disk, folder: string): string[] {
  const { folders, links } = disk.list(folder);
  return [...folders, ...links].sort();
}
