import path from "node:path";
import rsort from "semver/functions/rsort.js";
import satisfies from "semver/functions/satisfies.js";
import valid from "semver/functions/valid.js";
import validRange from "semver/ranges/valid.js";
import { NPM_SYNC_LOCK, npmFolder, npmPackageFolder, PACKUMENT_FILE } from "../cache/npm-layout.ts";
import type { Scope } from "../config/scope.ts";
import { derived } from "../files/disk.ts";
import { ancestors, isInside } from "../files/paths.ts";
import { realPath } from "../files/read.ts";
import type { Module } from "../graph/module.ts";
import { asObject, asString, type JsonObject, parseObject, stringEntries } from "../json.ts";
import { memo } from "../memo.ts";
import { checksumProblem, type Need } from "../need.ts";
import { Problem } from "../problem.ts";
import type { Sources } from "../sources.ts";
import { isHttp, joinUrl, parseModuleUrl } from "../url.ts";
import { noMatchingVersion } from "./package-problems.ts";
import { parsePackageSpecifier } from "./package-specifier.ts";
import { damaged, isDowngrade } from "./remote.ts";
import type { Lookup } from "./resolution.ts";

export interface Package {
  name: string;
  version: string;
  folder: string;
  manifest: JsonObject;
}

export interface Packument {
  tags: Map<string, string>;
  /** The highest first. */
  versions: Map<string, { tarball?: string; integrity?: string; deprecated: boolean; os?: unknown; cpu?: unknown }>;
}

export const readManifest = derived(parseObject);
const readPackument = derived(parsePackument);

/** Finds the folder of an npm package: in the project's `node_modules`, or in Deno's cache. */
export class NpmPackages {
  readonly #realFolders = new Map<string, string>();

  constructor(
    private readonly sources: Sources,
    private readonly scope: Scope,
  ) {}

  /** The package of an `npm:` specifier. */
  find(name: string, range: string, fromFolder: string, lookup: Lookup): Package | Problem {
    const pinned = this.scope.lockfile?.pinned("npm", name, range);
    const fits = ({ version }: Package) =>
      pinned ? version === pinned : !validRange(range) || !range || satisfies(version, range);
    const member = this.scope.npmMembers.get(name);
    const linked = member === undefined ? undefined : this.at(member);
    if (linked && (!range || satisfies(linked.version, range))) return linked;
    const installed = this.scope.usesNodeModules ? this.installed(name, fromFolder) : undefined;
    if (installed && fits(installed)) return installed;
    return pinned ? this.#version(name, pinned) : this.#best(name, range, lookup);
  }

  /** A dependency of a package in the cache, at the version that the lockfile or else its range gives. */
  dependency(owner: Package, name: string, lookup: Lookup): Package | Problem | undefined {
    const locked = this.scope.lockfile?.npm.get(`${owner.name}@${owner.version}`)?.dependencies.get(name);
    if (locked) return this.#version(locked.name, locked.version);
    const peer = stringEntries(owner.manifest.peerDependencies).get(name);
    const range = declaredRange(owner.manifest, name);
    if (range === undefined) return undefined;
    const alias = range.startsWith("npm:") ? parsePackageSpecifier(range.slice(4)) : undefined;
    if (alias) return this.#best(alias.name, alias.range, lookup);
    // One copy for all: the project's own choice of a package serves the packages that accept it.
    const chosen = this.chosen(name, lookup);
    if (chosen && (chosen instanceof Problem ? peer !== undefined : satisfies(chosen.version, range))) return chosen;
    return /[:/]/.test(range) ? undefined : this.#best(name, range, lookup);
  }

  /** The version of a package that the project's own imports ask for. */
  chosen(name: string, lookup: Lookup): Package | Problem | undefined {
    const range = this.scope.npmRanges.get(name);
    return range === undefined ? undefined : this.find(name, range, this.scope.root, lookup);
  }

  installed(name: string, fromFolder: string): Package | undefined {
    for (const folder of ancestors(fromFolder)) {
      const found =
        path.basename(folder) === "node_modules" ? undefined : this.#linked(path.join(folder, "node_modules", name));
      if (found) return found;
    }
    return undefined;
  }

  /** The package that a file belongs to. A `package.json` in a subfolder, which has no version, is not one. */
  owner(file: string): Package | undefined {
    for (const folder of ancestors(path.dirname(file))) {
      const found = this.at(folder);
      if (found?.name && (this.isCached(found) ? path.basename(folder).startsWith(found.version || "?") : true))
        return found;
    }
    return undefined;
  }

  /** The nearest `package.json`, with or without a name. Its `imports` are those that a file may use. */
  nearest(file: string): Package | undefined {
    for (const folder of ancestors(path.dirname(file))) {
      const found = this.at(folder);
      if (found) return found;
    }
    return undefined;
  }

  /** The npm package that a module is part of. The user's own files and remote modules have none. */
  packageOf({ origin, file }: Pick<Module, "origin" | "file">): Package | undefined {
    return origin === "package" ? this.owner(file) : undefined;
  }

  isCached({ folder }: Package): boolean {
    return isInside(npmFolder(this.sources.store.folder), folder);
  }

  at(folder: string): Package | undefined {
    const manifest = readManifest(this.sources.disk.stat(path.join(folder, "package.json")));
    return (
      manifest && { name: asString(manifest.name) ?? "", version: asString(manifest.version) ?? "", folder, manifest }
    );
  }

  packument(name: string): Packument | Problem {
    const need = this.packumentNeed(name);
    const file = this.sources.disk.stat(need.file);
    if (file.kind !== "file" || this.sources.policy.distrusts(need.url))
      return this.sources.missing(need, `npm:${name}`);
    return readPackument(file) ?? damaged(file.path, need);
  }

