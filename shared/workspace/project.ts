import { areSame, Computed, reuseIfEqual, Signal } from "../base/change-tracking.ts";
import { memo } from "../base/memo.ts";
import type { PendingDownload } from "../base/pending-download.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import { buildGraph, type GraphBuild, resolveConfigImport, type ResolvedConfigImport } from "../graph/build.ts";
import type { Graph, ResolvedImport } from "../graph/graph.ts";
import { ResolutionCache } from "../graph/resolution-cache.ts";
import type { Module } from "../modules/module.ts";
import { resolutionKeyOf } from "../modules/resolution-key.ts";
import { VersionRanges } from "../resolve/requirements.ts";
import { pendingDownloadsOf } from "../resolve/resolution.ts";
import type { Resolver } from "../resolve/resolver.ts";
import {
  type AutoImportCandidate,
  autoImportCandidates,
  mappedSubpaths,
  safeToLoad,
} from "../specifiers/auto-import-candidates.ts";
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
  shared(): AutoImportCandidate[];
  load(file: string, resolver: Resolver): Module | undefined;
}

/** What an earlier run learnt of a whole project: all that its other files mean to the open ones. */
export interface CachedRootFiles {
  files: string[];
  /** The addresses that decide the versions of packages. */
  ranges: string[];
}

/** What requests have asked a project to load besides. It outlives changes to the configuration. */
export class ExtraRoots {
  readonly changed = new Signal();
  readonly extraFiles = new Set<string>();
  hasAllFiles = false;
  /** Whether mapped modules, members and dependencies are loaded though nothing imports them, for auto-import. */
  hasAutoImports = false;
  /** While this is set, it stands for the files that are not open. */
  cachedRoots: CachedRootFiles | undefined;
}

const rootSets = new WeakMap<string[], Set<string>>();

type Purpose = "checked" | "loaded" | "offering";

/** A scope with its resolver and its graph, which follows the disk. */
export class Project {
  readonly config: ProjectConfig;
  readonly #resolutionCache: ResolutionCache;
  readonly #fileLists = new Computed<"all" | "checked" | "loaded", string[]>();
  readonly #builds = new Computed<Purpose, GraphBuild>();
  readonly #mapped = new Computed<undefined, ResolvedConfigImport[]>();
  /** Each graph in use, with the files whose text has changed since it was last asked for. */
  readonly #edits = new Map<Purpose, { graph: Graph; files: Set<string> }>();
  readonly #specifiers = new WeakMap<GraphBuild, Specifiers>();
  #hasNewFiles = false;

