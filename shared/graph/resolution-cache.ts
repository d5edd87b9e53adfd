import { Computed } from "../base/change-tracking.ts";
import { memo } from "../base/memo.ts";
import type { Module } from "../modules/module.ts";
import { shapeOf } from "../modules/resolution-key.ts";
import type { Resolution } from "../resolve/resolution.ts";
import type { Resolver } from "../resolve/resolver.ts";
import type { Link } from "./graph.ts";

/** A graph is built in a few rounds, each under other ranges, and is built again under the same ones. */
const RANGE_SETS_KEPT = 6;

interface Resolved {
  resolutions: Resolution[];
  /** The signature of the graph's ranges, if any of the resolutions depends on them. */
  under?: string;
}

/** Each module's imports, resolved. They are resolved again only when something that they depend on has changed. */
export class Links {
  readonly #first = new Computed<string, Resolved>();
  readonly #byRanges = new Map<string, Computed<string, Resolved>>();
  readonly #links = new WeakMap<Resolved, { module: Module; links: Link[] }>();

  constructor(private readonly resolver: Resolver) {}

  of(module: Module): Link[] {
    const resolved = this.#resolved(module);
    const known = this.#links.get(resolved);
    if (known?.module === module) return known.links;
    const links = this.resolver
      .importsOf(module)
      .map((found, index) => ({ import: found, resolution: resolved.resolutions[index]! }));
    this.#links.set(resolved, { module, links });
    return links;
  }

  #resolved(module: Module): Resolved {
    const { resolver } = this;
    const { requirements } = resolver.locator;
    const given = [module.origin === "local" ? shapeOf(module) : module];
    const resolve = (): Resolved => {
      const { uses } = requirements;
      const resolutions = resolver.importsOf(module).map((found) => resolver.resolve(found, module));
      return { resolutions, under: requirements.uses === uses ? undefined : requirements.ranges.signature };
    };
    const first = this.#first.get(module.file, resolve, given);
    const { signature } = requirements.ranges;
    if (first.under === undefined || first.under === signature) return first;
    if (!this.#byRanges.has(signature) && this.#byRanges.size >= RANGE_SETS_KEPT) this.#byRanges.clear();
    return memo(this.#byRanges, signature, () => new Computed<string, Resolved>()).get(module.file, resolve, given);
  }
}
