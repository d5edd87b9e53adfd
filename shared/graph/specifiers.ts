import path from "node:path";
import { relativeSpecifier } from "../files/paths.ts";
import { isScript } from "../media-type.ts";
import { memo } from "../memo.ts";
import { namesFor } from "../resolve/import-map.ts";
import { isValueStandIn, type Referrer } from "../resolve/resolution.ts";
import type { Resolver } from "../resolve/resolver.ts";
import { isRelativeSpecifier } from "../url.ts";
import type { Graph, Link } from "./graph.ts";
import { type Module, sourceOf } from "./module.ts";

/** Chooses the specifier that an edit writes for a module: one that runs, and that the project already uses. */
export class Specifiers {
  /** The modules outside the project that auto-import may offer, with the usual specifier of each. */
  readonly importable = new Map<string, string>();
  /** The file that each of the project's specifiers stands for, other than relative ones. The first use counts. */
  readonly named = new Map<string, string>();
  readonly #uses = new Map<string, Link[]>();

  constructor(
    private readonly graph: Graph,
    private readonly resolver: Resolver,
    mapped: Link[],
  ) {
    const own = [...graph.nodes.values()].flatMap(({ module, links }) => (module.origin === "local" ? links : []));
    for (const link of [...mapped, ...own]) {
      const { target, builtin } = link.resolution;
      const { kind, specifier } = link.import;
      if (!target || builtin || kind === "path" || kind === "types") continue;
      if (!isRelativeSpecifier(specifier) && !this.named.has(specifier)) this.named.set(specifier, target.file);
      if (kind === "jsx" || isValueStandIn(link.resolution)) continue;
      memo(this.#uses, target.file, () => []).push(link);
      if (target.origin !== "local" && isScript(target.mediaType) && !this.importable.has(target.file))
        this.importable.set(target.file, specifier);
    }
  }

  /** How `referrer` should import a file of the graph. Undefined for the inner files of packages. */
  choose(file: string, referrer: Referrer, preferRelative = false): string | undefined {
    const target = this.graph.nodes.get(file)?.module;
    if (!target) return undefined;
    const uses = this.#uses.get(file) ?? [];
    const inUse = this.graph.nodes
      .get(referrer.file)
      ?.links.find((link) => link.import.kind === "static" && link.resolution.target?.file === file);
    if (inUse) return inUse.import.specifier;
    const code = uses.find(({ resolution }) => resolution.code)?.resolution.code ?? sourceOf(target);
    const leadsThere = (specifier: string) => {
      const found = this.resolver.resolve({ specifier }, referrer);
      return found.target?.file === file || found.code?.file === code.file;
    };
    const urls = [...new Set(uses.flatMap(({ resolution }) => resolution.url ?? []))];
    const names = [...urls, code.url].flatMap((url) => namesFor(this.resolver.scope.importMap, url, referrer.url));
    const written = uses.map((link) => link.import.specifier).filter((specifier) => !isRelativeSpecifier(specifier));
    if (code.origin !== "local") {
      const direct = urls.map((url) => url.replace(/^(jsr|npm):\//, "$1:"));
      return [...names, ...written, ...direct].find(leadsThere);
    }
    const relative = this.#relative(code, referrer);
    if (preferRelative) return relative;
    // A neighbour is better reached by "./name" than by a name that stands for a whole folder.
    const isNeighbour = path.dirname(code.file) === path.dirname(referrer.file);
    const isWorthy = (name: string) => !isNeighbour || !name.endsWith(`/${path.basename(code.file)}`);
    return [...names, ...written].filter(isWorthy).find(leadsThere) ?? relative;
  }

  #relative({ file }: Module, referrer: Referrer): string {
    const specifier = relativeSpecifier(referrer.file, file);
    return this.resolver.scope.kind === "node" ? specifier.replace(/(\/index)?(\.d)?\.[jt]sx?$/, "") : specifier;
  }
}
