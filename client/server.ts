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

/** The debugger configuration in .vscode/launch.json attaches to this port. */
const INSPECTOR = "--inspect=127.0.0.1:6009";

/** Starts, stops and restarts the language server. This object stays the same when the process is replaced. */
export class Server implements Disposable {
  readonly log = window.createOutputChannel("urlsense", { log: true });
  readonly #changed = new EventEmitter<void>();
  /** Fires when the server starts or stops, and when its TypeScript version, downloads or dependencies change. */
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

  /** Runs a task that the caller does not await. If the task fails, the error is written to the log. */
  runInBackground(task: string, run: () => unknown): void {
    void this.#runAndLogErrors(task, run);
  }

  /**
   * Waits until the server is neither starting nor stopping. Returns the client, or undefined if the server is stopped.
   */
  async settledClient(): Promise<LanguageClient | undefined> {
    for (let awaited; awaited !== this.#queue;) await (awaited = this.#queue);
    return this.client;
  }

  /**
   * Call this when VS Code's own TypeScript is version 7, which cannot load our plugin. The server reads that fact from
   * the client's capabilities at startup, so it has to be restarted.
   */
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
        // The server starts TypeScript before it may request settings, so send the `engine` setting with `initialize`.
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

  /**
   * A `LanguageClient` cannot change its document selector, so a new selector needs a restart. The restart is deferred
   * because the old client listens to the same event and must finish handling it first.
   */
  #restartIfSelectorChanged(): void {
    setImmediate(() => JSON.stringify(documentSelector()) !== this.#selector && this.restart());
  }

  #setStatus(status: Server["status"]): void {
    this.status = status;
    this.#changed.fire();
  }

  /** Runs starts and stops one after another, because a `LanguageClient` cannot be stopped while it is starting. */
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
