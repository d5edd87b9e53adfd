import type { ModuleUrl } from "../url.ts";

/** When the cache is trusted, and when the network may be used. */
export interface Policy {
  mayDownload: boolean;
  /** Whether what is cached for a URL must be downloaded again before it is used. */
  distrusts(url: ModuleUrl): boolean;
  downloaded(url: ModuleUrl): void;
  /** What to tell somebody about a module that is not cached. */
  advice: string;
}

export const NORMAL: Policy = {
  mayDownload: true,
  distrusts: () => false,
  downloaded() {},
  advice: `Download it with the quick fix, or with "urlsense cache".`,
};

export const CACHED_ONLY: Policy = {
  ...NORMAL,
  mayDownload: false,
  advice: "Run again without --cached-only to download it.",
};

/** Downloads each URL that starts with one of the prefixes once more; with no prefix, every URL. */
export function reloading(prefixes: string[]): Policy {
  const fresh = new Set<ModuleUrl>();
  return {
    ...NORMAL,
    distrusts: (url) => !fresh.has(url) && (!prefixes.length || prefixes.some((prefix) => url.startsWith(prefix))),
    downloaded: (url) => void fresh.add(url),
  };
}
