import { OriginIndex } from "../../shared/cache/origin-index.ts";
import type { WorkspaceFolder } from "../../shared/config/folder-settings.ts";
import { type Progress, RETRY_AFTER_MS } from "../../shared/download/downloader.ts";
import { DiskCache } from "../../shared/files/disk-cache.ts";
import { pathOfUrl } from "../../shared/files/paths.ts";
import { ScanCache } from "../../shared/modules/scan-cache.ts";
import type { Settings } from "../../shared/protocol/settings.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { Analysis } from "../analysis/analysis.ts";
import type { OpenDocument } from "../analysis/documents.ts";
import { RootFileCache } from "../analysis/root-file-cache.ts";
import { buildStamp } from "../base/installation.ts";
import type { Log } from "../base/log.ts";
import { ConfiguredCompilers } from "../compiler/configured.ts";
import { Client } from "../features/client.ts";
import { Snapshot } from "../features/snapshot.ts";
import { LiveLint } from "../lint/live.ts";
import { ReleaseCache } from "../packages/release-cache.ts";
import { Downloads } from "./downloads.ts";
import { Preloader } from "./preloader.ts";
import { Scheduler } from "./scheduler.ts";

const FREE_PROGRAMS_WHEN_IDLE_MS = 1000;
const NO_EDITOR = new Client({ processId: null, rootUri: null, capabilities: {} });

export interface ServiceOptions {
  log: Log;
  /** Shows the user a warning. */
  warn(message: string): void;
  /** A later service with the same key reuses what this one caches on disk. */
  cacheKey: string;
  /**
   * Set for a command that checks files once and exits. Only those files and their imports are loaded, and no document
   * may be edited.
   */
  isOneShot?: boolean;
  /** Pass a scheduler to share it with the caller's own tasks. By default, the service creates its own. */
  scheduler?: Scheduler;
  events?: Partial<ServiceEvents>;
}

/** The events that a service sends to its caller. */
export interface ServiceEvents {
  opened(document: OpenDocument): void;
  edited(document: OpenDocument): void;
  saved(document: OpenDocument): void;
  closed(document: OpenDocument, wasUnsaved: boolean): void;
  /** The lint findings of a document have changed. */
  linted(document: OpenDocument): void;
  /** More files of a project have been loaded, which may change the diagnostics of the open ones. */
  projectLoaded(): void;
  /** Any earlier result may be out of date, because the disk, the cache or the settings have changed. */
  invalidated(): void;
  /** `progress` is undefined when the last download has ended. */
  downloadProgress(progress: Progress | undefined): void;
  /** TypeScript 7 could not run, and TypeScript 6 has taken its place. */
  engineChanged(): void;
}

/**
 * The language service for one workspace, independent of any editor or terminal. A caller notifies it of changes, and
 * gets results from `check` in check.ts, or by passing a `snapshot` to a function in features/.
 */
export class Service {
  readonly analysis: Analysis;
  readonly scheduler: Scheduler;
  readonly downloads: Downloads;
  readonly diskCache: DiskCache;
  readonly #events: Partial<ServiceEvents>;
  readonly #lint: LiveLint;
  readonly #releases: ReleaseCache;
  readonly #preloader: Preloader;
  readonly #compilers: ConfiguredCompilers;
  /**
   * The hosts that the user has allowed for the lifetime of this service. They stay allowed when the settings change.
   */
  readonly #allowedHosts: string[] = [];
  readonly #warned = new Set<string>();
  #originIndex: OriginIndex | undefined;
  /** The settings and folders that `configure` last applied, as JSON. */
  #applied: string | undefined;

  constructor(
    readonly workspace: Workspace,
    readonly options: ServiceOptions,
  ) {
    const { log, cacheKey, isOneShot, events = {} } = options;
    const warnOnce = (message: string) => this.warnOnce(message);
    const refreshSoon = () => this.downloads.refreshSoon();
    this.#events = events;
    this.scheduler = options.scheduler ?? new Scheduler(log);
    const onFallback = (message: string) => {
      warnOnce(message);
      events.engineChanged?.();
    };
    const analysis = (this.analysis = new Analysis(workspace, log, { cacheKey, onFallback }));

    this.diskCache = new DiskCache(workspace.sources.folders.state, buildStamp(), log.info);
    const rootFileCache = new RootFileCache(workspace, this.diskCache);
    workspace.sources.modules.scanCache = new ScanCache(this.diskCache, cacheKey);
    // An unreadable folder is only logged, because workspaces often have one that belongs to Docker or to a database.
    workspace.disk.onDenied = (warning, isFolder) => (isFolder ? log.warn(warning) : warnOnce(warning));
    if (!isOneShot) {
      workspace.host = {
        roots: () => analysis.openScripts(),
        loadsWholeProjects: true,
        cachedRootsOf: (config) => rootFileCache.load(config),
      };
    }

    this.downloads = new Downloads(analysis, this.scheduler, {
      onProgress: (progress) => events.downloadProgress?.(progress),
      onArrival: () => isOneShot || this.refresh(),
    });
    this.#lint = new LiveLint(analysis, { log, warnOnce, onChange: (document) => events.linted?.(document) });
    this.#releases = new ReleaseCache(workspace, log, refreshSoon);
    this.#preloader = new Preloader(analysis, this.scheduler, rootFileCache, () => events.projectLoaded?.());
    this.#compilers = new ConfiguredCompilers(warnOnce, refreshSoon);
  }

