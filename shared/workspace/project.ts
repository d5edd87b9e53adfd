/**
 * A `Project` combines a `ProjectConfig`, its `Resolver` and its module graph. It caches up to three graphs, each a
 * superset of the one before:
 *
 * 1. The files to check: the open files, plus all of the project's files if they are checked together.
 * 2. Those, plus the files that requests such as "find references" have loaded (`ExtraRoots`).
 * 3. Those, plus the candidates for auto-import.
 *
 * They are separate so that loading more files never changes the diagnostics of the open files.
 */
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

/**
 * How a project gets its files from the workspace. These functions run inside computed values, so reads are tracked.
 */
export interface ProjectFiles {
  /** Returns the project's files that are open or being checked. */
  roots(): string[];
  /** Returns all of the project's scripts on disk. */
  all(): string[];
  /**
   * Whether each file is checked with all other files, as by `tsc` and `deno lsp`, or only with the files it imports.
   */
  areCheckedTogether: boolean;
  /** Returns the files outside the project that auto-import offers. */
  shared(): AutoImportCandidate[];
  load(file: string, resolver: Resolver): Module | undefined;
}

/** What an earlier run found out about a whole project, so that open files can be checked without loading all of it. */
export interface CachedRootFiles {
  /**
   * Some of the user's files. Loading these files and their imports brings in every library, such as `dom` or `node`,
   * and every file with globals that the whole project has.
   */
  files: string[];
  /** The `jsr:` and `npm:` URLs whose ranges decide the versions of packages. */
  ranges: string[];
}

/**
 * What a project loads besides its open files, because a request such as "find references" needed it. The `Project` is
 * replaced when its configuration changes, but this object is kept.
 */
export class ExtraRoots {
  readonly changed = new Signal();
  readonly extraFiles = new Set<string>();
  hasAllFiles = false;
  /**
   * Whether the import map's modules, workspace members and dependencies are loaded for auto-import, even if nothing
   * imports them.
   */
  hasAutoImports = false;
  /** While this is set, these files from an earlier run are loaded instead of all of the project's files. */
  cachedRoots: CachedRootFiles | undefined;
}

const rootSets = new WeakMap<string[], Set<string>>();

type BuildKind = "checked" | "loaded" | "autoImport";

/** A project config with its resolver and its graphs. The graphs are rebuilt on demand after files change. */
export class Project {
  readonly config: ProjectConfig;
  readonly #resolutionCache: ResolutionCache;
  readonly #fileLists = new Computed<"all" | "checked" | "loaded", string[]>();
  readonly #builds = new Computed<BuildKind, GraphBuild>();
  readonly #mapped = new Computed<undefined, ResolvedConfigImport[]>();
  /** Each graph in use, with the files whose text has changed since the graph was last requested. */
  readonly #edits = new Map<BuildKind, { graph: Graph; files: Set<string> }>();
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

  /** Creates a standalone project that consists of one module and its imports. */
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

  /** The largest graph: everything that is loaded, including the `ExtraRoots` and the candidates for auto-import. */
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
   * Returns the graph in which to check a file. Files that other requests have loaded must not change its diagnostics,
   * so the graph without those files is used if they add globals or change package versions.
   */
  buildToCheck(file: string): GraphBuild {
    const [own, all] = [this.#buildOf("checked"), this.build];
    const isEquivalent = () =>
      own.ranges.signature === all.ranges.signature &&
      areSame(own.graph.globalFiles, all.graph.globalFiles) &&
      [...all.graph.libs].every((name) => name === "node" || own.graph.libs.has(name));
    return own === all || !own.graph.nodes.has(file) || isEquivalent() ? all : own;
  }

  /** The graph of the open files and the files that they are checked with, and the paths that this graph depends on. */
  get checked(): { build: GraphBuild; paths: Set<string> } {
    const build = this.#buildOf("checked");
    this.resolver.locator.requirements.ranges = this.build.ranges;
    return { build, paths: new Set([...this.#builds.pathsReadBy("checked"), ...this.#fileLists.pathsReadBy("all")]) };
  }

  /** The downloads that the graph and the configuration still need. */
  get pendingDownloads(): PendingDownload[] {
    const { graph, types, optionalDownloads } = this.build;
    const resolvedImports = [...types, ...[...graph.nodes.values()].flatMap((node) => node.resolvedImports)];
    return [...optionalDownloads, ...resolvedImports.flatMap(({ resolution }) => pendingDownloadsOf(resolution))];
  }

  get specifiers(): Specifiers {
    return this.specifiersOf(this.build);
  }

  /** Returns the usual specifier of a module, for messages. It does not depend on what auto-import has loaded. */
  usualSpecifierOf(file: string): string | undefined {
    const [own, all] = [this.#buildOf("checked"), this.build];
    // Remove the ` (2)` that `Specifiers` appends so that TypeScript can tell two modules with one specifier apart.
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

  /** Ensures that the graph includes a file, which need not be open. */
  include(file: string): void {
    const roots = this.#rootsFor("loaded");
    if (memo(rootSets, roots, () => new Set(roots)).has(file)) return;
    // Skip a file that the graph already has. But once another file has been added, `#loaded` would rebuild the graph,
    // so omit this check then: files are often included by the hundred.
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

  /** Records an edit. If it did not change the file's imports, the graphs stay valid and only its node is replaced. */
  recordChange(file: string): void {
    for (const { graph, files } of this.#edits.values()) if (graph.nodes.has(file)) files.add(file);
  }

  /**
   * Returns the root files of a graph. The array stays the same object as long as it has the same files, because
   * `#buildOf` rebuilds the graph whenever it gets another array.
   */
  #rootsFor(kind: "checked" | "loaded"): string[] {
    return this.#fileLists.get(kind, (before) => {
      const { changed, cachedRoots, hasAllFiles, extraFiles } = this.extraRoots;
      changed.read();
      if (kind === "checked") {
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
    return this.#buildOf(this.#rootsFor("loaded") === this.#rootsFor("checked") ? "checked" : "loaded");
  }

  #buildOf(kind: "checked" | "loaded"): GraphBuild {
    const { resolver, extraRoots } = this;
    const files = this.#rootsFor(kind);
    const compute = () => {
      const roots = files.flatMap((file) => this.source.load(file, resolver) ?? []);
      const build = buildGraph(resolver, this.#resolutionCache, roots);
      if (!extraRoots.cachedRoots) return build;
      const ranges = new VersionRanges([...extraRoots.cachedRoots.ranges, ...build.ranges.urls]);
      return ranges.signature === build.ranges.signature
        ? build
        : buildGraph(resolver, this.#resolutionCache, roots, ranges);
    };
    return this.#withEdits(kind, this.#builds.get(kind, compute, [files, extraRoots.cachedRoots]));
  }

  /** Adds the candidates for auto-import to a graph. They use the package versions that `base` has already chosen. */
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
    return this.#withEdits("autoImport", this.#builds.get("autoImport", compute, [base]));
  }

  #withEdits(kind: BuildKind, build: GraphBuild): GraphBuild {
    const { graph } = build;
    const known = this.#edits.get(kind);
    if (known?.graph !== graph) this.#edits.set(kind, { graph, files: new Set() });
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
