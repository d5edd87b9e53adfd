import type * as lsp from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { OriginIndex } from "../../shared/cache/origin-index.ts";
import { RETRY_AFTER_MS } from "../../shared/download/downloader.ts";
import { DiskCache } from "../../shared/files/disk-cache.ts";
import { pathOfUrl } from "../../shared/files/paths.ts";
import { ScanCache } from "../../shared/modules/scan-cache.ts";
import { STATUS, type Status } from "../../shared/protocol/lsp-extensions.ts";
import { Workspace } from "../../shared/workspace/workspace.ts";
import { Analysis } from "../analysis/analysis.ts";
import type { OpenDocument } from "../analysis/documents.ts";
import { RootFileCache } from "../analysis/root-file-cache.ts";
import { warmUp } from "../analysis/warm-up.ts";
import { buildStamp } from "../base/installation.ts";
import { ConfiguredCompilers } from "../compiler/configured.ts";
import { EngineSupervisor } from "../engine/supervisor.ts";
import { Snapshot } from "../features/snapshot.ts";
import { LiveLint } from "../lint/live.ts";
import { ReleaseCache } from "../packages/release-cache.ts";
import { Downloads } from "../service/downloads.ts";
import { Preloader } from "../service/preloader.ts";
import { type Configured, EditorConfiguration } from "./configuration.ts";
import { DiagnosticsPublisher } from "./diagnostics-publisher.ts";
import { Editor } from "./editor.ts";
import { Poller } from "./poller.ts";
import { TestRuns } from "./test-runs.ts";

/** The state of one editor's connection, and what follows from each change that the editor or the disk makes. */
export class Session {
  readonly editor: Editor;
  readonly configuration: EditorConfiguration;
  readonly workspace: Workspace;
  readonly analysis: Analysis;
  readonly downloads: Downloads;
  readonly testRuns: TestRuns;
  readonly #lint: LiveLint;
  readonly #releases: ReleaseCache;
  readonly #publisher: DiagnosticsPublisher;
  readonly #preloader: Preloader;
  readonly #poller: Poller;
  readonly #compilers: ConfiguredCompilers;
  readonly #texts = new Map<OpenDocument, TextDocument>();
  readonly #allowedHosts: string[] = [];
  /** Names what this server keeps for the next one in the same workspace. */
  readonly #cacheKey: string;
  #engine: EngineSupervisor;
  #originIndex: OriginIndex | undefined;
  /** The settings that are in force, as text. */
  #applied: string | undefined;

  constructor(connection: lsp.Connection, params: lsp.InitializeParams) {
    const editor = (this.editor = new Editor(connection, params));
    this.configuration = new EditorConfiguration(connection, params);
    const { folders, settings } = this.configuration.initial();
    const workspace = (this.workspace = new Workspace(folders, settings));
    this.#cacheKey = JSON.stringify(["lsp", folders.map((folder) => folder.path)]);
    this.#engine = this.#startEngine();
    const analysis = (this.analysis = new Analysis(workspace, this.#engine, editor.log));
    analysis.documents.spellDrivesAs(params.workspaceFolders?.[0]?.uri ?? params.rootUri ?? "");
    analysis.ownedFilesOnly = editor.client.features.ownedFilesOnly === true;
    analysis.hasPlugin = editor.client.features.withoutPlugin !== true;
    const diskCache = new DiskCache(workspace.sources.folders.state, buildStamp(), editor.log.info);
    const rootFileCache = new RootFileCache(workspace, diskCache);
    workspace.sources.modules.scanCache = new ScanCache(diskCache, this.#cacheKey);
    workspace.host = {
      roots: () => analysis.openScripts(),
      loadsWholeProjects: true,
      cachedRootsOf: (config) => rootFileCache.take(config),
    };
    this.downloads = new Downloads(editor, analysis, {
      onProgress: () => this.#sendStatus(),
      onArrival: () => this.refresh(),
    });
    this.#publisher = new DiagnosticsPublisher(editor, () => this.snapshot());
    this.#lint = new LiveLint(analysis, {
      log: editor.log,
      warnOnce: (message) => editor.warnOnce(message),
      onChange: (document) => this.#publisher.linted(document),
    });
    this.#releases = new ReleaseCache(workspace, editor.log, () => this.downloads.refreshSoon());
    this.testRuns = new TestRuns(editor, workspace);
    this.#preloader = new Preloader(editor, analysis, rootFileCache, () => this.#publisher.refresh());
    this.#poller = new Poller(editor, () => workspace.disk.poll() && this.#diskChanged());
    this.#compilers = new ConfiguredCompilers(
      (message) => editor.warnOnce(message),
      () => this.downloads.refreshSoon(),
    );
  }

