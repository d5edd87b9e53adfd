import path from "node:path";
import rsort from "semver/functions/rsort.js";
import satisfies from "semver/functions/satisfies.js";
import valid from "semver/functions/valid.js";
import validRange from "semver/ranges/valid.js";
import { asObject, asString, asStrings, type JsonObject, stringEntries } from "../base/json.ts";
import { memo } from "../base/memo.ts";
import type { PendingDownload } from "../base/pending-download.ts";
import { Problem } from "../base/problem.ts";
import { isHttp, joinUrl, type ModuleUrl, parseModuleUrl } from "../base/url.ts";
import { NPM_SYNC_LOCK, npmFolder, npmPackageFolder, PACKUMENT_FILE } from "../cache/npm-layout.ts";
import { readPackageJson } from "../config/package-json.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import type { DiskFile } from "../files/disk.ts";
import { ancestors, isInside } from "../files/paths.ts";
import { realPath } from "../files/read.ts";
import type { Module } from "../modules/module.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import { NpmChoices, type PackageRange } from "./npm-choices.ts";
import { matchingVersions, type Packument, readPackument } from "./npm-versions.ts";
import type { Package } from "./package.ts";
import { noMatchingVersion, tooNew } from "./package-problems.ts";
import { damaged, isDowngrade } from "./remote.ts";
import type { VersionRequirements } from "./requirements.ts";
import type { Lookup } from "./resolution.ts";

/** Finds the folder of an npm package: in the project's `node_modules`, or in Deno's cache. */
export class NpmPackages {
  readonly #choices: NpmChoices;
  readonly #realFolders = new WeakMap<DiskFile, string>();

  constructor(
    private readonly sources: ModuleSources,
    private readonly config: ProjectConfig,
    requirements: VersionRequirements,
  ) {
    this.#choices = new NpmChoices(config, requirements, (wanted) => this.#unpacked(wanted));
  }

  /** Finds the package for an `npm:` specifier. */
  find(name: string, range: string, fromFolder: string, lookup: Lookup): Package | Problem {
    const pinned = this.config.lockfile?.pinned("npm", name, range);
    const fits = ({ version }: Package) =>
      pinned && this.config.managesNodeModules
        ? version === pinned
        : !validRange(range) || !range || satisfies(version, range);
    const member = this.config.npmMembers.get(name);
    const linked = member === undefined ? undefined : this.at(member);
    if (
      linked &&
      (!validRange(range) || !linked.version || satisfies(linked.version, range, { includePrerelease: true }))
    )
      return linked;
    const installed = this.config.usesNodeModules ? this.installed(name, fromFolder) : undefined;
    if (installed && fits(installed)) return installed;
    return pinned ? this.#version(name, pinned) : this.#best(name, range, lookup);
  }

