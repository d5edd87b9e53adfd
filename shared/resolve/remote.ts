import { type JsonObject, parseObject } from "../base/json.ts";
import { LIMITS, megabytes } from "../base/limits.ts";
import { memo } from "../base/memo.ts";
import type { Checksum, PendingDownload } from "../base/pending-download.ts";
import { Problem } from "../base/problem.ts";
import { isHttp, type ModuleUrl, parseModuleUrl, sha256 } from "../base/url.ts";
import { hasStorableHost } from "../cache/layouts.ts";
import type { Entry } from "../cache/store.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import { decodeText } from "../files/decode.ts";
import { permissionProblem } from "../files/read.ts";
import { checksumProblem } from "../sources/failures.ts";
import type { ModuleSources } from "../sources/module-sources.ts";

export type UrlDownload = Extract<PendingDownload, { kind: "url" }>;

const hashes = new WeakMap<Entry, Map<string, boolean>>();
const objects = new WeakMap<Entry, JsonObject | undefined>();

/**
 * Reads a URL from the vendor folder or the cache. It follows redirects, and checks the content against the lockfile.
 */
export class Remote {
  constructor(
    private readonly sources: ModuleSources,
    private readonly config: ProjectConfig,
  ) {}

  entry(first: ModuleUrl, options: Omit<UrlDownload, "kind" | "url"> = {}): Entry | Problem {
    let url = first;
    let redirected: ModuleUrl | undefined;
    for (let hops = 0; hops <= LIMITS.redirects; hops++) {
      const pinned = this.config.lockfile?.redirects.get(url);
      const found = pinned === undefined ? this.#stored(url, options) : undefined;
      if (found instanceof Problem) return redirected ? withRedirectAdvice(found, redirected) : found;
      const location = pinned ?? found?.headers.location;
      if (location === undefined) return found!;
      if (found) redirected ??= url;
      const next = parseModuleUrl(location, url);
      if (!next || !isHttp(next)) {
        return new Problem(
          "invalid-specifier",
          `${url} redirects to "${location}", which is not an HTTP or HTTPS URL.`,
        );
      }
      if (isDowngrade(url, next))
        return new Problem("insecure-import", `${url} redirects to ${next}, from HTTPS to HTTP, which is not allowed.`);
      url = next;
    }
    const message = `${first} redirects in a loop, or more than ${LIMITS.redirects} times. Check the URL.`;
    return new Problem("redirect-loop", message, { download: { kind: "url", url, stale: true } });
  }

  json(url: ModuleUrl, checksum?: Checksum): JsonObject | Problem {
    const entry = this.entry(url, { checksum });
    if (entry instanceof Problem) return entry;
    return (
      memo(objects, entry, () => parseObject(decodeText(entry.body))) ??
      damaged(entry.file, { kind: "url", url: entry.url, stale: true })
    );
  }

  #stored(url: ModuleUrl, options: Omit<UrlDownload, "kind" | "url">): Entry | Problem {
    if (!hasStorableHost(new URL(url))) return new Problem("invalid-specifier", `${url} has no valid host name.`);
    // Users may patch vendored files, so Deno does not check their hashes.
    const vendored = this.config.vendor?.get(url);
    if (vendored?.kind === "entry") return vendored;
    const locked = this.config.lockfile?.remote.get(url);
    const checksum: Checksum | undefined = locked ? { value: locked, source: "lockfile" } : options.checksum;
    const download: PendingDownload = { ...options, kind: "url", url, checksum };
    if (this.sources.policy.mustReload(url)) return this.sources.missing(download);
    const stored = this.sources.store.get(url);
    switch (stored.kind) {
      case "uncached": {
        // An entry also looks absent if there is no permission to enter a folder above it.
        const file = this.sources.store.entryFileOf(url);
        return permissionProblem(file) ? damaged(file, download) : this.sources.missing(download);
      }
      case "damaged":
        return damaged(stored.file, download);
      case "too-large":
        return new Problem(
          "limit-exceeded",
          `${url} is larger than the limit of ${megabytes(LIMITS.moduleBytes)} for a module.`,
        );
      case "entry":
        if (stored.headers["x-deno-not-found"] !== undefined) {
          this.sources.downloadState.read();
          return this.sources.failures.of(download) ?? notFound(url, download);
        }
        if (!checksum || stored.headers.location !== undefined) return stored;
        return matches(stored, checksum) ? stored : checksumProblem(url, checksum, download);
    }
  }
}

/**
 * Adds advice to reload a cached redirect. A redirect to a sign-in page is cached too, and would still be followed
 * after the user has added a token.
 */
export function withRedirectAdvice(problem: Problem, redirected: string): Problem {
  if (!["unsupported-media-type", "unauthorized", "not-allowed", "not-found"].includes(problem.code)) return problem;
  return problem.reworded(
    `${problem.message} A cached redirect leads to that URL. If the redirect is outdated, run "urlsense cache --reload=${redirected}".`,
  );
}

export function isDowngrade(from: string, to: string): boolean {
  return from.startsWith("https:") && to.startsWith("http:");
}

export function notFound(url: string, download?: PendingDownload): Problem {
  return new Problem("not-found", `${url} was not found: the host answered 404. Check the name and the version.`, {
    download,
  });
}

export function damaged(file: string, download: PendingDownload): Problem {
  const denied = permissionProblem(file);
  const cause = denied ? `cannot be read. ${denied}` : `is damaged (${file}). Download it again.`;
  return new Problem("damaged-cache", `The cached copy of ${download.url} ${cause}`, { download });
}

function matches(entry: Entry, { value }: Checksum): boolean {
  return memo(
    memo(hashes, entry, () => new Map<string, boolean>()),
    value,
    () => hasChecksum(entry.body, value),
  );
}

/** Accepts the hash of the bytes or of the decoded text, because versions of Deno differ in which they record. */
export function hasChecksum(body: Buffer, checksum: string): boolean {
  return sha256(body) === checksum || sha256(decodeText(body)) === checksum;
}
