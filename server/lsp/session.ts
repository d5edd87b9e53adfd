import type * as lsp from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { pathOfUrl } from "../../shared/files/paths.ts";
import { STATUS, type Status } from "../../shared/protocol/lsp-extensions.ts";
import { Workspace } from "../../shared/workspace/workspace.ts";
import type { OpenDocument } from "../analysis/documents.ts";
import type { Snapshot } from "../features/snapshot.ts";
import { Service, type ServiceEvents } from "../service/service.ts";
import { EditorConfiguration } from "./configuration.ts";
import { DiagnosticsPublisher } from "./diagnostics-publisher.ts";
import { DownloadProgress } from "./download-progress.ts";
import { Editor } from "./editor.ts";
import { Poller } from "./poller.ts";
import { TestRuns } from "./test-runs.ts";

/** Connects one editor to a service: it passes the editor's notifications on, and sends the service's events back. */
export class Session {
  readonly editor: Editor;
  readonly configuration: EditorConfiguration;
  readonly service: Service;
  readonly testRuns: TestRuns;
  readonly #publisher: DiagnosticsPublisher;
  readonly #poller: Poller;
  /** The current text of each open document, to which the editor's incremental changes are applied. */
  readonly #texts = new Map<OpenDocument, TextDocument>();

  constructor(connection: lsp.Connection, params: lsp.InitializeParams) {
    const editor = (this.editor = new Editor(connection, params));
    this.configuration = new EditorConfiguration(connection, params);
    const { folders, settings } = this.configuration.initial();
    const service = (this.service = new Service(new Workspace(folders, settings), {
      log: editor.log,
      warn: (message) => editor.warn(message),
      cacheKey: JSON.stringify(["lsp", folders.map((folder) => folder.path)]),
      scheduler: editor.scheduler,
      events: this.#events(),
    }));
    const { analysis, workspace } = service;
    analysis.documents.spellDrivesAs(params.workspaceFolders?.[0]?.uri ?? params.rootUri ?? "");
    analysis.ownedFilesOnly = editor.client.features.ownedFilesOnly === true;
    analysis.hasPlugin = editor.client.features.withoutPlugin !== true;
    this.#publisher = new DiagnosticsPublisher(editor, service);
    this.testRuns = new TestRuns(editor, workspace);
    this.#poller = new Poller(editor, () => service.pollDisk());
  }

  snapshot(): Snapshot {
    return this.service.snapshot(this.editor.client);
  }

  /**
   * Asks the editor for its settings. Later requests and background tasks, such as downloads, wait until they are
   * applied.
   */
  reconfigure(): void {
    const { service } = this;
    service.scheduler.first("Reading the settings", async () => {
      const { settings, folders, preferences, warnings } = await this.configuration.pull();
      for (const warning of warnings) service.warnOnce(warning);
      service.analysis.preferences = preferences;
      await service.configure(folders, settings);
    });
  }

  open({ uri, languageId, version, text }: lsp.TextDocumentItem): void {
    this.close(uri);
    this.#texts.set(
      this.service.open(uri, languageId, text, version),
      TextDocument.create(uri, languageId, version, text),
    );
    this.#sendStatus();
  }

  change({ textDocument: { uri, version }, contentChanges }: lsp.DidChangeTextDocumentParams): void {
    const document = this.service.analysis.documents.get(uri);
    const text = document && this.#texts.get(document);
    if (text) this.service.edit(document, TextDocument.update(text, contentChanges, version).getText(), version);
  }

  save(uri: string): void {
    const document = this.service.analysis.documents.get(uri);
    if (!document) return this.filesChanged([uri]);
    this.service.save(document);
    if (!this.editor.client.sendsFileEvents) this.service.pollDisk();
    this.#sendStatus();
  }

  close(uri: string): void {
    const document = this.service.analysis.documents.get(uri);
    if (!document) return;
    this.#texts.delete(document);
    this.service.close(document);
  }

  filesChanged(uris: string[]): void {
    this.service.filesChanged(uris.flatMap((uri) => pathOfUrl(uri) ?? []));
  }

  dispose(): void {
    for (const part of [this.service, this.#poller, this.#publisher, this.testRuns]) part.dispose();
  }

  #events(): ServiceEvents {
    const downloadProgress = new DownloadProgress(this.editor, () => this.service.downloads.downloader.cancel());
    return {
      opened: (document) => this.#publisher.opened(document),
      edited: (document) => this.#publisher.edited(document),
      saved: (document) => {
        // A document that is not itself a script is an HTML page or a configuration file. Saving one may change the
        // diagnostics of any document.
        if (!document.scripts.includes(document.file)) this.#publisher.refresh();
        this.editor.scheduler.background("Diagnostics", () => this.#publisher.saved(document));
      },
      closed: (document, wasUnsaved) => this.#publisher.closed(document, wasUnsaved),
      linted: (document) => this.#publisher.linted(document),
      projectLoaded: () => this.#publisher.refresh(),
      invalidated: () => this.#refreshEditor(),
      downloadProgress: (progress) => {
        downloadProgress.update(progress);
        this.#sendStatus();
      },
      engineChanged: () => this.#sendStatus(),
    };
  }

  /** Updates the diagnostics and the status, and asks the editor to refresh semantic tokens, hints and code lenses. */
  #refreshEditor(): void {
    const { connection, client, scheduler } = this.editor;
    this.#publisher.refresh();
    this.#sendStatus();
    const { semanticTokens, inlayHint, codeLens } = client.capabilities.workspace ?? {};
    if (semanticTokens?.refreshSupport)
      scheduler.background("Refreshing semantic tokens", () => connection.languages.semanticTokens.refresh());
    if (inlayHint?.refreshSupport)
      scheduler.background("Refreshing inlay hints", () => connection.languages.inlayHint.refresh());
    if (codeLens?.refreshSupport)
      scheduler.background("Refreshing code lenses", () => connection.sendRequest("workspace/codeLens/refresh"));
  }

  #sendStatus(): void {
    const { connection, client, scheduler } = this.editor;
    if (!client.features.statusNotification) return;
    scheduler.background("Sending the status", () => {
      const { analysis, downloads } = this.service;
      const { progress } = downloads;
      const status: Status = {
        engine: analysis.programs.engine.name,
        downloads: progress && { done: progress.done, total: progress.total },
      };
      return connection.sendNotification(STATUS, status);
    });
  }
}
