/** Reads the versions of npm packages that `package.json` and `deno.json` specify. */
import path from "node:path";
import { asObject, asString, type JsonObject, stringEntries } from "../base/json.ts";
import type { Disk } from "../files/disk.ts";
import { ancestors } from "../files/paths.ts";
import { parsePackageSpecifier } from "../syntax/package-specifier.ts";
import { readPackageJson } from "./package-json.ts";
import type { ProjectConfig } from "./project-config.ts";

const SECTIONS = ["dependencies", "devDependencies"];

/** What a dependency in `package.json` refers to. */
export type Dependency =
  { kind: "npm" | "jsr"; name: string; range: string } | { kind: "folder"; folder: string } | { kind: "elsewhere" };

/** Returns the ranges in `catalog` and `catalogs`, keyed by `<catalog> <package>`. Later files take precedence. */
export function readCatalogs(...configs: JsonObject[]): Map<string, string> {
  const containers = configs.flatMap((config) => [config, asObject(config.workspaces)]);
  const named = containers.flatMap(({ catalog, catalogs }) =>
    Object.entries({ default: catalog, ...asObject(catalogs) }),
  );
  return new Map(
    named.flatMap(([catalog, ranges]) =>
      [...stringEntries(ranges)].map(([name, range]) => [`${catalog} ${name}`, range]),
    ),
  );
}

/** Parses a dependency of the `package.json` in `folder`. A git URL or a workspace member has the kind `elsewhere`. */
export function readDependency(
  name: string,
  value: string,
  folder: string,
  catalogs: ProjectConfig["catalogs"],
): Dependency {
  const [, protocol, rest = ""] = /^([a-z+]+):(.*)$/s.exec(value) ?? [];
  if (protocol === "catalog") {
    const range = catalogs.get(`${rest || "default"} ${name}`);
    return range === undefined ? { kind: "elsewhere" } : readDependency(name, range, folder, new Map());
  }
  if (protocol === "npm" || protocol === "jsr") {
    // `jsr:^1.2` has no package name, so the dependency's key is the name.
    const wanted = /^[\d^~*<>=]/.test(rest) && protocol === "jsr" ? { name, range: rest } : parsePackageSpecifier(rest);
    return wanted ? { kind: protocol, name: wanted.name, range: wanted.range } : { kind: "elsewhere" };
  }
  if (protocol === "file" || protocol === "link") return { kind: "folder", folder: path.resolve(folder, rest) };
  return /[:/]/.test(value) ? { kind: "elsewhere" } : { kind: "npm", name, range: value };
}

/** Adds a folder's `package.json`, if it has one, and the ranges of its npm dependencies to a project config. */
export function addDependencies(disk: Disk, config: ProjectConfig, folder: string): void {
  const file = path.join(folder, "package.json");
  const manifest = readPackageJson(disk.stat(file));
  if (!manifest) return;
  config.manifests.push(file);
  for (const [name, value] of SECTIONS.flatMap((section) => [...stringEntries(manifest[section])])) {
    const found = readDependency(name, value, folder, config.catalogs);
    if (found.kind === "npm" && !config.npmRanges.has(found.name)) config.npmRanges.set(found.name, found.range);
  }
}

/** Finds a dependency in the nearest of the project's `package.json` files that is above `file` and declares it. */
export function declaredDependency(
  disk: Disk,
  config: ProjectConfig,
  name: string,
  file: string,
): Dependency | undefined {
  for (const folder of ancestors(path.dirname(file))) {
    const manifestFile = path.join(folder, "package.json");
    const manifest = config.manifests.includes(manifestFile) ? readPackageJson(disk.stat(manifestFile)) : undefined;
    const value = SECTIONS.map((section) => asString(asObject(manifest?.[section])[name])).find(
      (each) => each !== undefined,
    );
    if (value !== undefined) return readDependency(name, value, folder, config.catalogs);
  }
  return undefined;
}
