import { areSame, Computed, keptIfSame, Signal } from "../base/change-tracking.ts";
import { memo } from "../base/memo.ts";
import type { Need } from "../base/pending-download.ts";
import type { Scope } from "../config/project-config.ts";
import { type Build, buildGraph, configLink, type ConfigLink } from "../graph/build.ts";
import type { Graph, Link } from "../graph/graph.ts";
import { Links } from "../graph/resolution-cache.ts";
import type { Module } from "../modules/module.ts";
import { shapeOf } from "../modules/resolution-key.ts";
import { Ranges } from "../resolve/requirements.ts";
import { needsOf } from "../resolve/resolution.ts";
import type { Resolver } from "../resolve/resolver.ts";
import { harmless, mappedSubpaths, type Offer, possibleOffers } from "../specifiers/auto-import-candidates.ts";
import { Specifiers } from "../specifiers/specifiers.ts";

/** What the workspace tells a project of its files. What these functions read is tracked. */
export interface ProjectFiles {
  /** Those that are open, or being checked. */
  roots(): string[];
  /** Its own scripts on disk. */
  all(): string[];
  /** Whether each file is checked beside all others, as by `tsc` and `deno lsp`, or only beside what it imports. */
  areCheckedTogether: boolean;
  /** Files outside it that auto-import offers. */
  shared(): Offer[];
  load(file: string, resolver: Resolver): Module | undefined;
}

/** What an earlier run learnt of a whole project: all that its other files mean to the open ones. */
export interface HeadStart {
  files: string[];
  /** The addresses that decide the versions of packages. */
  ranges: string[];
}

/** What requests have asked a project to load besides. It outlives changes to the configuration. */
export class Extent {
  readonly changed = new Signal();
  readonly extraFiles = new Set<string>();
  hasAllFiles = false;
  /** Whether mapped modules, members and dependencies are loaded though nothing imports them, for auto-import. */
  hasOffers = false;
  /** While this is set, it stands for the files that are not open. */
  headStart: HeadStart | undefined;
}

const rootSets = new WeakMap<string[], Set<string>>();

type Purpose = "checked" | "loaded" | "offering";

/** A scope with its resolver and its graph, which follows the disk. */
export class Project {
  readonly scope: Scope;
  readonly #links: Links;
  readonly #fileLists = new Computed<"all" | "checked" | "loaded", string[]>();
  readonly #builds = new Computed<Purpose, Build>();
  readonly #mapped = new Computed<undefined, ConfigLink[]>();
  /** Each graph in use, with the files whose text has changed since it was last asked for. */
  readonly #edits = new Map<Purpose, { graph: Graph; files: Set<string> }>();
  readonly #specifiers = new WeakMap<Build, Specifiers>();
  #hasNewFiles = false;

  constructor(
    readonly resolver: Resolver,
    private readonly source: ProjectFiles,
    readonly extent = new Extent(),
  ) {
    this.scope = resolver.scope;
    this.#links = new Links(resolver);
  }

  /** A project of one module and what it imports, apart from any workspace's. */
  static ofModule(resolver: Resolver, module: Module): Project {
    const none = () => [];
    return new Project(resolver, {
      roots: () => [module.file],
      all: none,
      shared: none,
      load: () => module,
      areCheckedTogether: false,
    });
  }

  get areCheckedTogether(): boolean {
    return this.source.areCheckedTogether;
  }

  /** All that is loaded. */
  get build(): Build {
    const loaded = this.#loaded();
    const build = this.extent.hasOffers ? this.#withOffers(loaded) : loaded;
    this.resolver.locator.requirements.ranges = build.ranges;
    return build;
  }

  get graph(): Graph {
    return this.build.graph;
  }

