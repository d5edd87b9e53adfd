import type { ModuleUrl } from "./url.ts";

export interface NpmRegistry {
  /** Ends with a slash, and holds no credentials. */
  url: string;
  authorizationFor(url: URL): string | undefined;
  /** The files of a client certificate and its key. */
  certificateFor(url: URL): { certfile: string; keyfile: string } | undefined;
}

/** A hash that content must have, and who says so. */
export interface Checksum {
  value: string;
  source: "lockfile" | "registry";
}

/**
 * Something that resolution lacks. Resolution never waits: it names a need, and is asked again once that is met.
 * `stale` marks a cached list of versions that may predate the version wanted; `raw` takes even a web page.
 * `release` is such as `npm:zod@3.25.0`.
 */
export type PendingDownload =
  | { kind: "url"; url: ModuleUrl; checksum?: Checksum; stale?: boolean; raw?: boolean }
  | { kind: "packument"; url: ModuleUrl; registry: NpmRegistry; file: string; stale?: boolean }
  | { kind: "tarball"; url: ModuleUrl; release: ModuleUrl; registry: NpmRegistry; folder: string; checksum: Checksum }
  | { kind: "compilation"; url: ModuleUrl; run(): Promise<void> };

export type Download = Exclude<PendingDownload, { kind: "compilation" }>;
