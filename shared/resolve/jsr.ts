import rsort from "semver/functions/rsort.js";
import satisfies from "semver/functions/satisfies.js";
import valid from "semver/functions/valid.js";
import validRange from "semver/ranges/valid.js";
import { asObject, asString, type JsonObject, stringEntries } from "../base/json.ts";
import { memo } from "../base/memo.ts";
import type { Checksum } from "../base/pending-download.ts";
import { Problem } from "../base/problem.ts";
import { joinUrl, type ModuleUrl, withoutCredentials } from "../base/url.ts";
import { newestAllowed } from "../config/dependency-age.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import { percentDecode } from "../files/paths.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import type { PackageSpecifier } from "../syntax/package-specifier.ts";
import { noMatchingVersion, tooNew, unknownExport } from "./package-problems.ts";
import type { Remote } from "./remote.ts";
import type { VersionRequirements } from "./requirements.ts";
import type { Lookup } from "./resolution.ts";

interface Listed {
  version: string;
  yanked: boolean;
  /** The publication time in milliseconds, or 0 if it is unknown. */
  time: number;
}

const sortedVersions = new WeakMap<JsonObject, string[]>();

/** Resolves `jsr:` specifiers to the URLs of the registry's files. */
export class Jsr {
  constructor(
    private readonly sources: ModuleSources,
    private readonly config: ProjectConfig,
    private readonly remote: Remote,
    private readonly requirements: VersionRequirements,
  ) {}

  resolve({ name, range, subpath }: PackageSpecifier, lookup: Lookup): ModuleUrl | Problem {
    const version = this.version(name, range, lookup);
    if (version instanceof Problem) return version;
    const exports = this.exports(name, version);
    if (exports instanceof Problem) return exports;
    const file = exports.get(subpath);
    if (file === undefined) return unknownExport(`jsr:${name}@${version}`, subpath, [...exports.keys()]);
    return joinUrl(this.sources.jsrUrl, `${name}/${version}/${file}`);
  }

  /** Returns every version of a package, highest first, including yanked versions. */
  versions(name: string): Listed[] | Problem {
    const meta = this.#metadata(`jsr:${name}`, this.metaUrl(name));
    if (meta instanceof Problem) return meta;
    const all = asObject(meta.versions);
    const sorted = memo(sortedVersions, meta, () => rsort(Object.keys(all).filter((version) => valid(version))));
    return sorted.map((version) => {
      const { yanked, createdAt } = asObject(all[version]);
      return { version, yanked: yanked === true, time: Date.parse(asString(createdAt) ?? "") || 0 };
    });
  }

  version(name: string, range: string, lookup: Lookup): string | Problem {
    if (!name.startsWith("@") || validRange(range) === null) {
      return new Problem(
        "invalid-specifier",
        `A jsr: specifier looks like "jsr:@scope/name@^1.2/path", with a version range and no tag.`,
      );
    }
    const pinned = this.config.lockfile?.pinned("jsr", name, range);
    if (pinned) return pinned;
    const all = this.versions(name);
    if (all instanceof Problem) return valid(range) && !(this.#manifest(name, range) instanceof Problem) ? range : all;
    const candidates = this.#candidates(name, range, all);
    const [best] = candidates;
    const tooNewRelease = best ? undefined : all.find(({ version }) => satisfies(version, range));
    if (tooNewRelease) return tooNew(`jsr:${name}`, tooNewRelease.version);
    if (!best)
      return noMatchingVersion(`jsr:${name}`, range, all[0]?.version, {
        kind: "url",
        url: this.metaUrl(name),
        stale: true,
      });
    const manifest = this.#manifest(name, best);
    if (!(manifest instanceof Problem) || !manifest.remedy.download) return best;
    const cached = candidates.find((version) => !(this.#manifest(name, version) instanceof Problem));
    if (cached) lookup.optionalDownloads.push(manifest.remedy.download);
    return cached ?? best;
  }

  exports(name: string, version: string): Map<string, string> | Problem {
    const manifest = this.#manifest(name, version);
    if (manifest instanceof Problem) return manifest;
    return stringEntries(typeof manifest.exports === "string" ? { ".": manifest.exports } : manifest.exports);
  }

  /** Returns the hash that a JSR package's manifest records for one of its files. */
  checksumOf(url: ModuleUrl): Checksum | undefined {
    if (!url.startsWith(this.sources.jsrUrl)) return undefined;
    const [, name, version, file] =
      /^(@[^/]+\/[^/]+)\/(\d[^/]*)(\/[^?]*)/.exec(url.slice(this.sources.jsrUrl.length)) ?? [];
    const manifest = name && version && this.#manifest(name, version);
    if (!manifest || manifest instanceof Problem) return undefined;
    const checksum = asString(asObject(asObject(manifest.manifest)[percentDecode(file ?? "")]).checksum);
    return checksum?.startsWith("sha256-") ? { value: checksum.slice(7), source: "registry" } : undefined;
  }

  metaUrl(name: string): ModuleUrl {
    return joinUrl(this.sources.jsrUrl, `${name}/meta.json`);
  }

  /** Returns the versions for a range, best first. As in Deno, a version that is already in the graph is preferred. */
  #candidates(name: string, range: string, all: Listed[]): string[] {
    const { lockfile, minimumAge, npmrc } = this.config;
    const newest = newestAllowed(minimumAge, npmrc().minimumAgeDays, `jsr:${name}`);
    const locked = [...(lockfile?.jsr.keys() ?? [])].filter((id) => id.startsWith(`${name}@`));
    const inGraph = locked.map((id) => id.slice(name.length + 1));
    const choose = (wanted: string) => {
      const matching = all.filter(({ version, time }) => time <= newest && satisfies(version, wanted));
      // A yanked version is used only if no other version matches.
      const listed = matching.filter(({ yanked }) => !yanked);
      const known = rsort(inGraph.filter((version) => satisfies(version, wanted)));
      return [...known, ...(listed.length ? listed : matching).map(({ version }) => version)];
    };
    for (const earlier of this.requirements.of("jsr", name)) {
      if (earlier === range) break;
      inGraph.push(...choose(earlier).slice(0, 1));
    }
    return choose(range);
  }

  #manifest(name: string, version: string): JsonObject | Problem {
    const locked = this.config.lockfile?.jsr.get(`${name}@${version}`);
    const url = joinUrl(this.sources.jsrUrl, `${name}/${version}_meta.json`);
    return this.#metadata(`jsr:${name}@${version}`, url, locked ? { value: locked, source: "lockfile" } : undefined);
  }

  /** Reads metadata. A problem shows the package's name instead of the metadata's URL, which the user never wrote. */
  #metadata(name: string, url: ModuleUrl, checksum?: Checksum): JsonObject | Problem {
    const found = this.remote.json(url, checksum);
    return found instanceof Problem
      ? found.reworded(found.message.replace(withoutCredentials(url), () => name))
      : found;
  }
}
