import path from "node:path";
import { asString, asStrings, isObject, stringEntries } from "../base/json.ts";
import { isHttp, parseUrl } from "../base/url.ts";
import { Vendor } from "../cache/vendor.ts";
import type { DenoWorkspace, MemberFolder } from "../config/deno-workspace.ts";
import { addDependencies, readCatalogs } from "../config/dependencies.ts";
import { readLockfile } from "../config/lockfile.ts";
import { Overrides } from "../config/overrides.ts";
import { readPackageJson } from "../config/package-json.ts";
import { defaultProjectConfig, type ProjectConfig } from "../config/project-config.ts";
import type { Tsconfig } from "../config/tsconfig.ts";
import type { Disk } from "../files/disk.ts";
import { pathOfUrl, urlOfPath } from "../files/paths.ts";
import { permissionProblem } from "../files/read.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import { JsonFile, readJsonFile } from "../syntax/json-file.ts";
import { addDenoOptions, addTsconfigOptions } from "./deno-options.ts";
import { addImportMap, type ImportMapSource } from "./import-map-file.ts";

/**
 * Import maps from outside a project's own files. `override`, such as the `importMap` setting, replaces the project's
 * map. `fallback`, the `deno.importMap` setting, applies if the project has none.
 */
export interface ImportMapSettings {
  override?: ImportMapSource;
  fallback?: ImportMapSource;
}

/**
 * Builds the config of a Deno project. All members of a workspace share one project, except where a member's
 * `deno.json` or a tsconfig has its own compiler options. That file is then passed in `own`.
 */
export function denoProjectConfig(
  sources: ModuleSources,
  workspace: DenoWorkspace,
  own: { member?: JsonFile; tsconfig?: Tsconfig },
  mapSettings: ImportMapSettings,
): ProjectConfig {
  const { disk } = sources;
  const { root } = workspace;
  const { value } = root;
  const folder = path.dirname(root.file);
  const config = defaultProjectConfig(disk, denoProjectKey(workspace, own), "deno", folder);
  config.configFile = (own.member ?? root).file;
  config.problems.push(...root.syntaxProblems, ...workspace.problems);
  config.minimumAge = value.minimumDependencyAge;
  config.sloppyImports = asStrings(value.unstable).includes("sloppy-imports");
  addRootManifest(disk, config, workspace);

  const rootMap = mapSettings.override ?? importMapOf(disk, root, config) ?? mapSettings.fallback;
  if (rootMap instanceof JsonFile && rootMap !== root) config.problems.push(...rootMap.syntaxProblems);
  addImportMap(sources, config, rootMap ?? root);
  addPackage(disk, config, { folder, denoJson: root });
  for (const other of [...workspace.members, ...workspace.links]) {
    const map = other.denoJson && importMapOf(disk, other.denoJson, config);
    const read = new Set([other.denoJson, map].filter((each) => each instanceof JsonFile));
    config.problems.push(...[...read].flatMap(({ syntaxProblems }) => syntaxProblems));
    if (map) addImportMap(sources, config, map, other.folder);
    addPackage(disk, config, other);
  }
  if (own.tsconfig) addTsconfigOptions(config, own.tsconfig);
  else addDenoOptions(config, own.member ? [root, own.member] : [root]);

  const lock = isObject(value.lock) ? value.lock.path : value.lock;
  if (lock !== false) config.lockfile = readLockfile(disk.stat(path.resolve(folder, asString(lock) ?? "deno.lock")));
  config.problems.push(...(config.lockfile?.problems ?? []));
  if (value.vendor === true) config.vendor = new Vendor(path.join(folder, "vendor"), disk);
  const hasManifest = [folder, ...workspace.members.map((each) => each.folder)].some((each) =>
    disk.isFile(path.join(each, "package.json")),
  );
  config.managesNodeModules = value.nodeModulesDir === "auto" || value.nodeModulesDir === true;
  config.usesNodeModules =
    value.nodeModulesDir === undefined
      ? hasManifest || value.vendor === true
      : ![false, "none"].includes(value.nodeModulesDir as string);
  return config;
}

export function denoProjectKey({ root }: DenoWorkspace, own: { member?: JsonFile; tsconfig?: Tsconfig }): string {
  return own.tsconfig ? `${root.file} with ${own.tsconfig.file}` : (own.member ?? root).file;
}

/** Adds the catalogs and overrides of the workspace's root, which apply to all members. */
export function addRootManifest(disk: Disk, config: ProjectConfig, { root }: DenoWorkspace): void {
  const manifest = readPackageJson(disk.stat(path.join(path.dirname(root.file), "package.json")));
  config.catalogs = readCatalogs(manifest ?? {}, root.value);
  config.overrides = new Overrides(manifest);
}

/** Returns the `deno.json` itself if it has `imports` or `scopes`, or else the file or URL in its `importMap`. */
function importMapOf(disk: Disk, denoJson: JsonFile, config: ProjectConfig): ImportMapSource | undefined {
  const { imports, scopes, importMap } = denoJson.value;
  if (imports !== undefined || scopes !== undefined) return denoJson;
  if (importMap === undefined) return undefined;
  if (typeof importMap === "string" && isHttp(importMap)) return importMap;
  const file =
    typeof importMap === "string" ? pathOfUrl(parseUrl(importMap, urlOfPath(denoJson.file))?.href ?? "") : undefined;
  const found = file === undefined ? undefined : readJsonFile(disk.stat(file));
  if (!found)
    config.problems.push(
      denoJson.problem(
        ["importMap"],
        (file && permissionProblem(file)) ||
          `The import map ${JSON.stringify(importMap)} is not a file. "importMap" must be the path or the URL of one.`,
      ),
    );
  return found;
}

export function addPackage(disk: Disk, config: ProjectConfig, { folder, denoJson }: MemberFolder): void {
  const { name, version, exports } = denoJson?.value ?? {};
  if (typeof name === "string" && exports) {
    config.members.set(name, {
      folder,
      version: asString(version),
      exports: stringEntries(typeof exports === "string" ? { ".": exports } : exports),
    });
  }
  const manifest = readPackageJson(disk.stat(path.join(folder, "package.json")));
  if (typeof manifest?.name === "string" && folder !== config.root) config.npmMembers.set(manifest.name, folder);
  addDependencies(disk, config, folder);
}
