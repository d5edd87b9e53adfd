/** What `package.json` and `deno.json` say about the versions of npm packages. */
import path from "node:path";
import { asObject, asString, type JsonObject, stringEntries } from "../base/json.ts";
import type { Disk } from "../files/disk.ts";
import { ancestors } from "../files/paths.ts";
import { parsePackageSpecifier } from "../syntax/package-specifier.ts";
import { readPackageJson } from "./package-json.ts";
import type { ProjectConfig } from "./project-config.ts";

const SECTIONS = ["dependencies", "devDependencies"];

/** What a dependency's value stands for. */
export type Dependency =
  { kind: "npm" | "jsr"; name: string; range: string } | { kind: "folder"; folder: string } | { kind: "elsewhere" };

/** The ranges in `catalog` and `catalogs`, by `<catalog> <package>`. Later files add to earlier ones. */
export function readCatalogs(...configs: JsonObject[]): Map<string, string> {
  const holders = configs.flatMap((config) => [config, asObject(config.workspaces)]);
  const named = holders.flatMap(({ catalog, catalogs }) => Object.entries({ default: catalog, ...asObject(catalogs) }));
  return new Map(
    named.flatMap(([catalog, ranges]) =>
      [...stringEntries(ranges)].map(([name, range]) => [`${catalog} ${name}`, range]),
    ),
  );
}

/** `folder` is that of the `package.json` that has the entry. A git URL or a workspace member lies `elsewhere`. */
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
    // `jsr:^1.2` keeps the dependency's own name.
    const wanted = /^[\d^~*<>=]/.test(rest) && protocol === "jsr" ? { name, range: rest } : parsePackageSpecifier(rest);
    return wanted ? { kind: protocol, name: wanted.name, range: wanted.range } : { kind: "elsewhere" };
  }
  if (protocol === "file" || protocol === "link") return { kind: "folder", folder: path.resolve(folder, rest) };
  return /[:/]/.test(value) ? { kind: "elsewhere" } : { kind: "npm", name, range: value };
}

/** Adds what the `package.json` in a folder depends on, if there is one. */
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

/** The entry for a name in the nearest of the project's `package.json` files above a file. */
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
