import { Computed } from "../base/change-tracking.ts";
import { memo } from "../base/memo.ts";
import type { Module } from "../modules/module.ts";
import { resolutionKeyOf } from "../modules/resolution-key.ts";
import type { Resolution } from "../resolve/resolution.ts";
import type { Resolver } from "../resolve/resolver.ts";
import type { ResolvedImport } from "./graph.ts";

/**
 * How many sets of version ranges have their resolutions cached. Each pass of `buildGraph` resolves with its own set,
 * and a rebuild needs the same sets again.
 */
const MAX_RANGE_SETS = 6;

interface CachedResolutions {
  resolutions: Resolution[];
  /** The signature of the version ranges that were used. Undefined if no resolution depends on the ranges. */
  rangeSignature?: string;
}

/** Caches the resolved imports of each module. They are resolved again only when something they depend on changes. */
export class ResolutionCache {
  readonly #first = new Computed<string, CachedResolutions>();
  readonly #byRanges = new Map<string, Computed<string, CachedResolutions>>();
  readonly #resolvedImports = new WeakMap<CachedResolutions, { module: Module; resolvedImports: ResolvedImport[] }>();

  constructor(private readonly resolver: Resolver) {}

  of(module: Module): ResolvedImport[] {
    const cached = this.#cached(module);
    const known = this.#resolvedImports.get(cached);
    if (known?.module === module) return known.resolvedImports;
    const resolvedImports = this.resolver
      .importsOf(module)
      .map((found, index) => ({ import: found, resolution: cached.resolutions[index]! }));
    this.#resolvedImports.set(cached, { module, resolvedImports });
    return resolvedImports;
  }

  #cached(module: Module): CachedResolutions {
    const { resolver } = this;
    const { requirements } = resolver.locator;
    const given = [module.origin === "local" ? resolutionKeyOf(module) : module];
    const resolve = (): CachedResolutions => {
      const { uses } = requirements;
      const resolutions = resolver.importsOf(module).map((found) => resolver.resolve(found, module));
      return { resolutions, rangeSignature: requirements.uses === uses ? undefined : requirements.ranges.signature };
    };
    const first = this.#first.get(module.file, resolve, given);
    const { signature } = requirements.ranges;
    if (first.rangeSignature === undefined || first.rangeSignature === signature) return first;
    if (!this.#byRanges.has(signature) && this.#byRanges.size >= MAX_RANGE_SETS) this.#byRanges.clear();
    return memo(this.#byRanges, signature, () => new Computed<string, CachedResolutions>()).get(
      module.file,
      resolve,
      given,
    );
  }
}
