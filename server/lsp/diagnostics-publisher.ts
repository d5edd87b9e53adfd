import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { type CancellationToken, CancellationTokenSource, type Diagnostic } from "vscode-languageserver";
import { diagnose, diagnoseConfiguration, isErrorOrWarning } from "../analysis/diagnostics.ts";
import type { OpenDocument } from "../analysis/documents.ts";
import { ModuleView } from "../analysis/module-view.ts";
import { diagnosticsOf } from "../features/diagnostics.ts";
import type { Service } from "../service/service.ts";
import type { Editor } from "./editor.ts";

/** The delay after an edit. It lets a request that the editor sends with the edit, such as completion, run first. */
const EDIT_PAUSE_MS = 3;
/** The delay before the other open documents are checked, so that they wait until typing pauses. */
const OTHERS_PAUSE_MS = 200;
/** The idle time before closed files are checked, so that the requests that follow a save run first. */
const CLOSED_PAUSE_MS = 50;

/** Decides when diagnostics are computed, and pushes those that the client does not pull. */
export class DiagnosticsPublisher {
  #run = new CancellationTokenSource();
  /** The files that are not open and whose diagnostics the editor is currently showing. */
  readonly #shown = { configuration: new Set<string>(), closed: new Set<string>() };
  /** The keys of the projects in which a file has been saved. Only these projects' closed files are checked. */
  readonly #savedProjects = new Set<string>();
  /**
   * Files that were just closed with no unsaved changes. Closing such a file changes no text, so other closed files
   * need not be checked again.
   */
  readonly #justClosed = new Set<string>();
  #closedAreStale = false;
  #configurationIsStale = false;

  constructor(
    private readonly editor: Editor,
    private readonly service: Service,
  ) {}

