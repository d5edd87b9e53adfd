import { setMaxListeners } from "node:events";
import { memo } from "../base/memo.ts";
import type { Download, Need } from "../base/pending-download.ts";
import { Slots } from "../base/semaphore.ts";
import type { ModuleUrl } from "../base/url.ts";
import type { Sources } from "../sources/module-sources.ts";

const REQUESTS_PER_HOST = 16;

export interface Progress {
  done: number;
  total: number;
  url: ModuleUrl;
}

/** How long an outcome is believed, in milliseconds: nothing is asked for again sooner. */
export const RETRY_AFTER_MS = { automatic: 30_000, onSave: 2_000, onRequest: 0 } as const;

/** Meets needs: each URL once, however many imports wait for it, and a few at a time from each host. */
export class Downloader {
  /** How many downloads have succeeded. */
  arrived = 0;
  readonly #running = new Map<ModuleUrl, Promise<void>>();
  readonly #finished = new Map<ModuleUrl, number>();
  readonly #hosts = new Map<string, Slots>();
  #cancellation = cancellation();
  #done = 0;
  #total = 0;

  /** `onProgress` hears of each start and end. */
  constructor(
    private readonly sources: Sources,
    private readonly onProgress: (progress: Progress) => void = () => {},
  ) {}

  /** Aborts when the downloads under way are cancelled. */
  get signal(): AbortSignal {
    return this.#cancellation.signal;
  }

  /** Asks again after each download, until the answer needs nothing that has not been tried. */
  async settle<Answer>(
    ask: () => Answer,
    needsIn: (answer: Answer) => Need[],
    since: number,
    signal = this.signal,
  ): Promise<Answer> {
    const tried = new Set<string>();
    for (;;) {
      const answer = ask();
      const needs = needsIn(answer).filter(({ kind, url }) => tried.size < tried.add(`${kind} ${url}`).size);
      if (!needs.length || signal.aborted) return answer;
      await Promise.all(needs.map((need) => this.meet(need, since)));
    }
  }

  /** Does nothing for a need that was last tried after `since`. The outcome is in the cache or among the failures. */
  async meet(need: Need, since: number): Promise<void> {
    if (need.kind === "compilation") return need.run();
    const { policy, allowList, failures } = this.sources;
    if (!policy.mayDownload || allowList.refusal(need.url)) return;
    const mayRepeat = ("stale" in need && need.stale) || failures.of(need);
    if (mayRepeat && (this.#finished.get(need.url) ?? -Infinity) >= since) return;
    await memo(this.#running, need.url, () => this.#download(need, this.signal));
  }

  resetProgress(): void {
    this.#done = 0;
    this.#total = this.#running.size;
  }

  cancel(): void {
    this.#cancellation.abort();
    this.#cancellation = cancellation();
  }

  async #download(need: Download, signal: AbortSignal): Promise<void> {
    const { url } = need;
    const { failures, policy } = this.sources;
    this.onProgress({ done: this.#done, total: ++this.#total, url });
    const host = memo(this.#hosts, new URL(url).host, () => new Slots(REQUESTS_PER_HOST));
    await host.take();
    try {
      const { transfer } = await import("./transfer.ts");
      const problem = await transfer(need, this.sources, signal);
      this.#finished.set(url, performance.now());
      // Credentials that are still written in a URL are noted again when it is resolved.
      if (problem?.code === "unauthorized") this.sources.credentials.forget(new URL(url).origin);
      if (problem) return failures.record(need, problem);
      this.arrived++;
      failures.forget(url);
      policy.downloaded(need.kind === "tarball" ? need.release : url);
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      this.sources.outcomes.change();
      host.release();
      this.#running.delete(url);
      this.onProgress({ done: ++this.#done, total: this.#total, url });
    }
  }
}

function cancellation(): AbortController {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  return controller;
}
