import { memo } from "../../shared/base/memo.ts";
import { Problem, type ProblemCode } from "../../shared/base/problem.ts";
import { Semaphore } from "../../shared/base/semaphore.ts";
import { DiskCache } from "../../shared/files/disk-cache.ts";
import type { ReleaseList, ReleaseSource } from "../../shared/packages/versions.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { describeCrash, type Log } from "../base/log.ts";

const DAY_MS = 24 * 60 * 60_000;
const MAX_CONCURRENT_LOOKUPS = 2;
/**
 * Background lookups are delayed so that the first diagnostics are sent first: a long list of releases is slow to
 * parse.
 */
const BACKGROUND_DELAY_MS = 1500;

interface Lookup {
  time: number;
  list?: ReleaseList;
  failure?: { code: ProblemCode; message: string };
}

/**
 * Caches each package's list of releases for the editor. A registry is asked at most once a day per package, across
 * restarts and servers, unless the user's action retries a failed lookup.
 */
export class ReleaseCache {
  readonly #diskCache: DiskCache;
  readonly #lookups = new Map<string, Lookup>();
  readonly #running = new Map<string, Promise<ReleaseList | Problem>>();
  readonly #planned = new Set<string>();
  readonly #semaphore = new Semaphore(MAX_CONCURRENT_LOOKUPS);
  readonly #stop = new AbortController();

  constructor(
    private readonly workspace: Workspace,
    private readonly log: Log,
    private readonly onArrival: () => void,
  ) {
    this.#diskCache = new DiskCache(workspace.sources.folders.state, "releases-1", log.info, "releases");
  }

  /**
   * Returns the cached result without waiting, or undefined if there is none yet. With `mayAsk`, a missing result is
   * fetched in the background.
   */
  known(source: ReleaseSource, mayAsk: boolean): ReleaseList | Problem | undefined {
    const cached = this.#cached(source);
    if (cached || !mayAsk || this.#planned.has(source.url)) return cached;
    this.#planned.add(source.url);
    setTimeout(() => {
      this.get(source)
        .catch(
          (error) =>
            this.#stop.signal.aborted || this.log.error(`Looking up ${source.name} failed: ${describeCrash(error)}`),
        )
        .finally(() => this.#planned.delete(source.url));
    }, BACKGROUND_DELAY_MS).unref();
    return undefined;
  }

  /**
   * Returns the cached result or fetches it. Set `retries` when the user has asked for a change, to ignore a cached
   * failure.
   */
  async get(source: ReleaseSource, retries = false): Promise<ReleaseList | Problem> {
    const cached = this.#cached(source);
    const isRetried = retries && cached instanceof Problem && !this.#refusal(source);
    return cached && !isRetried ? cached : memo(this.#running, source.url, () => this.#fetch(source));
  }

  dispose(): void {
    this.#stop.abort();
  }

  #cached(source: ReleaseSource): ReleaseList | Problem | undefined {
    const isRecent = (lookup?: Lookup) => lookup !== undefined && Math.abs(Date.now() - lookup.time) < DAY_MS;
    const lookup = isRecent(this.#lookups.get(source.url))
      ? this.#lookups.get(source.url)
      : this.#diskCache.get<Lookup>(source.url);
    if (!lookup || !isRecent(lookup)) return this.#refusal(source);
    this.#lookups.set(source.url, lookup);
    return lookup.list ?? new Problem(lookup.failure!.code, lookup.failure!.message);
  }

  #refusal({ url }: ReleaseSource): Problem | undefined {
    const { settings, sources } = this.workspace;
    const off = (["autoDownload", "lookUpVersions"] as const).find((name) => !settings[name]);
    return off ? new Problem("offline", `The setting "${off}" is off.`) : sources.allowList.refusal(url);
  }

  async #fetch(source: ReleaseSource): Promise<ReleaseList | Problem> {
    await this.#semaphore.acquire();
    try {
      const { fetchReleases } = await import("../../shared/packages/releases.ts");
      const found = await fetchReleases(this.workspace.sources, source, this.#stop.signal);
      const lookup: Lookup = {
        time: Date.now(),
        ...(found instanceof Problem ? { failure: { code: found.code, message: found.message } } : { list: found }),
      };
      this.#lookups.set(source.url, lookup);
      this.#diskCache.set(source.url, lookup);
      this.onArrival();
      return found;
    } finally {
      this.#semaphore.release();
      this.#running.delete(source.url);
    }
  }
}