  /** Finds a dependency of a cached package, at the locked version or else at the best version for its range. */
  dependency(owner: Package, name: string, lookup: Lookup): Package | Problem | undefined {
    const bundled = this.bundled(owner, name);
    if (bundled) return bundled;
    const locked = this.config.lockfile?.npm.get(`${owner.name}@${owner.version}`)?.dependencies.get(name);
    if (locked) return this.#version(locked.name, locked.version);
    const declared = declaredRange(owner.manifest, name);
    if (declared === undefined) return undefined;
    const wanted = this.#choices.dependencyOf(owner, name, declared);
    if (!wanted) return undefined;
    // For a peer dependency, use the version that the project uses, even outside the peer's range. Skip an optional
    // peer that is not in the graph.
    const isPeer = stringEntries(owner.manifest.peerDependencies).has(name);
    const isOptional = asObject(asObject(owner.manifest.peerDependenciesMeta)[name]).optional === true;
    if (isPeer && isOptional && !this.#choices.isInGraph(name)) return undefined;
    const own = isPeer
      ? this.#choices.ownRanges(name).map((range) => this.find(name, range, this.config.root, lookup))
      : [];
    const suits = (found: Package | Problem) => !(found instanceof Problem) && satisfies(found.version, wanted.range);
    return own.find(suits) ?? own[0] ?? this.#best(wanted.name, wanted.range, lookup);
  }

  /** Finds a dependency that is bundled in the package's own archive. */
  bundled(owner: Package, name: string): Package | undefined {
    const listed = owner.manifest.bundleDependencies ?? owner.manifest.bundledDependencies;
    const isInner = owner.folder.includes(`${path.sep}node_modules${path.sep}`);
    return isInner || listed === true || asStrings(listed).includes(name) ? this.#inArchive(owner, name) : undefined;
  }

  /** Finds a package at the version that the project itself uses. Undefined if the project does not use the package. */
  chosen(name: string, lookup: Lookup): Package | Problem | undefined {
    const [range] = this.#choices.ownRanges(name);
    return range === undefined ? undefined : this.find(name, range, this.config.root, lookup);
  }

  installed(name: string, fromFolder: string): Package | undefined {
    for (const folder of ancestors(fromFolder)) {
      const found =
        path.basename(folder) === "node_modules" ? undefined : this.#linked(path.join(folder, "node_modules", name));
      if (found) return found;
    }
    return undefined;
  }

  /**
   * Finds the package that a file belongs to. A `package.json` in a package's subfolder, such as one that only sets
   * `type`, is skipped.
   */
  owner(file: string): Package | undefined {
    for (const folder of ancestors(path.dirname(file))) {
      const found = this.at(folder);
      if (found?.name && (!this.isCached(found) || isPackageFolder(found))) return found;
    }
    return undefined;
  }

  /** Finds the nearest `package.json`, even one without a name. Its `imports` apply to the file. */
  nearest(file: string): Package | undefined {
    for (const folder of ancestors(path.dirname(file))) {
      const found = this.at(folder);
      if (found) return found;
    }
    return undefined;
  }

  /** Returns the npm package that a module belongs to. Undefined for the user's own files and for remote modules. */
  packageOf({ origin, file }: Pick<Module, "origin" | "file">): Package | undefined {
    return origin === "package" ? this.owner(file) : undefined;
  }

  isCached({ folder }: Package): boolean {
    return isInside(npmFolder(this.sources.store.folder), folder);
  }

  at(folder: string): Package | undefined {
    const manifest = readPackageJson(this.sources.disk.stat(path.join(folder, "package.json")));
    return (
      manifest && { name: asString(manifest.name) ?? "", version: asString(manifest.version) ?? "", folder, manifest }
    );
  }

  packument(name: string): Packument | Problem {
    const download = this.packumentDownload(name);
    const file = this.sources.disk.stat(download.file);
    if (file.kind !== "file" || this.sources.policy.mustReload(download.url))
      return this.sources.missing(download, `npm:${name}`);
    return readPackument(file) ?? damaged(file.path, download);
  }

  packumentDownload(name: string): Extract<PendingDownload, { kind: "packument" }> {
    const registry = this.config.npmrc().registryOf(name);
    const url = joinUrl(registry.url, name.replace("/", "%2f"));
    return { kind: "packument", url, registry, file: path.join(this.#folderOf(name), PACKUMENT_FILE) };
  }

  #inArchive({ folder }: Package, name: string): Package | undefined {
    const cache = npmFolder(this.sources.store.folder);
    const inside = [...ancestors(folder)].filter((each) => isInside(cache, each));
    return inside.map((each) => this.at(path.join(each, "node_modules", name))).find(Boolean);
  }

  #unpacked({ name, range }: PackageRange): Package | undefined {
    const version = this.#extractedVersions(name).find((each) => satisfies(each, range));
    return version === undefined ? undefined : this.at(path.join(this.#folderOf(name), version));
  }

  #best(name: string, range: string, lookup: Lookup): Package | Problem {
    const packument = this.packument(name);
    if (packument instanceof Problem) {
      const offline = validRange(range) && this.#extractedVersions(name).find((version) => satisfies(version, range));
      if (offline && packument.remedy.download) lookup.optionalDownloads.push(packument.remedy.download);
      return offline ? this.#version(name, offline) : packument;
    }
    const candidates = this.#choices.versions({ name, range }, packument);
    const [best] = candidates;
    const [tooNewRelease] = best ? [] : matchingVersions(packument, range);
    if (tooNewRelease) return tooNew(`npm:${name}`, tooNewRelease);
    if (!best)
      return noMatchingVersion(`npm:${name}`, range, packument.tags.get("latest"), {
        ...this.packumentDownload(name),
        stale: true,
      });
    const found = this.#version(name, best);
    if (!(found instanceof Problem) || !found.remedy.download) return found;
    const extracted = this.#extractedVersions(name).find((version) => candidates.includes(version));
    const fallback = extracted && extracted !== best && this.#version(name, extracted);
    if (!fallback || fallback instanceof Problem) return found;
    lookup.optionalDownloads.push(found.remedy.download);
    return fallback;
  }

  #version(name: string, version: string): Package | Problem {
    if (valid(version) === null || /[\\/]/.test(version))
      return new Problem("invalid-specifier", `"${version}" is not a version of npm:${name}.`);
    const id = `${name}@${version}`;
    const local = path.join(this.config.root, "node_modules", ".deno", id.replace("/", "+"), "node_modules", name);
    const folder = path.join(this.#folderOf(name), version);
    const isComplete = !this.sources.disk.isFile(path.join(folder, NPM_SYNC_LOCK));
    const release = `npm:${id}` as ModuleUrl;
    const isUsable = isComplete && !this.sources.policy.mustReload(release);
    const found = (this.config.usesNodeModules && this.#linked(local)) || (isUsable && this.at(folder));
    if (found) return found;
    const packument = this.packument(name);
    if (packument instanceof Problem) return packument;
    const dist = packument.versions.get(version);
    const stale = { ...this.packumentDownload(name), stale: true };
    const url = parseModuleUrl(this.config.npmrc().archiveUrl(dist?.tarball ?? "", stale.registry));
    if (!dist || !url || !isHttp(url))
      return noMatchingVersion(`npm:${name}`, version, packument.tags.get("latest"), stale);
    if (isDowngrade(stale.url, url)) {
      return new Problem(
        "insecure-import",
        `The registry uses HTTPS, but gives the HTTP URL ${url} for npm:${id}, which is not allowed.`,
      );
    }
    const locked = this.config.lockfile?.npm.get(id)?.integrity;
    const checksum = { value: locked ?? dist.integrity ?? "", source: locked ? "lockfile" : "registry" } as const;
    return this.sources.missing({ kind: "tarball", url, release, registry: stale.registry, folder, checksum }, release);
  }

  #extractedVersions(name: string): string[] {
    return rsort(
      this.sources.disk
        .list(this.#folderOf(name))
        .folders.filter((folder) => valid(folder) && !folder.endsWith(".tmp")),
    );
  }

  #folderOf(name: string): string {
    return npmPackageFolder(this.sources.store.folder, this.config.npmrc().registryOf(name).url, name);
  }

  /**
   * Reads a package at its real path. pnpm and Deno symlink packages, and put their dependencies beside the real
   * folder.
   */
  #linked(folder: string): Package | undefined {
    const manifest = this.sources.disk.stat(path.join(folder, "package.json"));
    return manifest.kind === "file" ? this.at(memo(this.#realFolders, manifest, () => realPath(folder))) : undefined;
  }
}

export function releaseName({ name, version }: Package): string {
  return `npm:${name}@${version}`;
}

export function declaredRange(manifest: JsonObject, name: string): string | undefined {
  const sections = [manifest.dependencies, manifest.optionalDependencies, manifest.peerDependencies];
  return sections.map((section) => asString(asObject(section)[name])).find((range) => range !== undefined);
}

/**
 * Whether a folder in the cache is a package's root, and not a subfolder with its own `package.json`. A root is named
 * after the package's version, or is `node_modules/<name>` if the package is bundled in another package.
 */
function isPackageFolder({ name, version, folder }: Package): boolean {
  return path.basename(folder).startsWith(version || "?") || folder.endsWith(path.join("node_modules", name));
}
