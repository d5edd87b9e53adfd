import { setTimeout as sleep } from "node:timers/promises";
import { type CancellationToken, CancellationTokenSource, type Diagnostic } from "vscode-languageserver";
import { diagnose, diagnoseConfiguration, diagnoseUncompiled, isErrorOrWarning } from "../analysis/diagnostics.ts";
import type { OpenDocument } from "../analysis/documents.ts";
import type { Session } from "./session.ts";

/** Long enough for the request that an editor sends with an edit to arrive, and go first. */
const EDIT_PAUSE_MS = 3;
/** The other open files can wait until typing pauses. */
const OTHERS_PAUSE_MS = 200;

/** Decides when diagnostics are worked out, and sends those that the client does not pull. */
export class Publisher {
  #run = new CancellationTokenSource();
  /** The files that are not open and have diagnostics on show. */
  readonly #shown = { configuration: new Set<string>(), closed: new Set<string>() };
  /** The scopes in which something was saved, and whose closed files are kept up to date since. */
  readonly #checked = new Set<string>();
  #closedAreStale = false;

  constructor(private readonly session: Session) {}

  async diagnosticsOf(document: OpenDocument, token?: CancellationToken): Promise<Diagnostic[]> {
    const { analysis, client } = this.session;
    const views = analysis.viewsOf(document);
    const isScript = document.scripts.includes(document.file);
    const configured = isScript
      ? []
      : (diagnoseConfiguration(analysis, analysis.configuredProjects()).get(document.file) ?? []);
    const found = await Promise.all(views.map((view) => diagnose(view, token)));
    return client.diagnostics([
      ...configured,
      ...(views.length ? found.flat() : diagnoseUncompiled(analysis, document.file)),
    ]);
  }

  edited(document: OpenDocument): void {
    this.#start(async (token) => {
      await sleep(EDIT_PAUSE_MS);
      await this.session.requestsAnswered();
      await this.#pushOpen([document], token);
      await sleep(OTHERS_PAUSE_MS);
      if (token.isCancellationRequested) return;
      if (!document.scripts.includes(document.file)) this.#pushConfiguration();
      await this.#pushOpen(
        this.session.analysis.documents.all().filter((other) => other !== document),
        token,
      );
      if (this.#closedAreStale && !token.isCancellationRequested) await this.#pushClosed(token);
    });
  }

  opened(document: OpenDocument): void {
    const wasShown = [this.#shown.closed, this.#shown.configuration]
      .map((files) => files.delete(document.file))
      .includes(true);
    if (wasShown && this.session.client.pullsDiagnostics) this.#send(document.uri, []);
    this.#pushAll(document);
  }

  saved(document: OpenDocument): void {
    const { analysis, workspace } = this.session;
    const files = document.scripts.length ? document.scripts : [document.file];
    for (const file of files)
      if (!document.isCopy && analysis.owns(file)) this.#checked.add(workspace.projectOf(file).scope.key);
    for (const { graph, scope } of analysis.projects)
      if (files.some((file) => graph.nodes.has(file))) this.#checked.add(scope.key);
    this.#closedAreStale = true;
    this.#pushAll(document);
  }

  closed({ uri }: OpenDocument): void {
    if (!this.session.client.pullsDiagnostics) this.#send(uri, []);
    this.refresh();
  }

  /** Something other than an open document has changed. */
  refresh(): void {
    const { client, connection } = this.session;
    if (client.pullsDiagnostics && client.capabilities.workspace?.diagnostics?.refreshSupport) {
      this.session.background("Refreshing diagnostics", () => connection.languages.diagnostics.refresh());
    }
    this.#closedAreStale = true;
    this.#pushAll();
  }

  dispose(): void {
    this.#run.cancel();
  }

  #pushAll(first?: OpenDocument): void {
    this.#start(async (token) => {
      const all = this.session.analysis.documents.all();
      await this.#pushOpen(
        [...all.filter((document) => document === first), ...all.filter((document) => document !== first)],
        token,
      );
      if (token.isCancellationRequested) return;
      this.#pushConfiguration();
      if (this.#closedAreStale) await this.#pushClosed(token);
    });
  }

  /** Each run cancels the one before it. */
  #start(run: (token: CancellationToken) => Promise<void>): void {
    this.#run.cancel();
    const { token } = (this.#run = new CancellationTokenSource());
    this.session.background("Diagnostics", () => run(token));
  }

  async #pushOpen(documents: OpenDocument[], token: CancellationToken): Promise<void> {
    if (this.session.client.pullsDiagnostics) return;
    for (const document of documents) {
      if (token.isCancellationRequested) return;
      const { version } = document;
      await this.session.attempt(`Diagnostics of ${document.uri}`, async () => {
        const diagnostics = await this.diagnosticsOf(document, token);
        if (!token.isCancellationRequested) this.#send(document.uri, diagnostics, version);
      });
    }
  }

  #pushConfiguration(): void {
    const { analysis, workspace } = this.session;
    const found = diagnoseConfiguration(analysis, analysis.configuredProjects());
    for (const file of new Set([...this.#shown.configuration, ...found.keys()]))
      this.#show(this.#shown.configuration, file, found.get(file) ?? []);
    for (const complaint of workspace.configuration.complaints) this.session.warnOnce(complaint);
  }

  async #pushClosed(token: CancellationToken): Promise<void> {
    const { analysis, client } = this.session;
    const projects = analysis.projects.filter(({ scope }) => this.#checked.has(scope.key));
    for (const project of projects) project.loadAllFiles();
    const isShared = (file: string) =>
      analysis.workspace.configuration.placementOf(file).claim?.possibleUsers !== undefined;
    const reached = projects.flatMap(({ graph, scope }) =>
      [...graph.nodes.values()].flatMap(({ module: { origin, file, compiledFrom } }) =>
        origin !== "local" ? [] : (compiledFrom?.source.file ?? (scope.platform && isShared(file) ? file : [])),
      ),
    );
    // Files whose project has no open document any more are checked once again, so that no error is left behind.
    for (const file of new Set([...this.#shown.closed, ...projects.flatMap(({ files }) => files), ...reached])) {
      await this.session.requestsAnswered();
      if (token.isCancellationRequested) return;
      if (analysis.documents.holding(file)) continue;
      await this.session.attempt(`Diagnostics of ${file}`, async () => {
        const view = analysis.viewOf(file);
        const diagnostics = view ? await diagnose(view, token) : [];
        if (!token.isCancellationRequested)
          this.#show(this.#shown.closed, file, client.diagnostics(diagnostics.filter(isErrorOrWarning)));
      });
    }
    if (!token.isCancellationRequested) this.#closedAreStale = false;
  }

  #show(shown: Set<string>, file: string, diagnostics: Diagnostic[]): void {
    const { documents } = this.session.analysis;
    if (documents.holding(file) || (!shown.delete(file) && !diagnostics.length)) return;
    if (diagnostics.length) shown.add(file);
    this.#send(documents.editorUriOf(file), diagnostics);
  }

  #send(uri: string, diagnostics: Diagnostic[], version?: number): void {
    this.session.background("Sending diagnostics", () =>
      this.session.connection.sendDiagnostics({ uri, version, diagnostics }),
    );
  }
}
