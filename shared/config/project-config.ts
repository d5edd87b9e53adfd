/**
 * `ProjectConfig` is the common form of every kind of configuration, so that the resolver and TypeScript need not know
 * the formats. The other files in `config/` parse the formats, and `discovery/` builds a `ProjectConfig` from them.
 */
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

/** A Deno package that is a workspace member or is listed in `links`. */
export interface Member {
  folder: string;
  version: string | undefined;
  /** The exported file for each subpath, relative to `folder`. */
  exports: Map<string, string>;
}

/** A specifier in a configuration file. It is resolved as if that file imported it. */
export interface ConfigImport extends FileSpan {
  specifier: string;
}

/** The options of a tsconfig that decide which files a Node project includes and how it resolves imports. */
export interface TscRules {
  /** The major version of TypeScript that the project has installed or depends on, if any. */
  major: number | undefined;
  /** The folder with the installed `lib.*.d.ts` files, if `major` is 5. They replace those of urlsense's TypeScript. */
  libraries: string | undefined;
  includes(file: string): boolean;
  /** The paths and globs of `include`, made absolute. */
  includeGlobs: string[];
  /** The paths of `files`, made absolute. */
  files: string[];
  typeRoots: string[];
  /** The active `exports` conditions, in addition to `types`, `import` or `require`, and `default`. */
  conditions: string[];
  /** The value of `moduleSuffixes`. */
  suffixes: string[];
  /** True under `node16` and `nodenext`, where Node's rules decide whether a file is an ES module or CommonJS. */
  resolvesAsNode: boolean;
  /** True under `node10` resolution, or if `resolvePackageJsonExports` is off. */
  ignoresExports: boolean;
  /** Whether TypeScript infers types from the project's JavaScript files (`allowJs`). */
  readsJavaScript: boolean;
  /** Whether a side-effect import such as `import "a"` is an error if `a` does not resolve. */
  checksSideEffects: boolean;
}

/**
 * The complete configuration of a group of files. Files whose configs have the same `key` are checked as one program.
 */
export interface ProjectConfig {
  /** Identifies the project. It stays the same when an edit of the configuration replaces this object. */
  key: string;
  /**
   * The source of the configuration: a `deno.json`, a page or a site for browsers, a `tsconfig.json` or `jsconfig.json`
   * (`node`), or no configuration file at all (`inferred`).
   */
  kind: "deno" | "page" | "node" | "inferred";
  /** The project's folder. For a member of a Deno workspace, this is the workspace's root. */
  root: string;
  /** The main configuration file, or the page. Undefined if the project has neither. */
  configFile?: string;
  /** Problems in the configuration files. */
  problems: ConfigProblem[];

  /** All of the project's import maps, merged. The map of a workspace member is a scope in it. */
  importMap: ImportMap;
  /** The local files that the import map was read from, outermost first. */
  importMapFiles: JsonFile[];
  /** The URL of the import map, if it is remote. */
  importMapUrl?: string;
  /** The keys in each import map's `imports` that map a single module, and not a prefix. `scopes` are left out. */
  mapped: ConfigImport[];
  /** The Deno packages of the workspace, including linked packages, by name. */
  members: Map<string, Member>;
  /** The folder of each workspace package that has a `package.json`, by package name. */
  npmMembers: Map<string, string>;
  /** The version range of each npm package in the import map or in `package.json`, by package name. */
  npmRanges: Map<string, string>;
  /** The paths of the `package.json` files whose dependencies the project may import. */
  manifests: string[];
  /** The output folders of the project and of the projects that it references. */
  outputs: BuildOutput[];
  /** Whether npm packages are looked up in `node_modules` before Deno's cache. */
  usesNodeModules: boolean;
  /**
   * Set if Deno installs `node_modules` from the lockfile, so that a package there is used only if it has the locked
   * version. Otherwise the installed version wins over the locked one.
   */
  managesNodeModules?: boolean;
  /** Whether an import may omit its extension, refer to a folder, or use `.js` for a `.ts` file. */
  sloppyImports: boolean;
  /** Whether the default import of a CommonJS package is its `module.exports`, as in Node and Deno. */
  hasNodeInterop: boolean;
  /** The ranges that `catalog:` refers to, keyed by `<catalog> <package>`. */
  catalogs: Map<string, string>;
  overrides: Overrides;
  /** The `minimumDependencyAge` of `deno.json`. */
  minimumAge?: unknown;
  /** Why the remote import map could not be loaded, for example because it has not been downloaded yet. */
  missingImportMap?: Problem;
  /** Set only for a Node project. */
  tsc?: TscRules;
  /** `compilerOptions.rootDirs`, as absolute paths. */
  rootDirs: string[];
  /** `compilerOptions.paths`. Its targets are relative to `base`, which is the `baseUrl` if there is one. */
  paths?: { base: string; patterns: JsonObject; hasBaseUrl: boolean };
  lockfile?: Lockfile;
  /** Set if `deno.json` has `"vendor": true`. */
  vendor?: Vendor;
  /** Returns the current npm settings. They are read on first use. */
  npmrc(): Npmrc;

  /** The options that TypeScript checks with. They exclude `lib`, and the options that the resolver implements. */
  compilerOptions: JsonObject;
  /** `compilerOptions.lib`: TypeScript's libraries, Deno's libraries and `node`. Undefined means Deno's default. */
  lib: string[] | undefined;
  /** The modules that are always loaded for their global types, as by `compilerOptions.types`. */
  types: ConfigImport[];
  /** If `isAutomatic` is set, every JSX file implicitly imports `<source>/<runtime>`. */
  jsx: { isAutomatic: boolean; source: string; typesSource: string | undefined; runtime: string };
  /** For a page: the local scripts that it loads, directly or through imports. */
  entries?: string[];
  /**
   * Set if the import map is not fully known, as in a server-side template. An unmapped specifier may then be valid,
   * and is not reported.
   */
  hasIncompleteImportMap?: boolean;
  /**
   * Set if a web server chooses the scripts' URLs, as for a template or Rails. Only the specifiers in the import map
   * are then sure to work in the browser.
   */
  hasServedUrls?: boolean;

  /** The platform that the project's code runs on, such as Supabase or k6, if any. */
  platform?: Platform;
  /**
   * Set with `platform`: the folders with the user's code for it, such as a Supabase function's folder. Empty if that
   * code may be anywhere.
   */
  folders?: string[];
  /** Returns files outside the project that auto-import should offer. */
  sharedFiles?(): string[];
}

export const BROWSER_LIB = ["esnext", "dom", "dom.iterable", "dom.asynciterable"];

/** Returns a config with default values, which each kind of project then fills in. */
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
    ...configFromOptions(DENO_DEFAULTS),
  };
}

/** Returns the fields of a project config that derive from `compilerOptions`. The options must be validated already. */
export function configFromOptions(options: JsonObject): Pick<ProjectConfig, "compilerOptions" | "lib" | "jsx"> {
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