  /**
   * The build in which a file is checked. What other requests have had loaded must not change its diagnostics, so if
   * that brings globals or versions, the file is checked without it.
   */
  buildToCheck(file: string): Build {
    const [own, all] = [this.#built("checked"), this.build];
    const meansTheSame = () =>
      own.ranges.signature === all.ranges.signature &&
      areSame(own.graph.globalFiles, all.graph.globalFiles) &&
      [...all.graph.libs].every((name) => name === "node" || own.graph.libs.has(name));
    return own === all || !own.graph.nodes.has(file) || meansTheSame() ? all : own;
  }

  /** The open files and all that they are checked beside, with the paths that this was worked out from. */
  get checked(): { build: Build; paths: Set<string> } {
    const build = this.#built("checked");
    this.resolver.locator.requirements.ranges = this.build.ranges;
    return { build, paths: new Set([...this.#builds.pathsReadBy("checked"), ...this.#fileLists.pathsReadBy("all")]) };
  }

  /** All that the graph and the configuration lack. */
  get needs(): Need[] {
    const { graph, types, wants } = this.build;
    const links = [...types, ...[...graph.nodes.values()].flatMap((node) => node.links)];
    return [...wants, ...links.flatMap(({ resolution }) => needsOf(resolution))];
  }

  get specifiers(): Specifiers {
    return this.specifiersOf(this.build);
  }

  /** The usual specifier of a module, for messages. It does not depend on what auto-import has loaded. */
  usualSpecifierOf(file: string): string | undefined {
    const [own, all] = [this.#built("checked"), this.build];
    // The number after a specifier is only for an engine, to tell two modules apart.
    return this.specifiersOf(own.graph.nodes.has(file) ? own : all)
      .importable.get(file)
      ?.replace(/ \(\d+\)$/, "");
  }

  specifiersOf(build: Build): Specifiers {
    return memo(this.#specifiers, build, () => new Specifiers(build.graph, this.resolver, build.offered ?? []));
  }

  /** The project's own scripts on disk. */
  get files(): string[] {
    return this.#fileLists.get("all", (before) => keptIfSame(before, this.source.all()));
  }

  get mapped(): ConfigLink[] {
    const { resolver, scope } = this;
    const resolve = () => scope.mapped.map((found) => configLink(resolver, found, "static"));
    return this.#mapped.get(undefined, resolve, [resolver.locator.requirements.signature]);
  }

  /** The import map's modules and its packages' subpaths that are not downloaded yet. */
  get uncachedOffers(): ConfigLink[] {
    const subpaths = mappedSubpaths(this.resolver).map((offer) => this.#offerLink(offer));
    return [...this.mapped, ...subpaths].filter(({ resolution }) => resolution.problem?.code === "no-cache");
  }

  linksOf(module: Module): Link[] {
    return this.#links.of(module);
  }

  /** Makes sure that the graph has a file, which need not be open. */
  include(file: string): void {
    const roots = this.#rootsFor("loaded");
    if (memo(rootSets, roots, () => new Set(roots)).has(file)) return;
    // Files are often included by the hundred, and the graph is not built again between them.
    if (!this.#hasNewFiles && this.#loaded().graph.nodes.has(file)) return;
    this.#hasNewFiles = true;
    this.extent.extraFiles.add(file);
    this.extent.changed.change();
  }

  loadAllFiles(): void {
    this.endHeadStart();
    if (this.extent.hasAllFiles) return;
    this.extent.hasAllFiles = true;
    this.extent.changed.change();
  }

  loadOffers(): void {
    this.extent.hasOffers = true;
  }

  endHeadStart(): void {
    if (!this.extent.headStart) return;
    this.extent.headStart = undefined;
    this.extent.changed.change();
  }

  /** A change that leaves a file's imports alone outdates no graph. The file's node is replaced. */
  noteChange(file: string): void {
    for (const { graph, files } of this.#edits.values()) if (graph.nodes.has(file)) files.add(file);
  }

  /** The same list for as long as it has the same files. */
  #rootsFor(purpose: "checked" | "loaded"): string[] {
    return this.#fileLists.get(purpose, (before) => {
      const { changed, headStart, hasAllFiles, extraFiles } = this.extent;
      changed.read();
      if (purpose === "checked") {
        const others = headStart?.files ?? (this.source.areCheckedTogether ? this.files : []);
        return keptIfSame(before, [...new Set([...others, ...this.source.roots()])]);
      }
      const checked = this.#rootsFor("checked");
      const all = [...new Set([...checked, ...(hasAllFiles ? this.files : []), ...extraFiles])];
      return all.length === checked.length ? checked : keptIfSame(before, all);
    });
  }

  #loaded(): Build {
    this.#hasNewFiles = false;
    return this.#built(this.#rootsFor("loaded") === this.#rootsFor("checked") ? "checked" : "loaded");
  }

  #built(purpose: "checked" | "loaded"): Build {
    const { resolver, extent } = this;
    const files = this.#rootsFor(purpose);
    const compute = () => {
      const roots = files.flatMap((file) => this.source.load(file, resolver) ?? []);
      const build = buildGraph(resolver, this.#links, roots);
      if (!extent.headStart) return build;
      const ranges = new Ranges([...extent.headStart.ranges, ...build.ranges.urls]);
      return ranges.signature === build.ranges.signature ? build : buildGraph(resolver, this.#links, roots, ranges);
    };
    return this.#withEdits(purpose, this.#builds.get(purpose, compute, [files, extent.headStart]));
  }

  /** Offers take the versions that the project's own imports have settled. */
  #withOffers(base: Build): Build {
    const compute = () => {
      const { resolver } = this;
      resolver.locator.requirements.ranges = base.ranges;
      const targets = (links: Link[]) => links.flatMap(({ resolution }) => resolution.target ?? []);
      const build = (links: Link[]) => {
        const added = targets(links).filter(({ file }) => !base.graph.nodes.has(file));
        if (!added.length) return base;
        const own = [...base.graph.nodes.values()].flatMap(({ module }) =>
          module.origin === "generated" ? [] : [module],
        );
        return buildGraph(resolver, this.#links, [...own, ...added], base.ranges);
      };
      const needed = build(this.mapped).graph;
      const offers = [...this.source.shared(), ...possibleOffers(resolver, needed)].map((offer) => ({
        ...offer,
        ...this.#offerLink(offer),
      }));
      const offered = [...this.mapped, ...harmless(offers, needed, (module) => this.linksOf(module))];
      return { ...build(offered), offered };
    };
    return this.#withEdits("offering", this.#builds.get("offering", compute, [base]));
  }

  #withEdits(purpose: Purpose, build: Build): Build {
    const { graph } = build;
    const known = this.#edits.get(purpose);
    if (known?.graph !== graph) this.#edits.set(purpose, { graph, files: new Set() });
    else {
      for (const file of known.files) {
        const before = graph.nodes.get(file)!.module;
        const now = this.resolver.sources.modules.latest(before);
        if (now !== before && shapeOf(now) === shapeOf(before)) graph.replace(now, this.resolver.importsOf(now));
      }
      known.files.clear();
    }
    return build;
  }

  #offerLink({ specifier, file }: Offer): ConfigLink {
    return configLink(this.resolver, { specifier, file, start: 0, end: 0 }, "static");
  }
}