  /** Returns the context for one request. The responses will be in the forms that `client` supports. */
  snapshot(client: Client = NO_EDITOR): Snapshot {
    const { log, warn } = this.options;
    const { deno, state } = this.workspace.sources.folders;
    return new Snapshot(this.analysis, {
      client,
      log,
      warn,
      originIndex: (this.#originIndex ??= new OriginIndex(deno, state, log.warn)),
      downloads: this.downloads,
      lint: this.#lint,
      releases: this.#releases,
    });
  }

  /**
   * Applies new workspace folders and settings, which may switch TypeScript's version and replace the user's compilers.
   */
  async configure(folders: WorkspaceFolder[], settings: Settings): Promise<void> {
    const { workspace, analysis } = this;
    // Editors report a change to any setting, so skip the work if urlsense's settings are unchanged.
    const applied = JSON.stringify([settings, folders]);
    if (applied === this.#applied) return this.refresh();
    this.#applied = applied;
    const { sources } = workspace;
    workspace.configure(folders, settings);
    workspace.sources.allowList.hosts.push(...this.#allowedHosts);
    if (workspace.sources !== sources) this.#originIndex = undefined;
    await this.#compilers.configure(workspace, () => this.downloads.downloader);
    analysis.applyEngineSetting();
    await analysis.warmUp();
    this.options.log.info(
      `Using the ${analysis.programs.engine.name} engine and the cache in ${workspace.sources.folders.deno}.`,
    );
    this.#diskChanged();
  }

  allowHost(host: string): void {
    this.#allowedHosts.push(host);
    this.workspace.sources.allowList.hosts.push(host);
    this.workspace.sources.downloadState.change();
    this.refresh();
  }

  /** Opens a document. Until it is closed, its text is used instead of the file's. */
  open(uri: string, languageId: string, text: string, version?: number): OpenDocument {
    const document = this.analysis.documents.open(uri, languageId, text);
    document.version = version;
    if (document.isCopy) this.#restoreCopies();
    this.scheduler.recordActivity();
    this.#events.opened?.(document);
    this.downloads.startAutomatic([document], RETRY_AFTER_MS.automatic);
    this.#preloader.schedule(document);
    return document;
  }

  edit(document: OpenDocument, text: string, version?: number): void {
    const { documents } = this.analysis;
    document.version = version;
    documents.edit(document, text);
    this.scheduler.recordActivity();
    this.#events.edited?.(document);
    // When an editor reloads a file, as after a git checkout, it sends an edit but no save.
    if (!documents.isEditedSinceSave(document)) this.#downloadFor(document, RETRY_AFTER_MS.automatic);
  }

  save(document: OpenDocument): void {
    this.analysis.documents.markSaved(document);
    this.scheduler.recordActivity();
    this.filesChanged([pathOfUrl(document.uri) ?? []].flat());
    this.#downloadFor(document, RETRY_AFTER_MS.onSave);
    this.#events.saved?.(document);
    this.scheduler.background("Type-aware linting", () => this.#lint.saved(document));
    this.#preloader.schedule(document);
  }

  close(document: OpenDocument): void {
    const { documents } = this.analysis;
    const wasUnsaved = documents.isUnsaved(document);
    documents.close(document);
    this.scheduler.recordActivity();
    this.#events.closed?.(document, wasUnsaved);
    this.analysis.freeUnusedLater();
  }

  /** Call this with the paths of files or folders that were created, changed or deleted on disk. */
  filesChanged(files: string[]): void {
    const changed = files.filter((file) => this.workspace.disk.refresh(file));
    const open = changed.flatMap((file) => this.analysis.documents.containing(file) ?? []);
    if (open.length < changed.length) return this.#diskChanged();
    // Only open documents changed on disk, so no text that is in use has changed. But a document that had unsaved edits
    // may now equal its file, and then its imports may be downloaded.
    for (const document of open) this.#downloadFor(document, RETRY_AFTER_MS.automatic);
  }

  /** Looks for changes in some of the files that have been read. It is cheap enough to be called every second. */
  pollDisk(): void {
    if (this.workspace.disk.poll()) this.#diskChanged();
  }

  /** Looks for changes in all files that have been read, for a request that must not miss one. */
  syncWithDisk(): void {
    if (this.workspace.disk.refreshAll()) this.#diskChanged();
  }

  /** Announces that results may be out of date. Each result is computed again only if its inputs have changed. */
  refresh(): void {
    const { scheduler } = this;
    for (const project of this.workspace.projects) project.dropCachedRoots();
    this.#events.invalidated?.();
    this.#restoreCopies();
    scheduler.background("Freeing programs", async () => {
      await scheduler.idleFor(FREE_PROGRAMS_WHEN_IDLE_MS);
      this.analysis.freeObsolete();
    });
  }

  warnOnce(message: string): void {
    if (this.#warned.has(message)) return;
    this.#warned.add(message);
    this.options.warn(message);
  }

  dispose(): void {
    this.scheduler.isStopped = true;
    for (const part of [this.downloads, this.#compilers, this.#lint, this.#releases, this.analysis]) part.dispose();
  }

  #restoreCopies(): void {
    this.scheduler.background("Restoring read-only copies", () => this.analysis.restoreCopies());
  }

  /**
   * Downloads a script's imports. For a page or a configuration file, it downloads the imports of all open documents,
   * because those may resolve differently after the change.
   */
  #downloadFor(document: OpenDocument, retryAfterMs: number): void {
    const isScript = document.scripts.includes(document.file);
    this.downloads.startAutomatic(isScript ? [document] : this.analysis.documents.all(), retryAfterMs);
  }

  #diskChanged(): void {
    this.refresh();
    this.downloads.startAutomatic(this.analysis.documents.all(), RETRY_AFTER_MS.automatic);
  }
}
