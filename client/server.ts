import { commands, Disposable, EventEmitter, type ExtensionContext, ExtensionMode, window, workspace } from "vscode";
import {
  DidChangeConfigurationNotification,
  LanguageClient,
  RevealOutputChannelOn,
  ShowMessageNotification,
  State,
  TransportKind,
} from "vscode-languageclient/node";
import { COMMANDS, STATUS, type Status } from "../shared/protocol/lsp-extensions.ts";
import { storeAllowedHost } from "./allow-host.ts";
import { builtInTypeScriptFeature, builtInTypeScriptMiddleware } from "./built-in-typescript.ts";
import { documentSelector } from "./document-selector.ts";
import { INLINE_SCRIPT_MIDDLEWARE } from "./inline-scripts.ts";
import { resolveCodeLens, RUN_TEST_IN_VIEW } from "./code-lenses.ts";
import { showMessage } from "./plain-text.ts";

/** .vscode/launch.json attaches here. */
const INSPECTOR = "--inspect=127.0.0.1:6009";

/** The language server's process, across restarts. */
export class Server implements Disposable {
  readonly log = window.createOutputChannel("urlsense", { log: true });
  readonly #changed = new EventEmitter<void>();
  /** Fires when the server starts or stops, and when its engine, downloads or dependencies change. */
  readonly onDidChange = this.#changed.event;
  status: Status | "starting" | "stopped" = "starting";
  readonly #subscriptions: Disposable;
  #client: LanguageClient | undefined;
  #selector: string | undefined;
  #hasPlugin = true;
  #queue: Promise<void> = Promise.resolve();

  constructor(private readonly context: ExtensionContext) {
    this.#subscriptions = Disposable.from(
      this.log,
      this.#changed,
      workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("urlsense")) this.#restartIfSelectorChanged();
      }),
      workspace.onDidChangeWorkspaceFolders(() => this.#restartIfSelectorChanged()),
      workspace.onDidGrantWorkspaceTrust(() => {
        this.runInBackground("Sending the settings", () =>
          this.client?.sendNotification(DidChangeConfigurationNotification.type, { settings: null }),
        );
        this.#restartIfSelectorChanged();
      }),
    );
  }

  /** Undefined while the server is not running. */
  get client(): LanguageClient | undefined {
    return this.#client?.isRunning() ? this.#client : undefined;
  }

  /** For work that nothing waits for: a failure goes to the log. */
  runInBackground(task: string, run: () => unknown): void {
    void this.#runAndLogErrors(task, run);
  }

  /** The client, once no start or stop is under way. */
  async settledClient(): Promise<LanguageClient | undefined> {
    for (let awaited; awaited !== this.#queue;) await (awaited = this.#queue);
    return this.client;
  }

  /** VS Code's own TypeScript is 7, which has no plugin of ours. The server learns that when it starts. */
  restartWithoutPlugin(): void {
    if (!this.#hasPlugin) return;
    this.#hasPlugin = false;
    void this.restart();
  }

  restart(): Promise<void> {
    this.#selector = JSON.stringify(documentSelector());
    void this.stop();
    return this.#enqueue("Starting the server", () => (this.#client = this.#createClient()).start());
  }

  stop(): Promise<void> {
    return this.#enqueue("Stopping the server", () => this.client?.dispose());
  }

  dispose(): void {
    this.#subscriptions.dispose();
  }

  #createClient(): LanguageClient {
    const run = { module: this.context.asAbsolutePath("dist/cli.cjs"), args: ["lsp"], transport: TransportKind.stdio };
    const client = new LanguageClient(
      "urlsense",
      { ...run, options: { execArgv: this.context.extensionMode === ExtensionMode.Development ? [INSPECTOR] : [] } },
      {
        documentSelector: documentSelector(),
        // The server asks for its settings, but starts an engine before it can.
        initializationOptions: () => ({ engine: workspace.getConfiguration("urlsense").get("engine") }),
        outputChannel: this.log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        middleware: {
          ...builtInTypeScriptMiddleware(this.#hasPlugin),
          ...INLINE_SCRIPT_MIDDLEWARE,
          executeCommand: (command, parameters, next) =>
            command === COMMANDS.runTest
              ? commands.executeCommand(RUN_TEST_IN_VIEW, ...parameters)
              : storeAllowedHost(command, parameters, next),
          resolveCodeLens,
        },
      },
    );
    client.registerFeature(builtInTypeScriptFeature(this.#hasPlugin));
    client.onNotification(STATUS, (status: Status) => this.#setStatus(status));
    client.onNotification(ShowMessageNotification.type, showMessage);
    client.onDidChangeState(({ newState }) =>
      this.#setStatus(newState === State.Starting || newState === State.Running ? "starting" : "stopped"),
    );
    return client;
  }

  /** A client keeps the selector that it was made with. The old one has heard the same event, and finishes first. */
  #restartIfSelectorChanged(): void {
    setImmediate(() => JSON.stringify(documentSelector()) !== this.#selector && this.restart());
  }

  #setStatus(status: Server["status"]): void {
    this.status = status;
    this.#changed.fire();
  }

  /** A client cannot be stopped while it starts. */
  #enqueue(task: string, run: () => unknown): Promise<void> {
    return (this.#queue = this.#queue.then(() => this.#runAndLogErrors(task, run)));
  }

  async #runAndLogErrors(task: string, run: () => unknown): Promise<void> {
    try {
      await run();
    } catch (error) {
      this.log.error(`${task} failed:`, error);
    }
  }
}
