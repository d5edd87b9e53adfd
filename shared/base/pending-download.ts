import type { ModuleUrl } from "./url.ts";

export interface NpmRegistry {
  /** Ends with a slash, and contains no credentials. */
  url: string;
  authorizationFor(url: URL): string | undefined;
  /** Returns the paths of the client certificate and its key, if the URL needs them. */
  certificateFor(url: URL): { certfile: string; keyfile: string } | undefined;
}

/** The hash that some content must have, and where that hash came from. */
export interface Checksum {
  value: string;
  source: "lockfile" | "registry";
}

/**
 * A download or compilation that resolution needs. The resolver never waits: it returns a `PendingDownload`, and is
 * called again after that has finished.
 *
 * - `stale`: the URL is cached, but may be outdated, such as a version list that lacks the wanted version.
 * - `raw`: accept any content, even an HTML page.
 * - `release`: the package and its version, such as `npm:zod@3.25.0`.
 */
export type PendingDownload =
  | { kind: "url"; url: ModuleUrl; checksum?: Checksum; stale?: boolean; raw?: boolean }
  | { kind: "packument"; url: ModuleUrl; registry: NpmRegistry; file: string; stale?: boolean }
  | { kind: "tarball"; url: ModuleUrl; release: ModuleUrl; registry: NpmRegistry; folder: string; checksum: Checksum }
  | { kind: "compilation"; url: ModuleUrl; run(): Promise<void> };

export type Download = Exclude<PendingDownload, { kind: "compilation" }>;
