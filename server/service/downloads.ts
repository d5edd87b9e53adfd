import { isScript } from "../../shared/base/media-type.ts";
import type { PendingDownload } from "../../shared/base/pending-download.ts";
import { Downloader, type Progress, RETRY_AFTER_MS } from "../../shared/download/downloader.ts";
import { DOWNLOAD_ROUNDS, GraphFetch, type UnresolvedImport } from "../../shared/download/fetch-graph.ts";
import { downloadFiles } from "../../shared/download/files.ts";
import { sourceOf } from "../../shared/modules/module.ts";
import { pendingDownloadsOf, type Referrer } from "../../shared/resolve/resolution.ts";
import type { ModuleSources } from "../../shared/sources/module-sources.ts";
import type { Project } from "../../shared/workspace/project.ts";
import type { Analysis } from "../analysis/analysis.ts";
import type { OpenDocument } from "../analysis/documents.ts";
import type { Scheduler } from "./scheduler.ts";

const REFRESH_MS = 250;
const MAX_RETRY_MS = 10 * 60_000;
const TEMPORARY_FAILURES = ["offline", "timeout", "server-error", "truncated", "cache-unwritable"];

/** Manages a service's downloads: when they start, how their progress is reported, and when failed ones are retried. */
export class Downloads {
  progress: Progress | undefined;
  #current: { sources: ModuleSources; downloader: Downloader } | undefined;
  #refresh: NodeJS.Timeout | undefined;
  #retry: NodeJS.Timeout | undefined;
  #retryMs: number = RETRY_AFTER_MS.automatic;
  #fetches = 0;
  #arrivals = 0;
  readonly #importMapsStarted = new WeakSet<Project>();

  /** `onArrival` is called once for each batch of downloads that finish within a short time. */
  constructor(
    private readonly analysis: Analysis,
    private readonly scheduler: Scheduler,
    private readonly listener: { onProgress(progress: Progress | undefined): void; onArrival(): void },
  ) {}

  get signal(): AbortSignal {
    return this.downloader.signal;
  }

  get downloader(): Downloader {
    const { sources } = this.analysis.workspace;
    if (this.#current?.sources !== sources) {
      this.#current?.downloader.cancel();
      this.#current = { sources, downloader: new Downloader(sources, (progress) => this.#report(progress)) };
    }
    return this.#current.downloader;
  }

