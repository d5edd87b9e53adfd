import type { ConfigImport, Scope } from "./config/scope.ts";
import { urlOfPath } from "./files/paths.ts";
import { Graph, type Link } from "./graph/graph.ts";
import type { Module } from "./graph/module.ts";
import { isScript } from "./media-type.ts";
import { memo } from "./memo.ts";
import type { Referrer } from "./resolve/resolution.ts";
import { type Resolver, typesNamedBy } from "./resolve/resolver.ts";
import { harmless, mappedSubpaths, type Offer, possibleOffers } from "./specifiers/offers.ts";
import { Specifiers } from "./specifiers/specifiers.ts";

/** A specifier of a configuration file, resolved. */
export interface ConfigLink extends Link {
  referrer: Referrer;
}

/** What a project is asked to hold. It outlives changes to the configuration. */
export interface Interest {
  /** Files that are open or being checked, each with the way to its module. */
  roots: Map<string, (resolver: Resolver) => Module | undefined>;
  /** Whether all of the project's files are loaded, open or not. */
  isWide: boolean;
  /** Whether mapped modules, members and dependencies are loaded though nothing imports them, for auto-import. */
  offersMapped: boolean;
}

/** A scope with its resolver and graph, for one state of the disk. */
export class Project {
  readonly scope: Scope;
  #links = new WeakMap<Module, Link[]>();
  readonly #specifiers = new WeakMap<Graph, Specifiers>();
  readonly #edited = new Map<string, Module>();
  #graph: Graph | undefined;
  #files: string[] | undefined;
  #mapped: ConfigLink[] | undefined;
  #types: ConfigLink[] | undefined;
  #offered: ConfigLink[] | undefined;

  constructor(
    readonly resolver: Resolver,
    readonly interest: Interest,
    private readonly findFiles: () => string[],
  ) {
    this.scope = resolver.scope;
  }

  /** A project of one module and what it imports, apart from any workspace's. */
  static ofModule(resolver: Resolver, module: Module): Project {
    const roots = new Map([[module.file, () => module]]);
    return new Project(resolver, { roots, isWide: false, offersMapped: false }, () => []);
  }

  get graph(): Graph {
    if (this.#graph) return this.#graph;
    if (this.interest.offersMapped && !this.#offered) {
      const needed = this.#graphWith(this.mapped);
      const offers = possibleOffers(this.resolver, needed).map((offer) => ({ ...offer, ...this.#offerLink(offer) }));
      this.#offered = [...this.mapped, ...harmless(offers, needed, (module) => this.linksOf(module))];
    }
    return (this.#graph = this.#graphWith(this.#offered ?? []));
  }

  get specifiers(): Specifiers {
    const { graph } = this;
    return memo(this.#specifiers, graph, () => new Specifiers(graph, this.resolver, this.#offered ?? []));
  }

  /** The project's own scripts on disk. */
  get files(): string[] {
    return (this.#files ??= this.findFiles());
  }

  get mapped(): ConfigLink[] {
    return (this.#mapped ??= this.scope.mapped.map((found) => this.#configLink(found, "static")));
  }

  /** The import map's modules and its packages' subpaths that are not downloaded yet. */
  get uncachedOffers(): ConfigLink[] {
    const subpaths = mappedSubpaths(this.resolver).map((offer) => this.#offerLink(offer));
    return [...this.mapped, ...subpaths].filter(({ resolution }) => resolution.problem?.code === "no-cache");
  }

  /** `compilerOptions.types`. */
  get types(): ConfigLink[] {
    return (this.#types ??= this.scope.types.map((found) => this.#configLink(found, "types")));
  }

  linksOf(module: Module): Link[] {
    return memo(this.#links, module, () =>
      this.resolver
        .importsOf(module)
        .map((found) => ({ import: found, resolution: this.resolver.resolve(found, module) })),
    );
  }

  addRoot(file: string, load: (resolver: Resolver) => Module | undefined): void {
    this.interest.roots.set(file, load);
    const module = load(this.resolver);
    if (module && !this.#graph?.nodes.has(module.file)) this.#graph = undefined;
  }

  widen(): void {
    if (this.interest.isWide) return;
    this.interest.isWide = true;
    if (this.files.some((file) => !this.#graph?.nodes.has(file))) this.#graph = undefined;
  }

  offerMapped(): void {
    if (this.interest.offersMapped) return;
    this.interest.offersMapped = true;
    this.#graph = undefined;
  }

  /** Takes in an edit of a file's text. Says whether the graph kept its shape. */
  edit(file: string): boolean {
    const module = this.resolver.sources.modules.ofFile(file);
    if (module) this.#edited.set(file, module);
    if (!this.#graph?.nodes.has(file)) return true;
    if (module && this.#graph.replace(module, this.resolver.importsOf(module))) {
      this.#links.set(module, this.#graph.nodes.get(file)!.links);
      return true;
    }
    // A script may name its own types, and then those who import it are led elsewhere.
    if (module && typesNamedBy(module) !== typesNamedBy(this.#graph.nodes.get(file)!.module))
      this.#links = new WeakMap();
    this.#graph = undefined;
    return false;
  }

  #graphWith(offered: ConfigLink[]): Graph {
    const current = (module: Module) => this.#edited.get(module.file) ?? module;
    return new Graph(this.#roots(offered).map(current), (module) => this.linksOf(module), current);
  }

  #roots(offered: ConfigLink[]): Module[] {
    const { roots, isWide } = this.interest;
    const configured = [...this.types, ...offered].map(({ resolution }) => resolution.target);
    const own = [
      ...[...roots.values()].map((load) => load(this.resolver)),
      ...(isWide ? this.files : []).map((file) => this.resolver.sources.modules.ofFile(file)),
    ];
    return [...own, ...configured].filter(
      (module): module is Module => module !== undefined && isScript(module.mediaType),
    );
  }

  #offerLink({ specifier, file }: Offer): ConfigLink {
    return this.#configLink({ specifier, file, start: 0, end: 0 }, "static");
  }

  #configLink({ file, ...found }: ConfigImport, kind: "static" | "types"): ConfigLink {
    const referrer = referrerAt(file);
    const request = { ...found, kind, typeOnly: true };
    return { referrer, import: request, resolution: this.resolver.resolve(request, referrer) };
  }
}

/** Stands for a local file that is not a module, such as a configuration file. */
export function referrerAt(file: string): Referrer {
  return { url: urlOfPath(file), file, origin: "local", mediaType: "TypeScript" };
}
