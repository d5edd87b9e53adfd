import rsort from "semver/functions/rsort.js";
import satisfies from "semver/functions/satisfies.js";
import validRange from "semver/ranges/valid.js";
import { Computed } from "../base/change-tracking.ts";
import { stringEntries } from "../base/json.ts";
import { memo } from "../base/memo.ts";
import { readDependency } from "../config/dependencies.ts";
import { newestAllowed } from "../config/dependency-age.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import { matchingVersions, type Packument, sharedVersion } from "./npm-versions.ts";
import type { Package } from "./package.ts";
import type { VersionRequirements } from "./requirements.ts";

export interface PackageRange {
  name: string;
  range: string;
}

/**
 * Chooses the versions of all of a project's npm packages together, so that its graph has as few versions of each as in
 * Deno.
 */
export class NpmChoices {
  readonly #ranges = new Computed<string, Map<string, Set<string>>>();
  readonly #chosen = new WeakMap<object, WeakMap<Packument, Map<string, string[]>>>();

  /** `unpacked` returns the highest unpacked release in the cache that satisfies a range. */
  constructor(
    private readonly config: ProjectConfig,
    private readonly requirements: VersionRequirements,
    private readonly unpacked: (wanted: PackageRange) => Package | undefined,
  ) {}

  /** Returns the versions that a range may resolve to, best first. */
  versions(wanted: PackageRange, packument: Packument): string[] {
    // Cache the result, because this runs for every import in a package, and a package may have thousands of versions.
    const ofGraph = memo(this.#chosen, this.#rangesInGraph(), () => new WeakMap());
    const byRange = memo(ofGraph, packument, () => new Map<string, string[]>());
    return memo(byRange, wanted.range, () => this.#choose(wanted, packument));
  }

  #choose({ name, range }: PackageRange, packument: Packument): string[] {
    const newest = newestAllowed(this.config.minimumAge, this.config.npmrc().minimumAgeDays, `npm:${name}`);
    const bestVersionOf = (each: string) =>
      this.config.lockfile?.pinned("npm", name, each) ??
      this.#lockedVersion(name, each) ??
      matchingVersions(packument, each, newest)[0];
    const shared = sharedVersion(range, [...(this.#rangesInGraph().get(name) ?? [])], bestVersionOf);
    return shared === undefined ? [] : [shared, ...matchingVersions(packument, range)];
  }

  /**
   * Returns the package and the range that a dependency of `owner` refers to, after applying `overrides` and an alias
   * such as `"a": "npm:b@1"`. Undefined if the dependency is not an npm package.
   */
  dependencyOf(owner: Package, name: string, declared: string): PackageRange | undefined {
    const value = this.config.overrides.of(name, declared, owner) ?? declared;
    const found = readDependency(name, value, owner.folder, this.config.catalogs);
    return found.kind === "npm" ? found : undefined;
  }

  /** Returns the ranges of a package in the graph's `npm:` specifiers and in the project's configuration. */
  ownRanges(name: string): string[] {
    const declared = this.config.npmRanges.get(name);
    return [...this.requirements.of("npm", name), ...(declared === undefined ? [] : [declared])];
  }

  isInGraph(name: string): boolean {
    return this.#rangesInGraph().has(name);
  }

  #lockedVersion(name: string, range: string): string | undefined {
    const ids = [...(this.config.lockfile?.npm.keys() ?? [])].filter((id) => id.startsWith(`${name}@`));
    const versions = ids.map((id) => id.slice(name.length + 1));
    return rsort(versions.filter((version) => satisfies(version, range)))[0];
  }

  /**
   * Returns every range in the graph by package name, read from the `package.json` of each unpacked package. The
   * registry's version lists have the same data, but are a thousand times larger.
   */
  #rangesInGraph(): Map<string, Set<string>> {
    return this.#ranges.get(this.requirements.signature, () => this.#findRanges());
  }

  #findRanges(): Map<string, Set<string>> {
    const byName = new Map<string, Set<string>>();
    const queue = [...this.requirements.npm(), ...this.config.npmRanges].map(([name, range]) => ({ name, range }));
    for (const wanted of queue) {
      const known = memo(byName, wanted.name, () => new Set<string>());
      if (known.has(wanted.range)) continue;
      known.add(wanted.range);
      const found = this.unpacked(validRange(wanted.range) ? wanted : { ...wanted, range: "*" });
      for (const [name, declared] of stringEntries(found?.manifest.dependencies))
        queue.push(...[this.dependencyOf(found!, name, declared) ?? []].flat());
    }
    return byName;
  }
}
