import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import os from "node:os";
import { type CancellationToken, createMessageConnection, type MessageConnection } from "vscode-jsonrpc/node";
import type { ClientCapabilities, ConfigurationParams, LogMessageParams } from "vscode-languageserver";
import type { JsonObject } from "../../../shared/base/json.ts";
import type { Log } from "../../base/log.ts";
import { EngineDied, SEMANTIC_LEGEND } from "../engine.ts";

const START_TIMEOUT_MS = 20_000;
const LOG_ERRORS_ONLY = 5;
const markdown = { documentationFormat: ["markdown" as const] };

const CAPABILITIES: ClientCapabilities = {
  general: { positionEncodings: ["utf-16"] },
  // Claim to watch files, so that the engine does not watch them itself. We notify it of each change that we make.
  workspace: { configuration: true, didChangeWatchedFiles: { dynamicRegistration: true } },
  textDocument: {
    hover: { contentFormat: ["markdown"] },
    completion: {
      completionItem: { ...markdown, labelDetailsSupport: true, snippetSupport: true, tagSupport: { valueSet: [1] } },
    },
    signatureHelp: { signatureInformation: markdown },
    definition: { linkSupport: true },
    typeDefinition: { linkSupport: true },
    implementation: { linkSupport: true },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
    diagnostic: { relatedInformation: true, tagSupport: { valueSet: [1, 2] } },
    foldingRange: { lineFoldingOnly: true },
    rename: { prepareSupport: true },
    semanticTokens: { ...SEMANTIC_LEGEND, formats: ["relative"], requests: { full: true, range: true } },
  },
};

/** Runs `tsc --lsp` as a child process. Messages that are sent before it is ready are queued in order. */
export class NativeProcess {
  readonly #process: ChildProcessWithoutNullStreams;
  readonly #connection: MessageConnection;
  readonly #ready: Promise<void>;
  readonly #waiting = new Set<(death: EngineDied) => void>();
  #death: EngineDied | undefined;
  #stderr = "";

  constructor(binary: string, log: Log, settings: () => JsonObject) {
    this.#process = spawn(binary, ["--lsp", "--stdio"], { cwd: os.tmpdir(), windowsHide: true });
    this.#process.on("error", (error) => this.#die(error.message));
    this.#process.on("exit", (code, signal) =>
      this.#die(`it exited with ${signal ?? `status ${code}`} ${this.#stderr.split("\n")[0]}`.trim()),
    );
    this.#process.stdin.on("error", (error) => this.#die(error.message));
    this.#process.stderr.on("data", (chunk) => (this.#stderr = (this.#stderr + chunk).slice(0, 2000)));
    this.#connection = createMessageConnection(this.#process.stdout, this.#process.stdin);
    this.#connection.onRequest((method, params) =>
      method === "workspace/configuration" ? (params as ConfigurationParams).items.map(settings) : null,
    );
    this.#connection.onNotification("window/logMessage", ({ type, message }: LogMessageParams) => {
      if (type === 1 && !message.includes("canceled")) log.warn(`TypeScript 7: ${message}`);
    });
    this.#connection.listen();
    this.#ready = this.#initialize();
  }

  request<Result>(method: string, params: object, token?: CancellationToken): Promise<Result> {
    const send = () =>
      token
        ? this.#connection.sendRequest<Result>(method, params, token)
        : this.#connection.sendRequest<Result>(method, params);
    return this.#unlessDead(() => this.#ready.then(send));
  }

  notify(method: string, params: object): void {
    this.#ready
      .then(() => this.#connection.sendNotification(method, params))
      .catch((error: Error) => this.#die(error.message));
  }

  /** Resolves when all earlier messages have been written to the pipe, or when the process has died. */
  async flush(): Promise<void> {
    await this.#ready;
    if (!this.#death)
      await this.#connection
        .sendNotification("$/setTrace", { value: "off" })
        .catch((error: Error) => this.#die(error.message));
  }

  kill(): void {
    this.#die("it was stopped");
  }

  async #initialize(): Promise<void> {
    const timer = setTimeout(() => this.#die("it did not start in time"), START_TIMEOUT_MS).unref();
    const initializationOptions = { disablePushDiagnostics: true, logVerbosity: LOG_ERRORS_ONLY };
    try {
      await this.#connection.sendRequest("initialize", {
        processId: process.pid,
        rootUri: null,
        capabilities: CAPABILITIES,
        initializationOptions,
      });
      await this.#connection.sendNotification("initialized", {});
      // The engine next requests its settings and registers file watchers, and is not ready until we have responded to
      // both. To wait for that, send a dummy request, which the engine answers only afterwards.
      await this.#connection.sendRequest("workspace/symbol", { query: "" });
    } catch (error) {
      this.#die((error as Error).message);
    } finally {
      clearTimeout(timer);
    }
  }

  #unlessDead<Result>(start: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.#death) return reject(this.#death);
      this.#waiting.add(reject);
      start()
        .then(resolve, (error: Error & { code?: number }) => {
          // An error without the code of a JSON-RPC response comes from the connection, and means that the pipe is
          // broken.
          if (typeof error.code !== "number" || error.code > -32100) this.#die(error.message);
          reject(error);
        })
        .finally(() => this.#waiting.delete(reject));
    });
  }

  #die(reason: string): void {
    if (this.#death) return;
    this.#death = new EngineDied(reason);
    for (const reject of this.#waiting) reject(this.#death);
    this.#connection.dispose();
    this.#process.kill("SIGKILL");
  }
}
