import type * as lsp from "vscode-languageserver";
import { withoutCredentials } from "../../shared/base/url.ts";
import type { Log } from "../base/log.ts";
import { Client } from "../features/client.ts";
import { Scheduler } from "../service/scheduler.ts";

const [WARNING, INFO] = [2, 3];

/** The editor at the other end of the connection: its capabilities, its log, and the messages that it shows. */
export class Editor {
  readonly log: Log;
  readonly client: Client;
  /** Shared with the service, so that messages and diagnostics wait while the editor's settings are being read. */
  readonly scheduler: Scheduler;

  constructor(
    readonly connection: lsp.Connection,
    params: lsp.InitializeParams,
  ) {
    const logger = (level: "info" | "warn" | "error") => (message: string) => {
      if (!this.scheduler.isStopped) connection.console[level](withoutCredentials(message));
    };
    this.log = { info: logger("info"), warn: logger("warn"), error: logger("error") };
    this.client = new Client(params);
    this.scheduler = new Scheduler(this.log);
  }

  inform(message: string): void {
    this.scheduler.background("Showing a message", () => this.#show(INFO, message));
  }

  warn(message: string): void {
    this.scheduler.background("Showing a message", () => {
      this.log.warn(message);
      return this.#show(WARNING, message);
    });
  }

  #show(type: number, message: string): Promise<void> {
    return this.connection.sendNotification("window/showMessage", { type, message: withoutCredentials(message) });
  }
}
