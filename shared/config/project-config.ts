import path from "node:path";
import { Computed } from "../base/change-tracking.ts";
import { asObject, asString, asStrings, type JsonObject } from "../base/json.ts";
import type { Problem } from "../base/problem.ts";
import type { Vendor } from "../cache/vendor.ts";
import type { Disk } from "../files/disk.ts";
import { EMPTY_IMPORT_MAP, type ImportMap } from "../syntax/import-map.ts";
import type { ConfigProblem, FileSpan, JsonFile } from "../syntax/json-file.ts";
import type { BuildOutput } from "./build-outputs.ts";
import { checkerOptions, DENO_DEFAULTS } from "./compiler-options.ts";
import type { Lockfile } from "./lockfile.ts";
import { Npmrc } from "./npmrc.ts";
import { Overrides } from "./overrides.ts";
import type { Platform } from "./platform.ts";

/** A package of a workspace, or one that `links` names. */
export interface Member {
  folder: string;
  version: string | undefined;
  exports: Map<string, string>;
}

/** A specifier that a configuration file holds, resolved as if that file imported it. */
export interface ConfigImport extends FileSpan {
  specifier: string;
}

/** What a tsconfig says about finding files. */
export interface TscRules {
  /** The project's release of TypeScript, if it names one. */
  major: number | undefined;
  /** The folder of that release's `lib.dom.d.ts` and the like, if it is older than the engines and they can read it. */
  libraries: string | undefined;
  includes(file: string): boolean;
  /** The absolute paths and globs of `include`, and the paths of `files`. */
  searched: string[];
  files: string[];
  typeRoots: string[];
  /** Besides `types`, `import` or `require`, and `default`. */
  conditions: string[];
  /** `moduleSuffixes`. */
  suffixes: string[];
  /** Under `node16` and `nodenext`, a file is an ES module or CommonJS as it is in Node. */
  resolvesAsNode: boolean;
  ignoresExports: boolean;
  readsJavaScript: boolean;
  /** Whether `import "a"` is an error if there is no `a`. */
  checksSideEffects: boolean;
}

/** All that configuration says about a group of files. Files with the same `key` are checked as one program. */
export interface ProjectConfig {
  key: string;
  /** What governs it: a `deno.json`, a page, a `tsconfig.json` or `jsconfig.json`, or nothing. */
  kind: "deno" | "page" | "node" | "inferred";
  root: string;
  configFile?: string;
  problems: ConfigProblem[];

  importMap: ImportMap;
  /** The files that the import map is written in, the outermost first. */
  importMapFiles: JsonFile[];
  /** The URL of the import map, if it is a remote one. */
  importMapUrl?: string;
  /** The import map's names for single modules. */
  mapped: ConfigImport[];
  members: Map<string, Member>;
  /** The folders of workspace packages that have a `package.json`. */
  npmMembers: Map<string, string>;
  /** The npm packages that the import map and `package.json` ask for. */
  npmRanges: Map<string, string>;
  /** The `package.json` files whose dependencies it may import. */
  manifests: string[];
  /** Where it and the projects that it refers to are built. */
  outputs: BuildOutput[];
  usesNodeModules: boolean;
  /** Deno fills `node_modules` from the lockfile. Otherwise what is installed counts, whatever that says. */
  managesNodeModules?: boolean;
  sloppyImports: boolean;
  /** An ES module's default import from a CommonJS package is its `module.exports`, as in Node and Deno. */
  hasNodeInterop: boolean;
  /** The ranges of `catalog:`, by `<catalog> <package>`. */
  catalogs: Map<string, string>;
  overrides: Overrides;
  /** The `minimumDependencyAge` of `deno.json`. */
  minimumAge?: unknown;
  /** Why an import map that a URL names is not in use yet. */
  missingImportMap?: Problem;
  /** Only in a Node project. */
  tsc?: TscRules;
  rootDirs: string[];
  paths?: { base: string; patterns: JsonObject; hasBaseUrl: boolean };
  lockfile?: Lockfile;
  vendor?: Vendor;
  npmrc(): Npmrc;

  compilerOptions: JsonObject;
  /** TypeScript's libraries, Deno's and `node`. Undefined means Deno's default. */
  lib: string[] | undefined;
  types: ConfigImport[];
  jsx: { isAutomatic: boolean; source: string; typesSource: string | undefined; runtime: string };
  /** A page's scripts. */
  entries?: string[];
  /** Part of its import map cannot be read, so a name that is not in it may be right all the same. */
  hasIncompleteImportMap?: boolean;
  /** A server chooses the URLs of its scripts, so that only the import map's names are sure to lead to them. */
  hasServedUrls?: boolean;

  platform?: Platform;
  /** The folders that hold a platform's files. */
  folders?: string[];
  /** Files that auto-import offers, though they are not the project's own. */
  sharedFiles?(): string[];
}

export const BROWSER_LIB = ["esnext", "dom", "dom.iterable", "dom.asynciterable"];

/** A scope with nothing configured, for each kind to add to. */
export function defaultProjectConfig(
  disk: Disk,
  key: string,
  kind: ProjectConfig["kind"],
  root: string,
): ProjectConfig {
  const npmrc = new Computed<string, Npmrc>();
  return {
    key,
    kind,
    root,
    problems: [],
    importMap: EMPTY_IMPORT_MAP,
    importMapFiles: [],
    mapped: [],
    members: new Map(),
    npmMembers: new Map(),
    npmRanges: new Map(),
    manifests: [],
    outputs: [],
    usesNodeModules: false,
    sloppyImports: false,
    hasNodeInterop: kind === "deno" || kind === "inferred",
    catalogs: new Map(),
    overrides: new Overrides(),
    rootDirs: [],
    npmrc: () => npmrc.get(root, () => Npmrc.ofProject(disk, root)),
    types: [],
    ...optionsPart(DENO_DEFAULTS),
  };
}

/** The part of a scope that comes from valid `compilerOptions`. */
export function optionsPart(options: JsonObject): Pick<ProjectConfig, "compilerOptions" | "lib" | "jsx"> {
  const mode = asString(options.jsx) ?? "";
  return {
    compilerOptions: checkerOptions(options),
    lib: options.lib ? asStrings(options.lib).map((name) => name.toLowerCase()) : undefined,
    jsx: {
      isAutomatic: /^(react-jsx|precompile)/.test(mode) || options.jsxImportSource !== undefined,
      source: asString(options.jsxImportSource) ?? "react",
      typesSource: asString(options.jsxImportSourceTypes),
      runtime: mode === "react-jsxdev" ? "jsx-dev-runtime" : "jsx-runtime",
    },
  };
}

export function pathsOf({ paths, baseUrl }: JsonObject, folder: string): ProjectConfig["paths"] {
  if (!paths && baseUrl === undefined) return undefined;
  return {
    base: path.resolve(folder, asString(baseUrl) ?? "."),
    patterns: asObject(paths),
    hasBaseUrl: baseUrl !== undefined,
  };
}