  constructor(
    readonly resolver: Resolver,
    private readonly source: ProjectFiles,
    readonly extraRoots = new ExtraRoots(),
  ) {
    this.config = resolver.config;
    this.#resolutionCache = new ResolutionCache(resolver);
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
  get build(): GraphBuild {
    const loaded = this.#loaded();
    const build = this.extraRoots.hasAutoImports ? this.#withAutoImports(loaded) : loaded;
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
  buildToCheck(file: string): GraphBuild {
    const [own, all] = [this.#built("checked"), this.build];
    const meansTheSame = () =>
      own.ranges.signature === all.ranges.signature &&
      areSame(own.graph.globalFiles, all.graph.globalFiles) &&
      [...all.graph.libs].every((name) => name === "node" || own.graph.libs.has(name));
    return own === all || !own.graph.nodes.has(file) || meansTheSame() ? all : own;
  }

  /** The open files and all that they are checked beside, with the paths that this was worked out from. */
  get checked(): { build: GraphBuild; paths: Set<string> } {
    const build = this.#built("checked");
    this.resolver.locator.requirements.ranges = this.build.ranges;
    return { build, paths: new Set([...this.#builds.pathsReadBy("checked"), ...this.#fileLists.pathsReadBy("all")]) };
  }

  /** All that the graph and the configuration lack. */
  get pendingDownloads(): PendingDownload[] {
    const { graph, types, optionalDownloads } = this.build;
    const resolvedImports = [...types, ...[...graph.nodes.values()].flatMap((node) => node.resolvedImports)];
    return [...optionalDownloads, ...resolvedImports.flatMap(({ resolution }) => pendingDownloadsOf(resolution))];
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

  specifiersOf(build: GraphBuild): Specifiers {
    return memo(this.#specifiers, build, () => new Specifiers(build.graph, this.resolver, build.autoImports ?? []));
  }

  /** The project's own scripts on disk. */
  get files(): string[] {
    return this.#fileLists.get("all", (before) => reuseIfEqual(before, this.source.all()));
  }

  get mapped(): ResolvedConfigImport[] {
    const { resolver, config } = this;
    const resolve = () => config.mapped.map((found) => resolveConfigImport(resolver, found, "static"));
    return this.#mapped.get(undefined, resolve, [resolver.locator.requirements.signature]);
  }

  /** The import map's modules and its packages' subpaths that are not downloaded yet. */
  get uncachedAutoImports(): ResolvedConfigImport[] {
    const subpaths = mappedSubpaths(this.resolver).map((candidate) => this.#resolveCandidate(candidate));
    return [...this.mapped, ...subpaths].filter(({ resolution }) => resolution.problem?.code === "no-cache");
  }

  resolvedImportsOf(module: Module): ResolvedImport[] {
    return this.#resolutionCache.of(module);
  }

  /** Makes sure that the graph has a file, which need not be open. */
  include(file: string): void {
    const roots = this.#rootsFor("loaded");
    if (memo(rootSets, roots, () => new Set(roots)).has(file)) return;
    // Files are often included by the hundred, and the graph is not built again between them.
    if (!this.#hasNewFiles && this.#loaded().graph.nodes.has(file)) return;
    this.#hasNewFiles = true;
    this.extraRoots.extraFiles.add(file);
    this.extraRoots.changed.change();
  }

  loadAllFiles(): void {
    this.dropCachedRoots();
    if (this.extraRoots.hasAllFiles) return;
    this.extraRoots.hasAllFiles = true;
    this.extraRoots.changed.change();
  }

  loadAutoImports(): void {
    this.extraRoots.hasAutoImports = true;
  }

  dropCachedRoots(): void {
    if (!this.extraRoots.cachedRoots) return;
    this.extraRoots.cachedRoots = undefined;
    this.extraRoots.changed.change();
  }

  /** A change that leaves a file's imports alone outdates no graph. The file's node is replaced. */
  recordChange(file: string): void {
    for (const { graph, files } of this.#edits.values()) if (graph.nodes.has(file)) files.add(file);
  }

  /** The same list for as long as it has the same files. */
  #rootsFor(purpose: "checked" | "loaded"): string[] {
    return this.#fileLists.get(purpose, (before) => {
      const { changed, cachedRoots, hasAllFiles, extraFiles } = this.extraRoots;
      changed.read();
      if (purpose === "checked") {
        const others = cachedRoots?.files ?? (this.source.areCheckedTogether ? this.files : []);
        return reuseIfEqual(before, [...new Set([...others, ...this.source.roots()])]);
      }
      const checked = this.#rootsFor("checked");
      const all = [...new Set([...checked, ...(hasAllFiles ? this.files : []), ...extraFiles])];
      return all.length === checked.length ? checked : reuseIfEqual(before, all);
    });
  }

  #loaded(): GraphBuild {
    this.#hasNewFiles = false;
    return this.#built(this.#rootsFor("loaded") === this.#rootsFor("checked") ? "checked" : "loaded");
  }

  #built(purpose: "checked" | "loaded"): GraphBuild {
    const { resolver, extraRoots } = this;
    const files = this.#rootsFor(purpose);
    const compute = () => {
      const roots = files.flatMap((file) => this.source.load(file, resolver) ?? []);
      const build = buildGraph(resolver, this.#resolutionCache, roots);
      if (!extraRoots.cachedRoots) return build;
      const ranges = new VersionRanges([...extraRoots.cachedRoots.ranges, ...build.ranges.urls]);
      return ranges.signature === build.ranges.signature
        ? build
        : buildGraph(resolver, this.#resolutionCache, roots, ranges);
    };
    return this.#withEdits(purpose, this.#builds.get(purpose, compute, [files, extraRoots.cachedRoots]));
  }

  /** Offers take the versions that the project's own imports have settled. */
  #withAutoImports(base: GraphBuild): GraphBuild {
    const compute = () => {
      const { resolver } = this;
      resolver.locator.requirements.ranges = base.ranges;
      const targets = (resolvedImports: ResolvedImport[]) =>
        resolvedImports.flatMap(({ resolution }) => resolution.target ?? []);
      const build = (resolvedImports: ResolvedImport[]) => {
        const added = targets(resolvedImports).filter(({ file }) => !base.graph.nodes.has(file));
        if (!added.length) return base;
        const own = [...base.graph.nodes.values()].flatMap(({ module }) =>
          module.origin === "generated" ? [] : [module],
        );
        return buildGraph(resolver, this.#resolutionCache, [...own, ...added], base.ranges);
      };
      const required = build(this.mapped).graph;
      const candidates = [...this.source.shared(), ...autoImportCandidates(resolver, required)].map((candidate) => ({
        ...candidate,
        ...this.#resolveCandidate(candidate),
      }));
      const autoImports = [
        ...this.mapped,
        ...safeToLoad(candidates, required, (module) => this.resolvedImportsOf(module)),
      ];
      return { ...build(autoImports), autoImports };
    };
    return this.#withEdits("offering", this.#builds.get("offering", compute, [base]));
  }

  #withEdits(purpose: Purpose, build: GraphBuild): GraphBuild {
    const { graph } = build;
    const known = this.#edits.get(purpose);
    if (known?.graph !== graph) this.#edits.set(purpose, { graph, files: new Set() });
    else {
      for (const file of known.files) {
        const before = graph.nodes.get(file)!.module;
        const now = this.resolver.sources.modules.latest(before);
        if (now !== before && resolutionKeyOf(now) === resolutionKeyOf(before))
          graph.replace(now, this.resolver.importsOf(now));
      }
      known.files.clear();
    }
    return build;
  }

  #resolveCandidate({ specifier, file }: AutoImportCandidate): ResolvedConfigImport {
    return resolveConfigImport(this.resolver, { specifier, file, start: 0, end: 0 }, "static");
  }
}
