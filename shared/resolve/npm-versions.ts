/** Which version of an npm package a range comes to, by Deno's rules. */
import Range from "semver/classes/range.js";
import lte from "semver/functions/lte.js";
import prerelease from "semver/functions/prerelease.js";
import rsort from "semver/functions/rsort.js";
import satisfies from "semver/functions/satisfies.js";
import valid from "semver/functions/valid.js";
import validRange from "semver/ranges/valid.js";
import { asObject, asString, parseObject, stringEntries } from "../base/json.ts";
import { cachedPerFile } from "../files/content.ts";

export interface Release {
  tarball?: string;
  integrity?: string;
  /** When it was published, if the registry says. */
  time?: number;
  os?: unknown;
  cpu?: unknown;
}

export interface Packument {
  tags: Map<string, string>;
  /** The highest first. */
  versions: Map<string, Release>;
}

export const readPackument = cachedPerFile(parsePackument);

/** In the order of choice: the `latest` tag if it fits, then the highest. None is from after `newest`. */
export function matchingVersions({ tags, versions }: Packument, range: string, newest = Infinity): string[] {
  const all = [...versions].filter(([, { time = 0 }]) => time <= newest).map(([version]) => version);
  const tagged = tags.get(range);
  // A tag whose version is too young falls back to the ones before it.
  if (tagged && all.includes(tagged)) return [tagged];
  if (tagged) return all.filter((version) => valid(tagged) && lte(version, tagged) && !prerelease(version));
  const parsed = validRange(range) === null ? undefined : new Range(range);
  const fitting = all.filter((version) => parsed?.test(version));
  const latest = tags.get("latest") ?? "";
  const takesLatest = all.includes(latest) && (!range || range === "*" || fitting.includes(latest));
  return takesLatest ? [latest, ...fitting] : fitting;
}

/**
 * A graph should hold a package once, or its classes differ from themselves. Of the versions that its ranges come to
 * alone, `range` gets the highest that suits all of them, or else the highest that suits itself.
 */
export function sharedVersion(
  range: string,
  ranges: string[],
  alone: (range: string) => string | undefined,
): string | undefined {
  const own = alone(range);
  if (own === undefined || ranges.every((other) => other === range)) return own;
  const chosen = new Map([range, ...ranges].map((each) => [each, alone(each)]));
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
