import type { ModuleUrl } from "../base/url.ts";
import { type Advice, IN_EDITOR } from "./advice.ts";

/** Decides when the cache is trusted, and when the network may be used. */
export interface DownloadPolicy {
  mayDownload: boolean;
  /** Whether a URL must be downloaded again before its cached copy is used. */
  mustReload(url: ModuleUrl): boolean;
  downloaded(url: ModuleUrl): void;
  advice: Advice;
}

export const DEFAULT_POLICY: DownloadPolicy = {
  mayDownload: true,
  mustReload: () => false,
  downloaded() {},
  advice: IN_EDITOR,
};

/** Returns a policy that reloads each URL with one of the prefixes once. An empty list reloads every URL. */
export function reloading(prefixes: string[]): Pick<DownloadPolicy, "mustReload" | "downloaded"> {
  const fresh = new Set<ModuleUrl>();
  return {
    mustReload: (url) => !fresh.has(url) && (!prefixes.length || prefixes.some((prefix) => url.startsWith(prefix))),
    downloaded: (url) => void fresh.add(url),
  };
}
