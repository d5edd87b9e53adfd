import { setMaxListeners } from "node:events";
import { memo } from "../base/memo.ts";
import type { Download, PendingDownload } from "../base/pending-download.ts";
import { Semaphore } from "../base/semaphore.ts";
import type { ModuleUrl } from "../base/url.ts";
import type { ModuleSources } from "../sources/module-sources.ts";

const REQUESTS_PER_HOST = 16;

export interface Progress {
  done: number;
  total: number;
  url: ModuleUrl;
}

/**
 * How many milliseconds must pass before a failed download is retried, or a `stale` one is repeated, by what triggers
 * the new attempt. A first attempt never waits.
 */
export const RETRY_AFTER_MS = { automatic: 30_000, onSave: 2_000, onRequest: 0 } as const;

/**
 * Runs pending downloads. Concurrent requests for one URL share a download, and parallel requests per host are limited.
 */
export class Downloader {
  /** How many downloads have succeeded. */
  succeededCount = 0;
  readonly #running = new Map<ModuleUrl, Promise<void>>();
  readonly #finished = new Map<ModuleUrl, number>();
  readonly #hosts = new Map<string, Semaphore>();
  #cancellation = cancellation();
  #done = 0;
  #total = 0;

  /** `onProgress` is called whenever a download starts or ends. */
  constructor(
    private readonly sources: ModuleSources,
    private readonly onProgress: (progress: Progress) => void = () => {},
  ) {}

  /** A signal that aborts when the running downloads are cancelled. */
  get signal(): AbortSignal {
    return this.#cancellation.signal;
  }

  /**
   * Calls `resolve`, runs the downloads that `pendingIn` finds in its result, and repeats until a result needs no
   * untried download. `since` limits retries, as in `run`.
   */
  async resolveWithDownloads<Result>(
    resolve: () => Result,
    pendingIn: (result: Result) => PendingDownload[],
    since: number,
    signal = this.signal,
  ): Promise<Result> {
    const tried = new Set<string>();
    for (;;) {
      const result = resolve();
      const pendingDownloads = pendingIn(result).filter(
        ({ kind, url }) => tried.size < tried.add(`${kind} ${url}`).size,
      );
      if (!pendingDownloads.length || signal.aborted) return result;
      await Promise.all(pendingDownloads.map((download) => this.run(download, since)));
    }
  }

  /**
   * Runs a download, and records the outcome in the cache or in `failures`. A failed or stale download is skipped if it
   * was last tried after `since`, which is a `performance.now()` time.
   */
  async run(download: PendingDownload, since: number): Promise<void> {
    if (download.kind === "compilation") return download.run();
    const { policy, allowList, failures } = this.sources;
    if (!policy.mayDownload || allowList.refusal(download.url)) return;
    const mayRepeat = ("stale" in download && download.stale) || failures.of(download);
    if (mayRepeat && (this.#finished.get(download.url) ?? -Infinity) >= since) return;
    await memo(this.#running, download.url, () => this.#fetch(download, this.signal));
  }

  resetProgress(): void {
    this.#done = 0;
    this.#total = this.#running.size;
  }

  cancel(): void {
    this.#cancellation.abort();
    this.#cancellation = cancellation();
  }

  async #fetch(download: Download, signal: AbortSignal): Promise<void> {
    const { url } = download;
    const { failures, policy } = this.sources;
    this.onProgress({ done: this.#done, total: ++this.#total, url });
    const host = memo(this.#hosts, new URL(url).host, () => new Semaphore(REQUESTS_PER_HOST));
    await host.acquire();
    try {
      const { transfer } = await import("./transfer.ts");
      const problem = await transfer(download, this.sources, signal);
      this.#finished.set(url, performance.now());
      // Forget the rejected credentials. If a URL still contains them, resolving that URL records them again.
      if (problem?.code === "unauthorized") this.sources.credentials.forget(new URL(url).origin);
      if (problem) return failures.record(download, problem);
      this.succeededCount++;
      failures.forget(url);
      policy.downloaded(download.kind === "tarball" ? download.release : url);
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      this.sources.downloadState.change();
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
