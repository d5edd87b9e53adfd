import { setTimeout as sleep } from "node:timers/promises";
import type { ResponseError } from "vscode-languageserver";
import type { Log } from "../base/log.ts";
import { guard } from "./guard.ts";

/** Orders the work of a service: background tasks can wait for requests, and a crash in any task is logged. */
export class Scheduler {
  isStopped = false;
  #ready: Promise<unknown> = Promise.resolve();
  readonly #requests = new Set<Promise<unknown>>();
  #lastActive = 0;

  constructor(private readonly log: Log) {}

  /** Runs a task now, and logs its error if it fails. */
  async attempt(task: string, run: () => unknown): Promise<void> {
    await guard(this.log, task, run);
  }

  /** Runs a task that all later requests and background tasks must wait for, such as reading the settings. */
  first(task: string, run: () => unknown): void {
    this.#ready = this.#ready.then(() => this.attempt(task, run));
  }

  /** Runs a task that no request waits for. */
  background(task: string, run: () => unknown): void {
    void this.#ready.then(() => (this.isStopped ? undefined : this.attempt(task, run)));
  }

  /** Runs a request's handler. `requestsFinished` waits for it unless `isLong` is set, as it is for a test run. */
  request<Result>(
    method: string,
    run: () => Result | Promise<Result>,
    { isLong = false } = {},
  ): Promise<Result | ResponseError<void>> {
    const response = this.#ready
      .then(() => guard(this.log, method, run))
      .finally(() => {
        this.#requests.delete(response);
        this.recordActivity();
      });
    if (!isLong) this.#requests.add(response);
    return response;
  }

  /** Call this when the user does something, so that `idleFor` starts waiting again. */
  recordActivity(): void {
    this.#lastActive = performance.now();
  }

  /** Resolves when the requests that are running now have finished. */
  async requestsFinished(): Promise<void> {
    await Promise.all(this.#requests);
  }

  /** Resolves when no request is running, and there has been no activity for this long. */
  async idleFor(milliseconds: number): Promise<void> {
    do {
      await this.requestsFinished();
      await sleep(Math.max(0, this.#lastActive + milliseconds - performance.now()), undefined, { ref: false });
    } while (this.#requests.size || performance.now() - this.#lastActive < milliseconds - 1);
  }
}
