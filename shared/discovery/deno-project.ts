import path from "node:path";
import { asString, asStrings, isObject, stringEntries } from "../base/json.ts";
import { isHttp, parseUrl } from "../base/url.ts";
import { Vendor } from "../cache/vendor.ts";
import type { DenoWorkspace, MemberFolder } from "../config/deno-workspace.ts";
import { addDependencies, readCatalogs } from "../config/dependencies.ts";
import { readLockfile } from "../config/lockfile.ts";
import { Overrides } from "../config/overrides.ts";
import { readManifest } from "../config/package-json.ts";
import { plainScope, type Scope } from "../config/project-config.ts";
import type { Tsconfig } from "../config/tsconfig.ts";
import type { Disk } from "../files/disk.ts";
import { pathOfUrl, urlOfPath } from "../files/paths.ts";
import type { Sources } from "../sources/module-sources.ts";
import { JsonFile, readJsonFile } from "../syntax/json-file.ts";
import { addDenoOptions, addTsconfigOptions } from "./deno-options.ts";
import { addImportMap, type ImportMapSource } from "./import-map-file.ts";

/** Import maps that settings name: one that replaces the project's own, and one for a project that has none. */
export interface NamedImportMaps {
  override?: ImportMapSource;
  fallback?: ImportMapSource;
}

/** Members share the workspace's program, unless a member's `deno.json` or a tsconfig gives `own` options. */
export function denoScope(
  sources: Sources,
  workspace: DenoWorkspace,
  own: { member?: JsonFile; tsconfig?: Tsconfig },
  named: NamedImportMaps,
): Scope {
  const { disk } = sources;
  const { root } = workspace;
  const { value } = root;
  const folder = path.dirname(root.file);
  const scope = plainScope(disk, denoScopeKey(workspace, own), "deno", folder);
  scope.configFile = (own.member ?? root).file;
  scope.problems.push(...root.syntaxProblems, ...workspace.problems);
  scope.minimumAge = value.minimumDependencyAge;
  scope.sloppyImports = asStrings(value.unstable).includes("sloppy-imports");
  addRootManifest(disk, scope, workspace);

  const rootMap = named.override ?? importMapOf(disk, root, scope) ?? named.fallback;
  if (rootMap instanceof JsonFile && rootMap !== root) scope.problems.push(...rootMap.syntaxProblems);
  addImportMap(sources, scope, rootMap ?? root);
  addPackage(disk, scope, { folder, config: root });
  for (const other of [...workspace.members, ...workspace.links]) {
    const map = other.config && importMapOf(disk, other.config, scope);
    const read = new Set([other.config, map].filter((each) => each instanceof JsonFile));
    scope.problems.push(...[...read].flatMap(({ syntaxProblems }) => syntaxProblems));
    if (map) addImportMap(sources, scope, map, other.folder);
    addPackage(disk, scope, other);
  }
  if (own.tsconfig) addTsconfigOptions(scope, own.tsconfig);
  else addDenoOptions(scope, own.member ? [root, own.member] : [root]);

  const lock = isObject(value.lock) ? value.lock.path : value.lock;
  if (lock !== false) scope.lockfile = readLockfile(disk.stat(path.resolve(folder, asString(lock) ?? "deno.lock")));
  scope.problems.push(...(scope.lockfile?.problems ?? []));
  if (value.vendor === true) scope.vendor = new Vendor(path.join(folder, "vendor"), disk);
  const hasManifest = [folder, ...workspace.members.map((each) => each.folder)].some((each) =>
    disk.isFile(path.join(each, "package.json")),
  );
  scope.managesNodeModules = value.nodeModulesDir === "auto" || value.nodeModulesDir === true;
  scope.usesNodeModules =
    value.nodeModulesDir === undefined
      ? hasManifest || value.vendor === true
      : ![false, "none"].includes(value.nodeModulesDir as string);
  return scope;
}

export function denoScopeKey({ root }: DenoWorkspace, own: { member?: JsonFile; tsconfig?: Tsconfig }): string {
  return own.tsconfig ? `${root.file} with ${own.tsconfig.file}` : (own.member ?? root).file;
}

/** What the `package.json` at a workspace's root says for all members. */
export function addRootManifest(disk: Disk, scope: Scope, { root }: DenoWorkspace): void {
  const manifest = readManifest(disk.stat(path.join(path.dirname(root.file), "package.json")));
  scope.catalogs = readCatalogs(manifest ?? {}, root.value);
  scope.overrides = new Overrides(manifest);
}

/** The config itself if it has `imports` or `scopes`, or else the file that its `importMap` names. */
function importMapOf(disk: Disk, config: JsonFile, scope: Scope): ImportMapSource | undefined {
  const { imports, scopes, importMap } = config.value;
  if (imports !== undefined || scopes !== undefined) return config;
  if (importMap === undefined) return undefined;
  if (typeof importMap === "string" && isHttp(importMap)) return importMap;
  const file =
    typeof importMap === "string" ? pathOfUrl(parseUrl(importMap, urlOfPath(config.file))?.href ?? "") : undefined;
  const found = file === undefined ? undefined : readJsonFile(disk.stat(file));
  if (!found)
    scope.problems.push(
      config.problem(
        ["importMap"],
        `The import map ${JSON.stringify(importMap)} is not a file. "importMap" must be the path or the URL of one.`,
      ),
    );
  return found;
}

export function addPackage(disk: Disk, scope: Scope, { folder, config }: MemberFolder): void {
  const { name, version, exports } = config?.value ?? {};
  if (typeof name === "string" && exports) {
    scope.members.set(name, {
      folder,
      version: asString(version),
      exports: stringEntries(typeof exports === "string" ? { ".": exports } : exports),
    });
  }
  const manifest = readManifest(disk.stat(path.join(folder, "package.json")));
  if (typeof manifest?.name === "string" && folder !== scope.root) scope.npmMembers.set(manifest.name, folder);
  addDependencies(disk, scope, folder);
}