  snapshot(): Snapshot {
    const { editor, downloads } = this;
    const { deno, state } = this.workspace.sources.folders;
    const originIndex = (this.#originIndex ??= new OriginIndex(deno, state, editor.log.warn));
    const warn = (message: string) => editor.warn(message);
    const { client, log } = editor;
    return new Snapshot(this.analysis, {
      client,
      log,
      originIndex,
      warn,
      downloads,
      lint: this.#lint,
      releases: this.#releases,
    });
  }

  reconfigure(): void {
    const { editor } = this;
    editor.ready = editor.ready.then(() =>
      editor.attempt("Reading the settings", async () => this.#apply(await this.configuration.pull())),
    );
  }

  allowHost(host: string): void {
    this.#allowedHosts.push(host);
    this.workspace.sources.allowList.hosts.push(host);
    this.workspace.sources.outcomes.change();
    this.refresh();
  }

  open({ uri, languageId, version, text }: lsp.TextDocumentItem): void {
    this.close(uri);
    const document = this.analysis.documents.open(uri, languageId, text);
    document.version = version;
    this.#texts.set(document, TextDocument.create(uri, languageId, version, text));
    if (document.isCopy) this.editor.background("Restoring readable copies", () => this.analysis.restoreCopies());
    this.editor.noteActivity();
    this.#publisher.opened(document);
    this.downloads.automatically([document], RETRY_AFTER_MS.automatic);
    this.#preloader.after(document);
    this.#sendStatus();
  }

  change({ textDocument: { uri, version }, contentChanges }: lsp.DidChangeTextDocumentParams): void {
    const { documents } = this.analysis;
    const document = documents.get(uri);
    const text = document && this.#texts.get(document);
    if (!text) return;
    document.version = version;
    documents.edit(document, TextDocument.update(text, contentChanges, version).getText());
    this.editor.noteActivity();
    this.#publisher.edited(document);
    // An editor that reloads a file after a checkout sends an edit, and no save.
    if (!documents.isBeingTyped(document)) this.#downloadFor(document, RETRY_AFTER_MS.automatic);
  }

  save(uri: string): void {
    const document = this.analysis.documents.get(uri);
    if (!document) return this.filesChanged([uri]);
    this.analysis.documents.noteSaved(document);
    this.editor.noteActivity();
    this.filesChanged([uri]);
    if (!this.editor.client.sendsFileEvents && this.workspace.disk.poll()) this.#diskChanged();
    this.#downloadFor(document, RETRY_AFTER_MS.onSave);
    if (!document.scripts.includes(document.file)) this.#publisher.refresh();
    this.editor.background("Diagnostics", () => this.#publisher.saved(document));
    this.editor.background("Type-aware linting", () => this.#lint.saved(document));
    this.#preloader.after(document);
    this.#sendStatus();
  }

  close(uri: string): void {
    const { documents } = this.analysis;
    const document = documents.get(uri);
    if (!document) return;
    const wasUnsaved = documents.isUnsaved(document);
    this.#texts.delete(document);
    documents.close(document);
    this.editor.noteActivity();
    this.#publisher.closed(document, wasUnsaved);
    this.analysis.freeUnusedLater();
  }

  filesChanged(uris: string[]): void {
    const changed = uris.flatMap((uri) => pathOfUrl(uri) ?? []).filter((file) => this.workspace.disk.refresh(file));
    const open = changed.flatMap((file) => this.analysis.documents.holding(file) ?? []);
    if (open.length < changed.length) return this.#diskChanged();
    // The editor's text counts, and has not changed. It may be the saved one now.
    for (const document of open) this.#downloadFor(document, RETRY_AFTER_MS.automatic);
  }

  /** Before an edit of files that are not open: takes in what polling has not come to yet. */
  catchUpWithDisk(): void {
    if (this.workspace.disk.refreshAll()) this.#diskChanged();
  }

  /** Tells the editor that its answers may be out of date. Each is worked out again only if what it read has changed. */
  refresh(): void {
    const { editor } = this;
    const { languages } = editor.connection;
    for (const project of this.workspace.projects) project.dropCachedRoots();
    this.#publisher.refresh();
    this.#sendStatus();
    editor.background("Restoring readable copies", () => this.analysis.restoreCopies());
    editor.background("Freeing programs", () => editor.quietFor(1000).then(() => this.analysis.freeObsolete()));
    const { semanticTokens, inlayHint, codeLens } = editor.client.capabilities.workspace ?? {};
    if (semanticTokens?.refreshSupport)
      editor.background("Refreshing colours", () => languages.semanticTokens.refresh());
    if (inlayHint?.refreshSupport) editor.background("Refreshing hints", () => languages.inlayHint.refresh());
    if (codeLens?.refreshSupport)
      editor.background("Refreshing lenses", () => editor.connection.sendRequest("workspace/codeLens/refresh"));
  }

  dispose(): void {
    this.editor.isGone = true;
    const parts = [
      this.#poller,
      this.#publisher,
      this.downloads,
      this.#compilers,
      this.#lint,
      this.#releases,
      this.testRuns,
      this.#engine,
    ];
    for (const part of parts) part.dispose();
  }

  async #apply({ settings, folders, preferences, warnings }: Configured): Promise<void> {
    const { editor, workspace, analysis } = this;
    for (const warning of warnings) editor.warnOnce(warning);
    analysis.preferences = preferences;
    const before = this.#applied;
    // Editors announce a change of any setting, ours or not.
    this.#applied = JSON.stringify([settings, folders]);
    if (this.#applied === before) return this.refresh();
    const { sources } = workspace;
    workspace.configure(folders, settings);
    workspace.sources.allowList.hosts.push(...this.#allowedHosts);
    if (workspace.sources !== sources) this.#originIndex = undefined;
    await this.#compilers.configure(workspace, () => this.downloads.downloader);
    if (settings.engine !== this.#engine.choice) {
      this.#engine.dispose();
      analysis.programs.engine = this.#engine = this.#startEngine();
    }
    if (before === undefined) await warmUp(analysis);
    editor.log.info(`Using the ${this.#engine.name} engine and the cache in ${workspace.sources.folders.deno}.`);
    this.#diskChanged();
  }

  #startEngine(): EngineSupervisor {
    const { settings, sources } = this.workspace;
    return new EngineSupervisor(
      settings.engine,
      sources.folders.state,
      this.editor.log,
      (message) => {
        this.editor.warnOnce(message);
        this.#sendStatus();
      },
      this.#cacheKey,
    );
  }

  /** A page or a configuration file may have changed what the other documents import. */
  #downloadFor(document: OpenDocument, retryAfterMs: number): void {
    const isScript = document.scripts.includes(document.file);
    this.downloads.automatically(isScript ? [document] : this.analysis.documents.all(), retryAfterMs);
  }

  #diskChanged(): void {
    this.refresh();
    this.downloads.automatically(this.analysis.documents.all(), RETRY_AFTER_MS.automatic);
  }

  #sendStatus(): void {
    const { editor } = this;
    if (!editor.client.features.statusNotification) return;
    editor.background("Sending the status", () => {
      const { progress } = this.downloads;
      const status: Status = {
        engine: this.#engine.name,
        downloads: progress && { done: progress.done, total: progress.total },
      };
      return editor.connection.sendNotification(STATUS, status);
    });
  }
}
