/** Where each version of Deno stores a URL, and how it stores the headers. This file does no I/O. */
import { asString, parseObject, stringEntries } from "../base/json.ts";
import { type ModuleUrl, parseModuleUrl, queryOf, sha256, toUrl } from "../base/url.ts";

export type Headers = Readonly<Record<string, string>>;

export interface Metadata {
  url: ModuleUrl;
  headers: Headers;
  /** Seconds since 1970. */
  time?: number;
}

export const CURRENT_FOLDER = "remote";
export const LEGACY_FOLDER = "deps";
export const SIDECAR_SUFFIX = ".metadata.json";
export const TREE_SUFFIX = ".headers.json";
export const HASHED_NAME = /^[0-9a-f]{64}$/;

/** The maximum size of the trailer, which is the metadata comment that follows a module's body in a cache file. */
export const TRAILER_BYTES = 1024 * 1024;

const TRAILER = "\n// denoCacheMetadata=";

export function originSegments({ protocol, hostname, port }: URL): [scheme: string, host: string] {
  return [protocol.slice(0, -1), port ? `${hostname}_PORT${port}` : hostname];
}

export function originOfSegments(scheme: string, host: string): string {
  return `${scheme}://${host.replace(/_PORT(\d+)$/, ":$1")}`;
}

/** Returns the path that Deno has used since 0.35: `<scheme>/<host>/<hash>`. */
export function hashedSegments(url: ModuleUrl): string[] {
  const parsed = toUrl(url);
  return [...originSegments(parsed), sha256(parsed.pathname + queryOf(url))];
}

/** Returns the path that Deno used up to 0.33, which mirrors the URL's path. Undefined for a query or a final slash. */
export function treeSegments(url: ModuleUrl): string[] | undefined {
  const parsed = toUrl(url);
  if (queryOf(url) || parsed.pathname.endsWith("/")) return undefined;
  return [...originSegments(parsed), ...parsed.pathname.slice(1).split("/")];
}

/** Rejects a host such as `..`. It is valid in a URL, but as a folder name it would point outside the cache. */
export function hasStorableHost(url: URL): boolean {
  return /[^.]/.test(url.hostname);
}

export function withTrailer(body: Uint8Array, { headers, url, time }: Metadata): Buffer {
  return Buffer.concat([body, Buffer.from(TRAILER + JSON.stringify({ headers, url, time }))]);
}

export function splitTrailer(content: Buffer): { body: Buffer; metadata: Metadata } | undefined {
  const start = content.lastIndexOf(TRAILER);
  const metadata = start < 0 ? undefined : parseMetadata(content.toString("utf8", start + TRAILER.length));
  return metadata && { body: content.subarray(0, start), metadata };
}

/**
 * Parses a cached module's metadata: the JSON after `// denoCacheMetadata=` in its file, or in its `.metadata.json`.
 */
export function parseMetadata(text: string): Metadata | undefined {
  const json = parseObject(text);
  const url = parseModuleUrl(asString(json?.url) ?? "");
  if (!url || !json?.headers) return undefined;
  return { url, headers: readHeaders(json.headers), time: typeof json.time === "number" ? json.time : undefined };
}

export function parseTreeHeaders(text: string): Headers | undefined {
  const json = parseObject(text);
  return (
    json &&
    readHeaders({
      "content-type": json.mime_type,
      location: json.redirect_to,
      "x-typescript-types": json.x_typescript_types,
    })
  );
}

export function readHeaders(json: unknown): Headers {
  return Object.fromEntries([...stringEntries(json)].map(([name, value]) => [name.toLowerCase(), value]));
}
