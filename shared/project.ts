import type { ConfigImport, Scope } from "./config/scope.ts";
import { urlOfPath } from "./files/paths.ts";
import { globalNamesOf } from "./graph/global-names.ts";
import { Graph, type Link } from "./graph/graph.ts";
import type { Module } from "./graph/module.ts";
import { isScript } from "./media-type.ts";
import { memo } from "./memo.ts";
import type { Need } from "./need.ts";
import { type Lookup, needsOf, type Referrer, type Resolution } from "./resolve/resolution.ts";
import { type Resolver, typesNamedBy } from "./resolve/resolver.ts";
import { harmless, mappedSubpaths, type Offer, possibleOffers } from "./specifiers/offers.ts";
import { Specifiers } from "./specifiers/specifiers.ts";
import { isRelativeSpecifier } from "./url.ts";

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

/** Another version may bring other ranges. This bounds how often that is followed. */
const VERSION_ROUNDS = 3;

/** A scope with its resolver and graph, for one state of the disk. */
export class Project {
  readonly scope: Scope;
  /** The project's own `@types/node`, once the graph is built, if it is in use. */
  nodeTypes: Module | undefined;
  /** What the configuration itself needs downloaded, once the graph is built. */
  wants: Need[] = [];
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
    private readonly findShared: () => Offer[] = () => [],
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
      const offers = [...this.findShared(), ...possibleOffers(this.resolver, needed)].map((offer) => ({
        ...offer,
        ...this.#offerLink(offer),
      }));
      this.#offered = [...this.mapped, ...harmless(offers, needed, (module) => this.linksOf(module))];
    }
    return (this.#graph = this.#graphWith(this.#offered ?? []));
  }

  /** All that the graph and the configuration lack. */
  get needs(): Need[] {
    const links = [...this.types, ...[...this.graph.nodes.values()].flatMap((node) => node.links)];
    return [...this.wants, ...links.flatMap(({ resolution }) => needsOf(resolution))];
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

  loadAllFiles(): void {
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

  /** The versions of packages, and whose types Node has, depend on the whole graph, so it may be built again. */
  #graphWith(offered: ConfigLink[]): Graph {
    const current = (module: Module) => this.#edited.get(module.file) ?? module;
    const build = (more: Module[]) =>
      new Graph([...this.#roots(offered), ...more].map(current), (module) => this.linksOf(module), current);
    let graph = build([]);
    for (let round = 0; round < VERSION_ROUNDS && this.#shareVersions(graph); round++) graph = build([]);
    const needsNode =
      graph.libs.has("node") ||
      this.types.some(({ resolution }) => resolution.builtin) ||
      (!this.scope.tsc && (this.scope.lib?.some((name) => /^(node|deno\.(window|worker))$/.test(name)) ?? true));
    const lookup: Lookup = { purpose: "types", wants: [], conditions: this.scope.tsc?.conditions };
    this.nodeTypes = needsNode ? this.resolver.locator.ownNodeTypes(lookup) : undefined;
    this.wants = [...lookup.wants, ...[this.scope.missingImportMap?.remedy.need ?? []].flat()];
    const more = [this.nodeTypes, this.#platformGlobals(graph)].filter((module) => module !== undefined);
    return more.length ? build(more) : graph;
  }

  /** Those that the graph does not declare itself, as it does if it imports the platform's own types. */
  #platformGlobals(graph: Graph): Module | undefined {
    const { platform } = this.scope;
    if (!platform) return undefined;
    const declared = new Set([...graph.nodes.values()].flatMap(({ module }) => globalNamesOf(module)));
    const texts = Object.entries(platform.globals).flatMap(([name, text]) => (declared.has(name) ? [] : [`${text}\n`]));
    return texts.length ? this.resolver.sources.modules.ofGlobals(platform.name, texts.join("")) : undefined;
  }

  /** Tells the resolver which ranges the graph has, the user's own first. Says whether an import leads elsewhere now. */
  #shareVersions(graph: Graph): boolean {
    const { resolver } = this;
    const { requirements } = resolver.locator;
    const nodes = [...graph.nodes.values()];
    const ordered = [...nodes.filter(({ module }) => module.origin === "local"), ...nodes];
    const before = requirements.signature;
    const links = [...ordered.flatMap((node) => node.links), ...this.types];
    requirements.set(links.flatMap(({ resolution }) => resolution.url ?? []));
    if (requirements.signature === before) return false;
    const isOfPackage = ({ import: found, resolution: { url, code } }: Link) =>
      !isRelativeSpecifier(found.specifier) && (/^(jsr|npm):/.test(url ?? "") || code?.origin !== "remote");
    const changed = nodes.filter(({ module }) =>
      this.linksOf(module).some(
        (link) => isOfPackage(link) && !isSame(resolver.resolve(link.import, module), link.resolution),
      ),
    );
    for (const { module } of changed) this.#links.delete(module);
    return changed.length > 0;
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

function isSame(a: Resolution, b: Resolution): boolean {
  const urlsOf = (resolution: Resolution) => needsOf(resolution).map(({ url }) => url);
  return a.target === b.target && a.code === b.code && urlsOf(a).join() === urlsOf(b).join();
}
