/**
 * Finds the version that a package reference uses and those it could be updated to, by the rules of `deno outdated`.
 */
import compare from "semver/functions/compare.js";
import prerelease from "semver/functions/prerelease.js";
import satisfies from "semver/functions/satisfies.js";
import valid from "semver/functions/valid.js";
import validRange from "semver/ranges/valid.js";
import type { NpmRegistry } from "../base/pending-download.ts";
import { Problem } from "../base/problem.ts";
import { parseModuleUrl } from "../base/url.ts";
import { newestAllowed } from "../config/dependency-age.ts";
import { type PackageAddress, parsePackageAddress } from "../hosts/package-address.ts";
import type { Project } from "../workspace/project.ts";

export interface Release {
  /** The version exactly as the registry writes it. */
  version: string;
  time?: number;
  isYanked?: boolean;
  /** For a deprecated release, the publisher's reason, which may be empty. Undefined for other releases. */
  deprecated?: string;
}

export interface ReleaseList {
  /** Sorted by version, highest first. */
  releases: Release[];
  tags: Record<string, string>;
  /** Set if the host reveals only its latest version. */
  hasOnlyLatest?: boolean;
}

export interface ReleaseSource extends Pick<PackageAddress, "name" | "registry"> {
  url: string;
  npmRegistry?: NpmRegistry;
  unversioned?: string;
}

export interface Versions {
  /** The release in use. Undefined if the registry has no matching release. */
  current: Release | undefined;
  /** The highest release within the range. An exact version or a tag counts as the range `^current`. */
  compatible: Release | undefined;
  latest: Release | undefined;
}

/** Matches an optional operator and a version whose last parts may be missing or wildcards. */
const SIMPLE_RANGE = /^([\^~=]?)(v?)(\d+)(?:\.(\d+|[x*]))?(?:\.(\d+|[x*]))?([-+][\w.+-]*)?$/i;

export function releaseSourceOf(
  { resolver: { locator } }: Project,
  { name, registry, id, prefix = "", path }: PackageAddress,
): ReleaseSource {
  if (registry === "jsr") return { name, registry, url: locator.jsr.metaUrl(id) };
  if (registry === "npm") {
    const download = locator.npm.packumentDownload(id);
    return { name, registry, url: download.url, npmRegistry: download.registry };
  }
  const host = prefix.replace(/x\/$/, "").replace(/^https:\/\/deno\.land\//, "https://cdn.deno.land/");
  const unversioned = parseModuleUrl(`${prefix}${id}${path.replace(/\/$/, "/mod.ts")}`);
  return { name, registry, url: `${host}${id}/meta/versions.json`, unversioned };
}

export function isExact({ range }: PackageAddress): boolean {
  return valid(range.replace(/^=/, "")) !== null;
}

/** Whether a URL's content, or a `jsr:` or `npm:` specifier's major version, can change at any time. */
export function isUnpinned(address: PackageAddress): boolean {
  const { range, prefix, registry } = address;
  if (registry === "deno.land") return !range;
  return prefix ? !isExact(address) : [null, "*"].includes(validRange(range));
}

/** Returns the version that the project runs with, if the specifier, the lockfile or the cache reveals it. */
export function versionInUse(
  { resolver: { locator }, config }: Project,
  address: PackageAddress,
  specifier: string,
): string | undefined {
  const { registry, id, range, prefix } = address;
  if (isExact(address)) return range.replace(/^=/, "");
  if (prefix) {
    const url = parseModuleUrl(specifier);
    const entry = url && locator.remote.entry(url);
    if (!entry || entry instanceof Problem) return undefined;
    // Some CDNs redirect to the version that they chose, and others report it in a header.
    const named = [entry.url, entry.headers["x-esm-path"], entry.headers["x-typescript-types"]]
      .map((each) => parsePackageAddress(each?.replace(/^\//, "https://cdn/") ?? ""))
      .flatMap((each) => (each?.id === id ? [each.range] : []));
    return [...named, entry.headers["x-jsd-version"]].find((each) => valid(each));
  }
  const lookup = { purpose: "runtime" as const, optionalDownloads: [] };
  const found =
    registry === "jsr" ? locator.jsr.version(id, range, lookup) : locator.npm.find(id, range, config.root, lookup);
  const version = found instanceof Problem ? undefined : typeof found === "string" ? found : found.version;
  return valid(version) ? version : config.lockfile?.pinned(registry as "jsr" | "npm", id, range);
}

export function versionsOf(project: Project, address: PackageAddress, specifier: string, list: ReleaseList): Versions {
  const { config } = project;
  const { releases, tags } = list;
  const newest = newestAllowed(config.minimumAge, config.npmrc().minimumAgeDays, address.name);
  const usable = releases.filter(({ isYanked, time = 0 }) => !isYanked && time <= newest);
  const named = (version: string | undefined, among = releases) =>
    among.find((each) => valid(each.version) === valid(version));
  // If npm's `latest` tag satisfies the range, go no higher, because publishers put previews above that tag.
  const best = (range: string) => {
    const tagged = named(tags.latest);
    const fitting = usable.filter(({ version }) => satisfies(version, range));
    const isCapped = tagged && satisfies(tagged.version, range);
    return fitting.find(({ version }) => !isCapped || compare(version, tagged.version) <= 0);
  };
  const { range } = address;
  const inUse = versionInUse(project, address, specifier);
  const current = inUse
    ? (named(inUse) ??
      (list.hasOnlyLatest || address.registry === "deno.land" || !address.prefix ? { version: inUse } : undefined))
    : Object.hasOwn(tags, range)
      ? named(tags[range])
      : validRange(range) === null
        ? undefined
        : (best(range || "*") ?? releases.find(({ version }) => satisfies(version, range)));
  if (!current) return { current, compatible: undefined, latest: best("*") };
  const orCurrent = (other: Release | undefined) =>
    other && compare(other.version, current.version) > 0 ? other : current;
  const takesPreviews = prerelease(current.version) !== null && address.registry !== "npm";
  const tagged = named(tags.latest, usable);
  const compatible = orCurrent(
    best(isExact(address) || validRange(range) === null ? `^${current.version}` : range || "*"),
  );
  const latest = orCurrent(tagged ?? (takesPreviews ? usable[0] : best("*")));
  return { current, compatible, latest: compare(latest.version, compatible.version) > 0 ? latest : compatible };
}

/**
 * Returns a range rewritten for another version, with the same operator and the same number of parts. Returns undefined
 * for a tag, and for a range that is more than an operator and a version.
 */
export function rangeForVersion({ range, registry }: PackageAddress, { version }: Release): string | undefined {
  const [, operator, letter, , minor, patch] = SIMPLE_RANGE.exec(range) ?? [];
  if (operator === undefined) return undefined;
  if (registry === "deno.land") return version;
  const parts = version.split(".");
  const isWhole = /^\d/.test(patch ?? "") || prerelease(version);
  const otherParts = [minor, patch].flatMap((part, index) =>
    part === undefined ? [] : /^\d/.test(part) ? parts[index + 1]! : part,
  );
  return operator + letter + (isWhole ? version : [parts[0], ...otherParts].join("."));
}
