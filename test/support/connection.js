import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from "vscode-jsonrpc/node";
import { finalError, PATIENCE_MS } from "./eventually.js";

const LOG_ENTRIES = 60;
const LOG_WIDTH = 600;
const EXIT_GRACE_MS = 5_000;

/**
 * JSON-RPC with a server process. It emits each notification as an event named after the method, and logs the latest
 * messages.
 */
export class Connection extends EventEmitter {
  /** How long a request may go unanswered. */
  timeout = Math.max(PATIENCE_MS, 30_000);
  #rpc;
  #entries = [];

  /** `answer(method, params)` replies to the server's own requests. */
  constructor([program, ...args], options, answer) {
    super();
    this.process = spawn(program, args, options);
    this.process.stderr.setEncoding("utf8").on("data", (text) => this.#record("stderr", "", text));
    this.#rpc = createMessageConnection(
      new StreamMessageReader(this.process.stdout),
      new StreamMessageWriter(this.process.stdin),
    );
    this.#rpc.onRequest((method, params) => {
      this.#record("<-?", method, params);
      return answer(method, params);
    });
    this.#rpc.onNotification((method, params) => this.#receive(method, params));
    this.#rpc.onUnhandledProgress((params) => this.#receive("$/progress", params));
    this.#rpc.listen();
    /** Resolves with the exit status, or the name of the signal that ended the server. */
    this.exited = once(this.process, "exit").then(([status, signal]) => {
      this.#record("exit", "", status ?? signal);
      this.#rpc.dispose();
      return status ?? signal;
    });
  }

  get running() {
    return this.process.exitCode === null && this.process.signalCode === null;
  }

  /** `token` is a `CancellationToken` of vscode-jsonrpc. */
  async request(method, params, token) {
    this.#record("->?", method, params);
    let timer;
    const late = new Promise((_, reject) => {
      timer = setTimeout(() => reject(finalError(`No answer to ${method}.`)), this.timeout);
    });
    try {
      const result = await Promise.race([this.#rpc.sendRequest(method, ...[params, token].filter(Boolean)), late]);
      this.#record("<-", method, result);
      return result;
    } catch (error) {
      this.#record("<-!", method, error.message);
      throw this.running ? error : finalError(`The server has exited, with ${await this.exited}.`);
    } finally {
      clearTimeout(timer);
    }
  }

  notify(method, params) {
    if (!this.running) return;
    this.#record("->", method, params);
    // The library throws instead of rejecting once the pipe has closed, which may be before the exit is reported.
    const send = async () => this.#rpc.sendNotification(method, ...[params].filter(Boolean));
    send().catch((error) => this.#record("->!", method, error.message));
  }

  /** Asks the server to exit, and kills it if it does not. Returns the value of `exited`. */
  async close() {
    const timer = setTimeout(() => this.process.kill("SIGKILL"), EXIT_GRACE_MS);
    if (this.running) {
      // Ignore a failed shutdown here: it is logged, and shows in the exit status.
      await this.request("shutdown").catch(() => {});
      this.notify("exit");
    }
    return this.exited.finally(() => clearTimeout(timer));
  }

  get log() {
    const lines = this.#entries.map(([direction, method, payload]) => {
      const line = `${direction} ${method} ${typeof payload === "string" ? payload : (JSON.stringify(payload) ?? "")}`;
      return direction === "stderr" || method === "window/logMessage" ? line : line.slice(0, LOG_WIDTH);
    });
    // Drop repeated lines, because a test that waits for a condition sends the same request many times.
    return lines.filter((line, index) => line !== lines[index - 2]).join("\n");
  }

  clearLog() {
    this.#entries = [];
  }

  #receive(method, params) {
    this.#record("<-", method, params);
    this.emit(method, params);
  }

  #record(...entry) {
    if (this.#entries.push(entry) <= LOG_ENTRIES) return;
    // Prefer to drop an old protocol message, because the server's stderr and log messages explain most failures.
    const traffic = this.#entries.findIndex(([from, method]) => from !== "stderr" && method !== "window/logMessage");
    this.#entries.splice(traffic < LOG_ENTRIES / 2 ? Math.max(traffic, 0) : 0, 1);
  }
}
