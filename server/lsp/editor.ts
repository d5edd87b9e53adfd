import { setTimeout as sleep } from "node:timers/promises";
import type * as lsp from "vscode-languageserver";
import { withoutCredentials } from "../../shared/base/url.ts";
import { RUN_TESTS } from "../../shared/protocol/lsp-extensions.ts";
import type { Log } from "../base/log.ts";
import { Client } from "../features/client.ts";
import { guard } from "../service/guard.ts";

const [WARNING, INFO] = [2, 3];
/** Other work does not wait for these. */
const LONG_REQUESTS = ["workspace/executeCommand", RUN_TESTS];

/** The editor at the other end of the connection: its log and messages, and the order in which work is done for it. */
export class Editor {
  readonly log: Log;
  readonly client: Client;
  /** Settles when the editor's settings have arrived. Nothing is answered or downloaded before. */
  ready: Promise<unknown> = Promise.resolve();
  isGone = false;
  readonly #requests = new Set<Promise<unknown>>();
  readonly #warned = new Set<string>();
  #lastActive = 0;

  constructor(
    readonly connection: lsp.Connection,
    params: lsp.InitializeParams,
  ) {
    const logger = (level: "info" | "warn" | "error") => (message: string) => {
      if (!this.isGone) connection.console[level](withoutCredentials(message));
    };
    this.log = { info: logger("info"), warn: logger("warn"), error: logger("error") };
    this.client = new Client(params);
  }

  /** Runs a task, and logs its failure. */
  async attempt(task: string, run: () => unknown): Promise<void> {
    await guard(this.log, task, run);
  }

  /** For work that no request waits for. */
  background(task: string, run: () => unknown): void {
    void this.ready.then(() => (this.isGone ? undefined : this.attempt(task, run)));
  }

  /** Answers a request, ahead of diagnostics that nobody is waiting for. */
  answer<Result>(method: string, run: () => Result | Promise<Result>): Promise<Result | lsp.ResponseError<void>> {
    const answered = this.ready
      .then(() => guard(this.log, method, run))
      .finally(() => {
        this.#requests.delete(answered);
        this.noteActivity();
      });
    if (!LONG_REQUESTS.includes(method)) this.#requests.add(answered);
    return answered;
  }

  noteActivity(): void {
    this.#lastActive = performance.now();
  }

  async requestsAnswered(): Promise<void> {
    await Promise.all(this.#requests);
  }

  /** Settles once no request is under way and nothing has happened for a while. */
  async quietFor(milliseconds: number): Promise<void> {
    do {
      await this.requestsAnswered();
      await sleep(Math.max(0, this.#lastActive + milliseconds - performance.now()), undefined, { ref: false });
    } while (this.#requests.size || performance.now() - this.#lastActive < milliseconds - 1);
  }

  inform(message: string): void {
    this.background("Showing a message", () =>
      this.connection.sendNotification("window/showMessage", { type: INFO, message }),
    );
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
}
