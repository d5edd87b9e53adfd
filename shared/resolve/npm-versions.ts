/** Chooses the version of an npm package for a range, by Deno's rules. */
import Range from "semver/classes/range.js";
import lte from "semver/functions/lte.js";
import prerelease from "semver/functions/prerelease.js";
import rsort from "semver/functions/rsort.js";
import satisfies from "semver/functions/satisfies.js";
import valid from "semver/functions/valid.js";
import validRange from "semver/ranges/valid.js";
import { asObject, asString, parseObject, stringEntries } from "../base/json.ts";
import { cachedPerFile } from "../files/content.ts";

export interface PackumentVersion {
  tarball?: string;
  integrity?: string;
  /** The publication time in milliseconds, if the registry provides it. */
  time?: number;
  os?: unknown;
  cpu?: unknown;
}

/** The registry's list of a package's versions and tags. "Packument" is npm's term for it. */
export interface Packument {
  tags: Map<string, string>;
  /** Sorted by version, highest first. */
  versions: Map<string, PackumentVersion>;
}

export const readPackument = cachedPerFile(parsePackument);

/**
 * Returns the matching versions in order of preference: the `latest` tag if it matches, and then the highest first.
 * Versions that were published after the time `newest` are left out.
 */
export function matchingVersions({ tags, versions }: Packument, range: string, newest = Infinity): string[] {
  const all = [...versions].filter(([, { time = 0 }]) => time <= newest).map(([version]) => version);
  const tagged = tags.get(range);
  if (tagged && all.includes(tagged)) return [tagged];
  // The tagged version is too new, so fall back to the stable versions before it.
  if (tagged) return all.filter((version) => valid(tagged) && lte(version, tagged) && !prerelease(version));
  const parsed = validRange(range) === null ? undefined : new Range(range);
  const fitting = all.filter((version) => parsed?.test(version));
  const latest = tags.get("latest") ?? "";
  const takesLatest = all.includes(latest) && (!range || range === "*" || fitting.includes(latest));
  return takesLatest ? [latest, ...fitting] : fitting;
}

/**
 * Chooses a version for `range` that the other `ranges` can share, because two versions of a package have incompatible
 * classes. The candidates are the versions that `bestVersionOf` gives for each range by itself. The result is the
 * highest candidate that satisfies all ranges, or else the highest that satisfies `range`.
 */
export function sharedVersion(
  range: string,
  ranges: string[],
  bestVersionOf: (range: string) => string | undefined,
): string | undefined {
  const own = bestVersionOf(range);
  if (own === undefined || ranges.every((other) => other === range)) return own;
  const chosen = new Map([range, ...ranges].map((each) => [each, bestVersionOf(each)]));
  const suits = (version: string, wanted: string) => chosen.get(wanted) === version || satisfies(version, wanted);
  const candidates = rsort([...chosen.values()].filter((version) => version !== undefined));
  const solvable = [...chosen].flatMap(([each, version]) => (version === undefined ? [] : [each]));
  return (
    candidates.find((version) => solvable.every((each) => suits(version, each))) ??
    candidates.find((version) => suits(version, range))
  );
}

function parsePackument(text: string): Packument | undefined {
  const json = parseObject(text);
  if (!json) return undefined;
  const [all, times] = [asObject(json.versions), stringEntries(json.time)];
  const versions: Packument["versions"] = new Map();
  for (const version of rsort(Object.keys(all).filter((key) => valid(key)))) {
    const { dist, os, cpu } = asObject(all[version]);
    const { tarball, integrity, shasum } = asObject(dist);
    const sha1 =
      typeof shasum === "string" && shasum ? `sha1-${Buffer.from(shasum, "hex").toString("base64")}` : undefined;
    const time = Date.parse(times.get(version) ?? "") || undefined;
    versions.set(version, { tarball: asString(tarball), integrity: asString(integrity) || sha1, time, os, cpu });
  }
  return { tags: stringEntries(json["dist-tags"]), versions };
}
