import type { DiskFile } from "../files/disk.ts";
import type { DiskCache } from "../files/disk-cache.ts";
import { reliableStampOf } from "../files/stamps.ts";
import type { Scan } from "../syntax/scan.ts";

type ByFile = Record<string, [stamp: string, scan: Scan]>;

/**
 * Caches the scan of each file between runs, so that building the graph scans only the files that have changed.
 * Resolutions depend on much more than the file, so they are not cached here.
 */
export class ScanCache {
  #before: ByFile | undefined;
  readonly #used: ByFile = {};
  #hasNew = false;

  constructor(
    private readonly diskCache: DiskCache,
    private readonly key: unknown,
  ) {}

  of(state: DiskFile, scan: () => Scan): Scan {
    const stamp = state.openText === undefined ? reliableStampOf(state) : undefined;
    if (!stamp) return scan();
    const known = (this.#before ??= this.diskCache.get<ByFile>(["scans", this.key]) ?? {})[state.path];
    const isKnown = known?.[0] === stamp;
    this.#hasNew ||= !isKnown;
    return (this.#used[state.path] = isKnown ? known : [stamp, scan()])[1];
  }

  save(): void {
    if (this.#hasNew) this.diskCache.set(["scans", this.key], this.#used);
    this.#hasNew = false;
  }
}