  edited(document: OpenDocument): void {
    this.#start(async (token) => {
      await sleep(EDIT_PAUSE_MS);
      await this.service.scheduler.requestsFinished();
      await this.#pushOpen([document], token);
      await sleep(OTHERS_PAUSE_MS);
      if (token.isCancellationRequested) return;
      if (this.#configurationIsStale || !document.scripts.includes(document.file)) this.#pushConfiguration();
      await this.#pushOpen(
        this.service.analysis.documents.all().filter((other) => other !== document),
        token,
      );
      if (!token.isCancellationRequested) await this.#pushClosed(token);
    });
  }

  opened(document: OpenDocument): void {
    const wasShown = [this.#shown.closed, this.#shown.configuration]
      .map((files) => files.delete(document.file))
      .includes(true);
    if (wasShown && this.editor.client.pullsDiagnostics) this.#send(document.uri, []);
    this.#pushAll(document);
  }

  saved(document: OpenDocument): void {
    const { analysis, workspace } = this.service;
    const files = document.scripts.length ? document.scripts : [document.file];
    for (const file of files)
      if (!document.isCopy && analysis.owns(file)) this.#savedProjects.add(workspace.projectOf(file).config.key);
    for (const { graph, config } of analysis.projects)
      if (files.some((file) => graph.nodes.has(file))) this.#savedProjects.add(config.key);
    this.#closedAreStale = true;
    this.#pushAll(document);
  }

  closed({ uri, file }: OpenDocument, wasUnsaved: boolean): void {
    if (!this.editor.client.pullsDiagnostics) this.#send(uri, []);
    if (wasUnsaved) return this.refresh();
    this.#justClosed.add(file);
    this.#askToPull();
    this.#pushAll();
  }

  linted(document: OpenDocument): void {
    this.#askToPull();
    const { token } = this.#run;
    this.service.scheduler.background("Diagnostics", () => this.#pushOpen([document], token));
  }

  /** Updates all diagnostics. Call it when something other than an open document has changed. */
  refresh(): void {
    this.#askToPull();
    this.#closedAreStale = true;
    this.#pushAll();
  }

  dispose(): void {
    this.#run.cancel();
  }

  #askToPull(): void {
    const { client, connection } = this.editor;
    if (client.pullsDiagnostics && client.capabilities.workspace?.diagnostics?.refreshSupport)
      this.service.scheduler.background("Refreshing diagnostics", () => connection.languages.diagnostics.refresh());
  }

  #pushAll(first?: OpenDocument): void {
    this.#configurationIsStale = true;
    this.#start(async (token) => {
      const all = this.service.analysis.documents.all();
      await this.#pushOpen(
        [...all.filter((document) => document === first), ...all.filter((document) => document !== first)],
        token,
      );
      if (token.isCancellationRequested) return;
      this.#pushConfiguration();
      await this.#pushClosed(token);
    });
  }

  /** Starts computing diagnostics in the background, and cancels the computation that is still running. */
  #start(run: (token: CancellationToken) => Promise<void>): void {
    this.#run.cancel();
    const { token } = (this.#run = new CancellationTokenSource());
    this.service.scheduler.background("Diagnostics", () => run(token));
  }

  async #pushOpen(documents: OpenDocument[], token: CancellationToken): Promise<void> {
    if (this.editor.client.pullsDiagnostics) return;
    for (const document of documents) {
      if (token.isCancellationRequested) return;
      const { version } = document;
      await this.service.scheduler.attempt(`Diagnostics of ${document.uri}`, async () => {
        const diagnostics = await diagnosticsOf(this.service.snapshot(this.editor.client), document, token);
        if (!token.isCancellationRequested) this.#send(document.uri, diagnostics, version);
      });
    }
  }

  #pushConfiguration(): void {
    this.#configurationIsStale = false;
    const { analysis, workspace } = this.service;
    const found = diagnoseConfiguration(analysis, analysis.configuredProjects());
    for (const file of new Set([...this.#shown.configuration, ...found.keys()]))
      this.#show(this.#shown.configuration, file, found.get(file) ?? []);
    for (const warning of workspace.discovery.warnings) this.service.warnOnce(warning);
  }

  async #pushClosed(token: CancellationToken): Promise<void> {
    if (!this.#closedAreStale && !this.#justClosed.size) return;
    await this.service.scheduler.idleFor(CLOSED_PAUSE_MS);
    if (token.isCancellationRequested) return;
    const { analysis } = this.service;
    const { client } = this.editor;
    const projects = analysis.projects.filter(({ config }) => this.#savedProjects.has(config.key));
    for (const project of projects) project.loadAllFiles();
    const isShared = (file: string) =>
      analysis.workspace.discovery.assignmentOf(file).claim?.allUnitClaims !== undefined;
    const reached = projects.flatMap(({ graph, config }) =>
      [...graph.nodes.values()].flatMap(({ module: { origin, file, compiledFrom } }) =>
        origin !== "local" ? [] : (compiledFrom?.source.file ?? (config.platform && isShared(file) ? file : [])),
      ),
    );
    // Closed files that show diagnostics are checked even if their project has no open document, to clear fixed errors.
    const all = new Set([...this.#shown.closed, ...projects.flatMap(({ files }) => files), ...reached]);
    for (const file of this.#closedAreStale ? all : [...this.#justClosed].filter((each) => all.has(each))) {
      await nextTurn();
      await this.service.scheduler.requestsFinished();
      if (token.isCancellationRequested) return;
      if (analysis.documents.containing(file)) continue;
      await this.service.scheduler.attempt(`Diagnostics of ${file}`, async () => {
        const view = ModuleView.of(analysis, file);
        const diagnostics = view ? await diagnose(view, token) : [];
        if (!token.isCancellationRequested)
          this.#show(this.#shown.closed, file, client.diagnostics(diagnostics.filter(isErrorOrWarning)));
      });
    }
    if (token.isCancellationRequested) return;
    this.#closedAreStale = false;
    this.#justClosed.clear();
  }

  #show(shown: Set<string>, file: string, diagnostics: Diagnostic[]): void {
    const { documents } = this.service.analysis;
    if (documents.containing(file) || (!shown.delete(file) && !diagnostics.length)) return;
    if (diagnostics.length) shown.add(file);
    this.#send(documents.editorUriOf(file), diagnostics);
  }

  #send(uri: string, diagnostics: Diagnostic[], version?: number): void {
    this.service.scheduler.background("Sending diagnostics", () =>
      this.editor.connection.sendDiagnostics({ uri, version, diagnostics }),
    );
  }
}
