/** Downloads and verifies one item before storing it, so that a failure never replaces what is cached. */
import { asObject, parseObject } from "../base/json.ts";
import { LIMITS } from "../base/limits.ts";
import { mimeOf } from "../base/media-type.ts";
import type { Download, NpmRegistry } from "../base/pending-download.ts";
import { describeError, errorCode, Problem } from "../base/problem.ts";
import { isHttp, type ModuleUrl, parseModuleUrl, parseUrl, toUrl, withoutCredentials } from "../base/url.ts";
import type { Headers } from "../cache/layouts.ts";
import { writeAtomically } from "../files/atomic.ts";
import { decodeText } from "../files/decode.ts";
import { percentDecode } from "../files/paths.ts";
import { hasChecksum, isDowngrade, type UrlDownload } from "../resolve/remote.ts";
import { notAModule } from "../resolve/resolver.ts";
import { checksumProblem } from "../sources/failures.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import { get, type RequestOptions, type Response } from "./http.ts";

export async function transfer(
  download: Download,
  sources: ModuleSources,
  signal: AbortSignal,
): Promise<Problem | undefined> {
  try {
    if (download.kind === "url") return await transferModule(download, sources, signal);
    const limits =
      download.kind === "tarball"
        ? { maxBytes: LIMITS.archiveBytes }
        : { maxBytes: LIMITS.packumentBytes, accept: "application/json" };
    const response = await getFollowing(download.url, sources, { ...limits, signal }, download.registry);
    if (response instanceof Problem)
      return response.code === "not-found" && download.kind === "packument" ? noSuchPackage(download) : response;
    return download.kind === "packument"
      ? storePackument(download, response, sources)
      : await storeTarball(download, response, sources);
  } catch (error) {
    if (signal.aborted || !/^E[A-Z]+$/.test(errorCode(error) ?? "")) throw error;
    const advice = /^E(NOSPC|DQUOT|FBIG)$/.test(errorCode(error) ?? "")
      ? "The disk is full: free some space"
      : errorCode(error) === "EBUSY"
        ? "Try again"
        : "Make that folder writable";
    return new Problem(
      "cache-unwritable",
      `${download.url} could not be written to the cache in ${sources.store.folder} (${describeError(error)}). ${advice}, or set DENO_DIR to another folder.`,
    );
  }
}

async function transferModule(
  download: UrlDownload,
  sources: ModuleSources,
  signal: AbortSignal,
  hops = 0,
): Promise<Problem | undefined> {
  const { url, checksum } = download;
  const parsed = toUrl(url);
  const response = await get(parsed, {
    authorization: sources.credentials.headerFor(parsed),
    maxBytes: LIMITS.moduleBytes,
    signal,
  });
  if (response instanceof Problem) return response;
  const { headers, body } = response;
  if (headers.location !== undefined)
    return storeRedirect(
      download,
      { ...headers, location: withoutCredentials(headers.location) },
      sources,
      signal,
      hops,
    );
  if (isUnwantedPage(download, response)) return notAModule({ url, headers });
  if (checksum && !hasChecksum(body, checksum.value)) return checksumProblem(url, checksum);
  sources.store.put(url, headers, body);
  return undefined;
}

/** Stores a redirect as Deno does. The next resolution then requests the redirect's target. */
async function storeRedirect(
  download: UrlDownload,
  headers: Headers & { location: string },
  sources: ModuleSources,
  signal: AbortSignal,
  hops: number,
): Promise<Problem | undefined> {
  const { url } = download;
  const before = storedHeaders(url, sources);
  // A redirect to a login page or an error page must not replace a working cache entry, so check the target first.
  if (before && before.location !== headers.location) {
    const end = await getFollowing(url, sources, { maxBytes: LIMITS.moduleBytes, signal });
    if (end instanceof Problem) return end;
    if (isUnwantedPage(download, end)) return notAModule({ url, headers: end.headers });
  }
  sources.store.put(url, headers, Buffer.alloc(0));
  // To refresh a cached redirect loop, download every hop again, since the host may have fixed any of them.
  const next = download.stale && hops < LIMITS.redirects ? parseModuleUrl(headers.location, url) : undefined;
  if (!next || !isHttp(next) || isDowngrade(url, next) || sources.allowList.refusal(next)) return undefined;
  return storedHeaders(next, sources)?.location === undefined
    ? undefined
    : transferModule({ ...download, url: next }, sources, signal, hops + 1);
}

function storedHeaders(url: ModuleUrl, { store }: ModuleSources): Headers | undefined {
  const stored = store.get(url);
  return stored.kind === "entry" && stored.headers["x-deno-not-found"] === undefined ? stored.headers : undefined;
}

function isUnwantedPage({ raw }: UrlDownload, { headers }: Response): boolean {
  return !raw && mimeOf(headers["content-type"] ?? "") === "text/html";
}

/** Follows redirects without storing them. Each hop must be allowed, and is sent only the token of its own host. */
export async function getFollowing(
  first: string,
  sources: ModuleSources,
  options: Omit<RequestOptions, "authorization">,
  registry?: NpmRegistry,
): Promise<Response | Problem> {
  let url = toUrl(first);
  for (let hops = 0; hops <= LIMITS.redirects; hops++) {
    const authorization = registry?.authorizationFor(url) ?? sources.credentials.headerFor(url);
    const certificate = registry?.certificateFor(url);
    const response =
      sources.allowList.refusal(url.href) ?? (await get(url, { ...options, authorization, certificate }));
    if (response instanceof Problem || response.headers.location === undefined) return response;
    const next = parseUrl(response.headers.location, url.href);
    if (!next || !isHttp(next.href) || isDowngrade(url.href, next.href)) {
      return new Problem(
        "insecure-import",
        `${url.href} redirects to "${response.headers.location}", which is not allowed.`,
      );
    }
    url = next;
  }
  return new Problem("redirect-loop", `${first} redirects in a loop, or more than ${LIMITS.redirects} times.`);
}

function noSuchPackage({ url, registry }: Extract<Download, { kind: "packument" }>): Problem {
  const name = percentDecode(url.slice(registry.url.length));
  return new Problem("not-found", `npm:${name} was not found: ${registry.url} answered 404. Check the package's name.`);
}

function storePackument(
  { url, file }: Extract<Download, { kind: "packument" }>,
  { body }: Response,
  sources: ModuleSources,
): Problem | undefined {
  const json = parseObject(decodeText(body));
  if (!json?.versions)
    return new Problem(
      "unsupported-media-type",
      `${url} did not answer with a package's versions. Check the registry in .npmrc and NPM_CONFIG_REGISTRY.`,
    );
  for (const version of Object.values(asObject(json.versions))) delete asObject(version).readme;
  const { name, versions, time, "dist-tags": tags = {} } = json;
  writeAtomically(file, JSON.stringify({ name, versions, "dist-tags": tags, time, "_deno.packumentFormat": "full" }));
  sources.disk.refresh(file);
  return undefined;
}

async function storeTarball(
  { url, release, folder, checksum }: Extract<Download, { kind: "tarball" }>,
  { body }: Response,
  sources: ModuleSources,
): Promise<Problem | undefined> {
  const { hasIntegrity, installTarball } = await import("./tarball.ts");
  // Some private registries provide no checksum, and Deno accepts their archives too.
  if (checksum.value && !hasIntegrity(body, checksum.value)) return checksumProblem(url, checksum);
  const problem = await installTarball(body, folder, url, sources.policy.mustReload(release));
  sources.disk.refresh(folder);
  return problem;
}