  packumentNeed(name: string): Extract<Need, { kind: "packument" }> {
    const registry = this.scope.npmrc().registryOf(name);
    const url = joinUrl(registry.url, name.replace("/", "%2f"));
    return { kind: "packument", url, registry, file: path.join(this.#folderOf(name), PACKUMENT_FILE) };
  }

  #best(name: string, range: string, lookup: Lookup): Package | Problem {
    const packument = this.packument(name);
    if (packument instanceof Problem) {
      const offline = validRange(range) && this.#extractedVersions(name).find((version) => satisfies(version, range));
      if (offline && packument.remedy.need) lookup.wants.push(packument.remedy.need);
      return offline ? this.#version(name, offline) : packument;
    }
    const candidates = matchingVersions(packument, range);
    const [best] = candidates;
    if (!best)
      return noMatchingVersion(`npm:${name}`, range, packument.tags.get("latest"), {
        ...this.packumentNeed(name),
        stale: true,
      });
    const found = this.#version(name, best);
    if (!(found instanceof Problem) || !found.remedy.need) return found;
    const extracted = this.#extractedVersions(name).find((version) => candidates.includes(version));
    const fallback = extracted && extracted !== best && this.#version(name, extracted);
    if (!fallback || fallback instanceof Problem) return found;
    lookup.wants.push(found.remedy.need);
    return fallback;
  }

  #version(name: string, version: string): Package | Problem {
    if (valid(version) === null || /[\\/]/.test(version))
      return new Problem("invalid-specifier", `"${version}" is not a version of npm:${name}.`);
    const id = `${name}@${version}`;
    const local = path.join(this.scope.root, "node_modules", ".deno", id.replace("/", "+"), "node_modules", name);
    const folder = path.join(this.#folderOf(name), version);
    const isComplete = !this.sources.disk.isFile(path.join(folder, NPM_SYNC_LOCK));
    const found = (this.scope.usesNodeModules && this.#linked(local)) || (isComplete && this.at(folder));
    if (found) return found;
    const packument = this.packument(name);
    if (packument instanceof Problem) return packument;
    const dist = packument.versions.get(version);
    const stale = { ...this.packumentNeed(name), stale: true };
    const url = parseModuleUrl(dist?.tarball ?? "");
    if (!dist || !url || !isHttp(url))
      return noMatchingVersion(`npm:${name}`, version, packument.tags.get("latest"), stale);
    if (isDowngrade(stale.url, url)) {
      return new Problem(
        "insecure-import",
        `The registry is on HTTPS, but gives ${url} for npm:${id}, which is not allowed.`,
      );
    }
    const locked = this.scope.lockfile?.npm.get(id)?.integrity;
    const checksum = { value: locked ?? dist.integrity ?? "", source: locked ? "lockfile" : "registry" } as const;
    if (!checksum.value) return checksumProblem(url, checksum);
    return this.sources.missing({ kind: "tarball", url, registry: stale.registry, folder, checksum }, `npm:${id}`);
  }

  #extractedVersions(name: string): string[] {
    return rsort(
      this.sources.disk
        .list(this.#folderOf(name))
        .folders.filter((folder) => valid(folder) && !folder.endsWith(".tmp")),
    );
  }

  #folderOf(name: string): string {
    return npmPackageFolder(this.sources.store.folder, this.scope.npmrc().registryOf(name).url, name);
  }

  /** pnpm and Deno link packages in, and a package's dependencies lie beside its real folder. */
  #linked(folder: string): Package | undefined {
    if (!this.sources.disk.isFile(path.join(folder, "package.json"))) return undefined;
    return this.at(memo(this.#realFolders, folder, () => realPath(folder)));
  }
}

export function releaseName({ name, version }: Package): string {
  return `npm:${name}@${version}`;
}

export function declaredRange(manifest: JsonObject, name: string): string | undefined {
  const sections = [manifest.dependencies, manifest.optionalDependencies, manifest.peerDependencies];
  return sections.map((section) => asString(asObject(section)[name])).find((range) => range !== undefined);
}

/** In npm's order of choice: the `latest` tag if it fits, then the highest, with deprecated ones last. */
export function matchingVersions({ tags, versions }: Packument, range: string): string[] {
  const tagged = tags.get(range);
  if (tagged) return [tagged];
  const fitting = [...versions.keys()].filter((version) => satisfies(version, range));
  const latest = tags.get("latest");
  const first = latest && (!range || range === "*" || fitting.includes(latest)) ? [latest] : [];
  const isDeprecated = (version: string) => Number(versions.get(version)?.deprecated);
  return [...first, ...fitting.sort((a, b) => isDeprecated(a) - isDeprecated(b))];
}

function parsePackument(text: string): Packument | undefined {
  const json = parseObject(text);
  if (!json) return undefined;
  const all = asObject(json.versions);
  const versions: Packument["versions"] = new Map();
  for (const version of rsort(Object.keys(all).filter((key) => valid(key)))) {
    const { dist, deprecated, os, cpu } = asObject(all[version]);
    const { tarball, integrity, shasum } = asObject(dist);
    const sha1 = typeof shasum === "string" ? `sha1-${Buffer.from(shasum, "hex").toString("base64")}` : undefined;
    versions.set(version, {
      tarball: asString(tarball),
      integrity: asString(integrity) ?? sha1,
      deprecated: Boolean(deprecated),
      os,
      cpu,
    });
  }
  return { tags: stringEntries(json["dist-tags"]), versions };
}
