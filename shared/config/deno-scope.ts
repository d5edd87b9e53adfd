import path from "node:path";
import { Vendor } from "../cache/vendor.ts";
import type { Disk } from "../files/disk.ts";
import { pathOfUrl, urlOfPath } from "../files/paths.ts";
import { asObject, asString, asStrings, isObject, type JsonObject, stringEntries } from "../json.ts";
import { readManifest } from "../resolve/npm-packages.ts";
import { parseUrl } from "../url.ts";
import { DENO_DEFAULTS, validOptions } from "./compiler-options.ts";
import type { DenoWorkspace, MemberFolder } from "./deno-workspace.ts";
import { addImportMap } from "./import-map-file.ts";
import { type JsonFile, readJsonFile } from "./json-file.ts";
import { readLockfile } from "./lockfile.ts";
import { optionsPart, plainScope, type Scope } from "./scope.ts";

/** Import maps that settings name: one that replaces the project's own, and one for a project that has none. */
export interface NamedImportMaps {
  override?: JsonFile;
  fallback?: JsonFile;
}

/** Members share the workspace's program, unless `member` has compiler options of its own. */
export function denoScope(
  disk: Disk,
  workspace: DenoWorkspace,
  member: JsonFile | undefined,
  named: NamedImportMaps,
): Scope {
  const { root } = workspace;
  const { value } = root;
  const folder = path.dirname(root.file);
  const configs = member ? [root, member] : [root];
  const scope = plainScope(disk, configs.at(-1)!.file, "deno", folder);
  scope.configFile = scope.key;
  scope.problems.push(...root.syntaxProblems, ...workspace.problems);

  const rootMap = named.override ?? importMapOf(disk, root, scope) ?? named.fallback;
  if (rootMap && rootMap !== root) scope.problems.push(...rootMap.syntaxProblems);
  addImportMap(scope, rootMap ?? root);
  addPackage(disk, scope, { folder, config: root });
  for (const other of [...workspace.members, ...workspace.links]) {
    const map = other.config && importMapOf(disk, other.config, scope);
    scope.problems.push(...new Set([other.config, map].flatMap((json) => json?.syntaxProblems ?? [])));
    if (map) addImportMap(scope, map, other.folder);
    addPackage(disk, scope, other);
  }
  addOptions(scope, configs);

  const lock = isObject(value.lock) ? value.lock.path : value.lock;
  if (lock !== false) scope.lockfile = readLockfile(disk.stat(path.resolve(folder, asString(lock) ?? "deno.lock")));
  scope.problems.push(...(scope.lockfile?.problems ?? []));
  if (value.vendor === true) scope.vendor = new Vendor(path.join(folder, "vendor"), disk);
  const hasManifest = [folder, ...workspace.members.map((each) => each.folder)].some((each) =>
    disk.isFile(path.join(each, "package.json")),
  );
  scope.usesNodeModules =
    value.nodeModulesDir === undefined
      ? hasManifest || value.vendor === true
      : ![false, "none"].includes(value.nodeModulesDir as string);
  scope.sloppyImports = asStrings(value.unstable).includes("sloppy-imports");
  return scope;
}

/** The config itself if it has `imports` or `scopes`, or else the file that its `importMap` names. */
function importMapOf(disk: Disk, config: JsonFile, scope: Scope): JsonFile | undefined {
  const { imports, scopes, importMap } = config.value;
  if (imports !== undefined || scopes !== undefined) return config;
  if (importMap === undefined) return undefined;
  const file =
    typeof importMap === "string" ? pathOfUrl(parseUrl(importMap, urlOfPath(config.file))?.href ?? "") : undefined;
  const found = file === undefined ? undefined : readJsonFile(disk.stat(file));
  if (!found)
    scope.problems.push(
      config.problem(
        ["importMap"],
        `The import map ${JSON.stringify(importMap)} is not a file. "importMap" must be the path of a local one.`,
      ),
    );
  return found;
}

function addPackage(disk: Disk, scope: Scope, { folder, config }: MemberFolder): void {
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

/** Adds what the `package.json` in a folder depends on, if there is one. */
export function addDependencies(disk: Disk, scope: Scope, folder: string): void {
  const file = path.join(folder, "package.json");
  const manifest = readManifest(disk.stat(file));
  if (manifest) scope.manifests.push(file);
  for (const [name, range] of [...stringEntries(manifest?.dependencies), ...stringEntries(manifest?.devDependencies)]) {
    if (!/[:/]/.test(range) && !scope.npmRanges.has(name)) scope.npmRanges.set(name, range);
  }
}

function addOptions(scope: Scope, configs: JsonFile[]): void {
  let options = DENO_DEFAULTS;
  for (const config of configs) {
    const { compilerOptions } = config.value;
    if (compilerOptions !== undefined && !isObject(compilerOptions))
      scope.problems.push(config.problem(["compilerOptions"], `"compilerOptions" must be an object.`));
    const own = validOptions(asObject(compilerOptions), (name, message, isWrong) =>
      scope.problems.push(config.problem(["compilerOptions", name], message, isWrong ? "error" : "warning")),
    );
    options = { ...options, ...own };
    if (own.types)
      scope.types = asStrings(own.types).map((specifier, index) => ({
        specifier,
        ...config.place(["compilerOptions", "types", index]),
      }));
    scope.paths = pathsOf(own, path.dirname(config.file)) ?? scope.paths;
  }
  Object.assign(scope, optionsPart(options));
}

export function pathsOf({ paths, baseUrl }: JsonObject, folder: string): Scope["paths"] {
  if (!paths && baseUrl === undefined) return undefined;
  return {
    base: path.resolve(folder, asString(baseUrl) ?? "."),
    patterns: asObject(paths),
    hasBaseUrl: baseUrl !== undefined,
  };
}
