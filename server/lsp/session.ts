import type * as lsp from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { OriginIndex } from "../../shared/cache/origin-index.ts";
import { RETRY_AFTER_MS } from "../../shared/download/downloader.ts";
import { pathOfUrl } from "../../shared/files/paths.ts";
import { STATUS, type Status } from "../../shared/protocol.ts";
import { withoutCredentials } from "../../shared/url.ts";
import { Workspace } from "../../shared/workspace.ts";
import { Analysis } from "../analysis/analysis.ts";
import type { OpenDocument } from "../analysis/documents.ts";
import { type ModuleView, textDocumentOf } from "../analysis/module-view.ts";
import { warmUp } from "../analysis/warm-up.ts";
import { ConfiguredCompilers } from "../compiler/configured.ts";
import { Outlet } from "../edits/outlet.ts";
import { Supervisor } from "../engine/supervisor.ts";
import type { Log } from "../log.ts";
import { Client } from "./client.ts";
import { type Configured, EditorConfiguration } from "./configuration.ts";
import { Downloads } from "./downloads.ts";
import { guard } from "./guard.ts";
import { Publisher } from "./publisher.ts";

const POLL_MS = 500;
const WARNING = 2;

/** The state of one editor's connection, and what follows from each change that the editor or the disk makes. */
export class Session {
  readonly log: Log;
  readonly client: Client;
  readonly configuration: EditorConfiguration;
  readonly workspace: Workspace;
  readonly analysis: Analysis;
  readonly downloads = new Downloads(this);
  readonly publisher = new Publisher(this);
  /** Settles when the editor's settings have arrived. Nothing is answered or downloaded before. */
  ready: Promise<unknown> = Promise.resolve();
  readonly #texts = new Map<OpenDocument, { text: TextDocument; isDirty: boolean }>();
  readonly #requests = new Set<Promise<unknown>>();
  readonly #warned = new Set<string>();
  readonly #allowedHosts: string[] = [];
  readonly #poll = setInterval(() => this.background("Watching files", () => this.#pollDisk()), POLL_MS).unref();
  readonly #compilers = new ConfiguredCompilers(
    (message) => this.warnOnce(message),
    () => this.downloads.refreshSoon(),
  );
  #engine: Supervisor;
  #originIndex: OriginIndex | undefined;
  #isWarm = false;
  #isDisposed = false;

  constructor(
    readonly connection: lsp.Connection,
    params: lsp.InitializeParams,
  ) {
    const logger = (level: "info" | "warn" | "error") => (message: string) => {
      if (!this.#isDisposed) connection.console[level](withoutCredentials(message));
    };
    this.log = { info: logger("info"), warn: logger("warn"), error: logger("error") };
    this.client = new Client(params);
    this.configuration = new EditorConfiguration(connection, params);
    const { folders, settings } = this.configuration.initial();
    this.workspace = new Workspace(folders, settings);
    this.#engine = this.#startEngine();
    this.analysis = new Analysis(this.workspace, this.#engine, this.log);
    this.analysis.ownedFilesOnly = this.client.features.ownedFilesOnly === true;
    this.analysis.hasPlugin = this.client.features.withoutPlugin !== true;
  }

  get originIndex(): OriginIndex {
    const { deno, state } = this.workspace.sources.folders;
    return (this.#originIndex ??= new OriginIndex(deno, state, this.log.warn));
  }

  /** Runs a task, and logs its failure. */
  async attempt(task: string, run: () => unknown): Promise<void> {
    await guard(this.log, task, run);
  }

  /** For work that no request waits for. */
  background(task: string, run: () => unknown): void {
    void this.ready.then(() => (this.#isDisposed ? undefined : this.attempt(task, run)));
  }

  /** Answers a request, ahead of diagnostics that nobody is waiting for. */
  answer<Result>(method: string, run: () => Result | Promise<Result>): Promise<Result | lsp.ResponseError<void>> {
    const answered = this.ready.then(() => guard(this.log, method, run)).finally(() => this.#requests.delete(answered));
    if (method !== "workspace/executeCommand") this.#requests.add(answered);
    return answered;
  }

  async requestsAnswered(): Promise<void> {
    await Promise.all(this.#requests);
  }

  reconfigure(): void {
    this.ready = this.ready.then(() =>
      this.attempt("Reading the settings", async () => this.#apply(await this.configuration.pull())),
    );
  }

  allowHost(host: string): void {
    this.#allowedHosts.push(host);
    this.workspace.sources.allowList.hosts.push(host);
    this.invalidate();
  }

  open({ uri, languageId, version, text }: lsp.TextDocumentItem): void {
    this.close(uri);
    const document = this.analysis.open(uri, languageId, text);
    document.version = version;
    this.#texts.set(document, { text: TextDocument.create(uri, languageId, version, text), isDirty: false });
    if (document.isCopy) this.background("Restoring readable copies", () => this.analysis.restoreCopies());
    this.publisher.opened(document);
    this.downloads.automatically([document], RETRY_AFTER_MS.automatic);
    this.sendStatus();
  }

  change({ textDocument: { uri, version }, contentChanges }: lsp.DidChangeTextDocumentParams): void {
    const document = this.analysis.documents.get(uri);
    const state = document && this.#texts.get(document);
    if (!state) return;
    state.isDirty = true;
    document.version = version;
    this.analysis.edit(document, TextDocument.update(state.text, contentChanges, version).getText());
    this.publisher.edited(document);
  }

  save(uri: string): void {
    const document = this.analysis.documents.get(uri);
    if (!document) return this.filesChanged([uri]);
    this.#texts.get(document)!.isDirty = false;
    this.#pollDisk();
    // A page or a configuration file may have changed what the other documents import.
    this.downloads.automatically(
      document.scripts.includes(document.file) ? [document] : this.analysis.documents.all(),
      RETRY_AFTER_MS.onSave,
    );
    if (!document.scripts.includes(document.file)) this.publisher.refresh();
    this.background("Diagnostics", () => this.publisher.saved(document));
    this.sendStatus();
  }

  close(uri: string): void {
    const document = this.analysis.documents.get(uri);
    if (!document) return;
    this.#texts.delete(document);
    this.analysis.close(document);
    this.publisher.closed(document);
    this.background("Freeing programs", () => this.analysis.dropUnusedPrograms());
  }

  filesChanged(uris: string[]): void {
    const changed = uris.flatMap((uri) => pathOfUrl(uri) ?? []).filter((file) => this.workspace.disk.refresh(file));
    if (changed.length) this.#diskChanged();
  }

  /** Something that resolution depends on has changed. */
  invalidate(): void {
    const { connection, client } = this;
    this.workspace.invalidate();
    this.publisher.refresh();
    this.sendStatus();
    this.background("Restoring readable copies", () => this.analysis.restoreCopies());
    const { semanticTokens, inlayHint } = client.capabilities.workspace ?? {};
    if (semanticTokens?.refreshSupport)
      this.background("Refreshing colours", () => connection.languages.semanticTokens.refresh());
    if (inlayHint?.refreshSupport) this.background("Refreshing hints", () => connection.languages.inlayHint.refresh());
  }

  isDirty(document: OpenDocument): boolean {
    return this.#texts.get(document)?.isDirty ?? true;
  }

  /** The way out for the edits of the request that begins now. */
  outlet(): Outlet {
    return new Outlet(this.analysis.documents, this.workspace.disk, this.client.capabilities);
  }

  /** Before an edit of files that are not open: takes in what polling has not come to yet. */
  catchUpWithDisk(): void {
    if (this.workspace.disk.refreshAll()) this.#diskChanged();
  }

  textOf(document: OpenDocument): TextDocument {
    return this.#texts.get(document)?.text ?? textDocumentOf("");
  }

  /** The modules of a document, open or not. A page has one for each inline script. */
  viewsOf(uri: string): ModuleView[] {
    const document = this.analysis.documents.get(uri);
    const file = document ? undefined : pathOfUrl(uri);
    const views = document ? this.analysis.viewsOf(document) : [(file && this.analysis.viewOf(file)) || []].flat();
    // Positions in a compiler's output are not the document's.
    return views.filter(({ module }) => !module.compiledFrom);
  }

  viewAt({ textDocument: { uri }, position }: lsp.TextDocumentPositionParams): ModuleView | undefined {
    const document = this.analysis.documents.get(uri);
    if (!document?.page) return this.viewsOf(uri)[0];
    const offset = this.textOf(document).offsetAt(position);
    const script =
      document.scripts[document.page.inlineModules.findIndex(({ start, end }) => start <= offset && offset <= end)];
    return script === undefined ? undefined : this.analysis.viewOf(script);
  }

  warnOnce(message: string): void {
    if (this.#warned.has(message)) return;
    this.#warned.add(message);
    this.warn(message);
  }

  warn(message: string): void {
    this.background("Showing a message", () => {
      this.log.warn(message);
      return this.connection.sendNotification("window/showMessage", { type: WARNING, message });
    });
  }

  sendStatus(): void {
    if (!this.client.features.statusNotification) return;
    this.background("Sending the status", () => {
      const { progress } = this.downloads;
      const status: Status = {
        engine: this.#engine.name,
        downloads: progress && { done: progress.done, total: progress.total },
      };
      return this.connection.sendNotification(STATUS, status);
    });
  }

  dispose(): void {
    this.#isDisposed = true;
    clearInterval(this.#poll);
    this.publisher.dispose();
    this.downloads.dispose();
    this.#compilers.dispose();
    this.#engine.dispose();
  }

  async #apply({ settings, folders, preferences, complaints }: Configured): Promise<void> {
    for (const complaint of complaints) this.warnOnce(complaint);
    const { sources } = this.workspace;
    this.workspace.configure(folders, settings);
    this.workspace.sources.allowList.hosts.push(...this.#allowedHosts);
    if (this.workspace.sources !== sources) this.#originIndex = undefined;
    this.analysis.preferences = preferences;
    await this.#compilers.configure(this.workspace, () => this.downloads.downloader);
    if (settings.engine !== this.#engine.choice) {
      this.#engine.dispose();
      this.analysis.engine = this.#engine = this.#startEngine();
    }
    if (!this.#isWarm) await warmUp(this.analysis);
    this.#isWarm = true;
    this.log.info(`Using the ${this.#engine.name} engine and the cache in ${this.workspace.sources.folders.deno}.`);
    this.#diskChanged();
  }

  #startEngine(): Supervisor {
    const { settings, sources } = this.workspace;
    return new Supervisor(settings.engine, sources.folders.state, this.log, (message) => {
      this.warnOnce(message);
      this.sendStatus();
    });
  }

  #pollDisk(): void {
    if (this.workspace.disk.poll()) this.#diskChanged();
  }

  #diskChanged(): void {
    this.invalidate();
    this.downloads.automatically(this.analysis.documents.all(), RETRY_AFTER_MS.automatic);
  }
}