  /**
   * Downloads the documents' missing dependencies in the background, if `autoDownload` is on. Documents with unsaved
   * edits are skipped, because they may contain a half-typed URL.
   */
  startAutomatic(documents: OpenDocument[], retryAfterMs: number, rounds = DOWNLOAD_ROUNDS): void {
    this.scheduler.background("Downloading", async () => {
      const arrivals = this.#arrivals;
      // Read `autoDownload` inside the task, because background tasks wait until the editor's settings have arrived.
      if (!this.analysis.workspace.settings.autoDownload) return;
      const { analysis, signal } = this;
      const unsaved = analysis.documents.all().filter((document) => analysis.documents.isEditedSinceSave(document));
      const views = documents
        .filter((each) => analysis.documents.get(each.uri) === each && !unsaved.includes(each))
        .flatMap((document) => analysis.findModules(document));
      const fetches = [...new Set(views.map(({ project }) => project))].map((project) => {
        const modules = views.flatMap((view) => (view.project === project ? [view.module] : []));
        const reachable = project.graph.reachableFrom([
          ...modules.map(({ file }) => file),
          ...project.build.types.flatMap(({ resolution }) => resolution.target?.file ?? []),
        ]);
        const resolvedImports = [...project.build.types, ...[...reachable].flatMap((node) => node.resolvedImports)];
        if (
          !project.build.optionalDownloads.length &&
          !resolvedImports.some(({ resolution }) => pendingDownloadsOf(resolution).length)
        )
          return;
        return this.#run(project, retryAfterMs, (fetch) => {
          for (const file of unsaved.flatMap(({ scripts }) => scripts)) fetch.skip(file);
          for (const module of modules) fetch.addModule(sourceOf(module)).addModule(module);
        });
      });
      await Promise.all(fetches);
      // The downloaded files may change the configuration and the choice of versions, which may require more downloads.
      if (rounds > 1 && this.#arrivals > arrivals && !signal.aborted)
        this.startAutomatic(documents, RETRY_AFTER_MS.automatic, rounds - 1);
    });
  }

  /** Downloads the import map's modules, so that auto-import can offer them. */
  forImportMap(project: Project): void {
    if (!this.analysis.workspace.settings.autoDownload || this.#importMapsStarted.has(project)) return;
    this.#importMapsStarted.add(project);
    this.scheduler.background("Downloading", async () => {
      // Two rounds are needed, because a package's subpaths are known only after the package has been downloaded.
      for (let round = 0; round < 2; round++) {
        const uncached = project.uncachedAutoImports;
        if (!uncached.length) return;
        await this.#run(project, RETRY_AFTER_MS.automatic, (fetch) =>
          uncached.forEach((resolved) => fetch.addImport({ specifier: resolved.import.specifier }, resolved.referrer)),
        );
      }
    });
  }

  /**
   * Downloads `specifiers` at the user's request, and retries earlier failures immediately. With no specifiers, it
   * downloads all of the referrer's dependencies, or the import map's if the referrer has no script.
   */
  onRequest(
    project: Project,
    specifiers: string[],
    referrer: Referrer,
    document: OpenDocument | undefined,
  ): Promise<UnresolvedImport[]> {
    const { analysis } = this;
    const { workspace } = analysis;
    // The server has no `ModuleView` of a file that the tsserver plugin handles. Download its imports anyway, because
    // the plugin reads the same cache.
    const modules = (document?.scripts ?? [referrer.file])
      .flatMap((file) => analysis.findModule(file)?.module ?? workspace.sources.modules.ofFile(file) ?? [])
      .filter(({ mediaType }) => isScript(mediaType));
    return this.#run(project, RETRY_AFTER_MS.onRequest, (fetch) => {
      for (const specifier of specifiers) {
        const written = modules
          .flatMap((module) => project.resolver.importsOf(module))
          .find((found) => found.specifier === specifier);
        fetch.addImport(written ?? { specifier }, modules[0] ?? referrer);
      }
      if (specifiers.length) return;
      for (const module of modules) fetch.addModule(module);
      for (const resolved of modules.length ? [] : project.mapped)
        fetch.addImport({ specifier: resolved.import.specifier }, resolved.referrer);
    });
  }

  /** Downloads everything that some files import. The files need not be open. */
  async forFiles(files: string[]): Promise<void> {
    await this.#whileFetching(() => downloadFiles(this.analysis.workspace, this.downloader, files));
  }

  /**
   * Calls `resolve` repeatedly, and between the calls downloads what `pendingIn` finds missing in its result.
   * Completion uses this to get version lists. Nothing is downloaded if `autoDownload` is off.
   */
  async resolveWithDownloads<Result>(
    resolve: () => Result,
    pendingIn: (result: Result) => PendingDownload[],
  ): Promise<Result> {
    if (!this.analysis.workspace.settings.autoDownload) return resolve();
    return this.downloader.resolveWithDownloads(resolve, pendingIn, performance.now() - RETRY_AFTER_MS.automatic);
  }

  /** Calls `onArrival` after a short delay, so that the projects are recomputed once for many finished downloads. */
  refreshSoon(): void {
    this.#refresh ??= setTimeout(() => this.#applyDownloads(), REFRESH_MS);
  }

  dispose(): void {
    this.#current?.downloader.cancel();
    clearTimeout(this.#refresh);
    clearTimeout(this.#retry);
  }

  async #run(project: Project, retryAfterMs: number, start: (fetch: GraphFetch) => void): Promise<UnresolvedImport[]> {
    const fetch = new GraphFetch(project.resolver, this.downloader, retryAfterMs).addDownloads(
      project.build.optionalDownloads,
    );
    for (const resolved of project.build.types) fetch.addImport(resolved.import, resolved.referrer);
    start(fetch);
    return this.#whileFetching(async () => {
      const unresolved = await fetch.finished();
      if (unresolved.some(({ problem }) => TEMPORARY_FAILURES.includes(problem.code))) this.#retryLater();
      else if (!this.#retry) this.#retryMs = RETRY_AFTER_MS.automatic;
      return unresolved;
    });
  }

  /**
   * Runs `fetch` under a single progress report, however many downloads it starts. When it ends, `onArrival` is called
   * at once instead of after the usual delay.
   */
  async #whileFetching<Result>(fetch: () => Promise<Result>): Promise<Result> {
    this.#fetches++;
    try {
      return await fetch();
    } finally {
      this.#fetches--;
      this.#endProgress();
      if (this.#refresh) this.#applyDownloads();
    }
  }

  #retryLater(): void {
    this.#retry ??= setTimeout(() => {
      this.#retry = undefined;
      this.#retryMs = Math.min(2 * this.#retryMs, MAX_RETRY_MS);
      this.startAutomatic(this.analysis.documents.all(), RETRY_AFTER_MS.onSave);
    }, this.#retryMs).unref();
  }

  #report(progress: Progress): void {
    const { done, total } = progress;
    if (done > (this.progress?.done ?? 0) || done === total) this.refreshSoon();
    this.progress = progress;
    this.listener.onProgress(progress);
    if (done === total) this.#endProgress();
  }

  #endProgress(): void {
    if (this.#fetches || this.progress?.done !== this.progress?.total) return;
    this.progress = undefined;
    this.downloader.resetProgress();
    this.listener.onProgress(undefined);
  }

  #applyDownloads(): void {
    clearTimeout(this.#refresh);
    this.#refresh = undefined;
    this.#arrivals++;
    this.listener.onArrival();
  }
}
