/**
 * Fetches a package's releases from its registry. The response is not stored in Deno's cache, because a newer list
 * there would change the versions that a project without a lockfile runs with.
 */
import rcompare from "semver/functions/rcompare.js";
import valid from "semver/functions/valid.js";
import { asObject, asString, asStrings, type JsonObject, parseObject, stringEntries } from "../base/json.ts";
import { LIMITS } from "../base/limits.ts";
import { Problem } from "../base/problem.ts";
import { parseUrl } from "../base/url.ts";
import { get } from "../download/http.ts";
import { getFollowing } from "../download/transfer.ts";
import { decodeText } from "../files/decode.ts";
import { parsePackageAddress } from "../hosts/package-address.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import type { Release, ReleaseList, ReleaseSource } from "./versions.ts";

export async function fetchReleases(
  sources: ModuleSources,
  source: ReleaseSource,
  signal: AbortSignal,
): Promise<ReleaseList | Problem> {
  const { name, url, registry, npmRegistry } = source;
  if (!sources.policy.mayDownload) return new Problem("offline", "Downloads are turned off.");
  const options = { maxBytes: LIMITS.packumentBytes, accept: "application/json", signal };
  const response = await getFollowing(url, sources, options, npmRegistry);
  const json = response instanceof Problem ? undefined : parseObject(decodeText(response.body));
  const list = json && READERS[registry](json);
  const releases = list?.releases
    .filter(({ version }) => valid(version))
    .sort((a, b) => rcompare(a.version, b.version));
  if (releases?.length) return { ...list!, releases };
  const latest = json ? undefined : await latestByRedirect(sources, source, signal);
  if (latest) return { releases: [{ version: latest }], tags: {}, hasOnlyLatest: true };
  if (response instanceof Problem)
    return response.code === "not-found" ? new Problem("not-found", `The registry does not have ${name}.`) : response;
  return new Problem("no-matching-version", `${url} lists no valid semantic version.`);
}

const timeOf = (text: unknown) => Date.parse(asString(text) ?? "") || undefined;

const READERS: Record<ReleaseSource["registry"], (json: JsonObject) => ReleaseList> = {
  npm: ({ versions, time, "dist-tags": tags }) => ({
    tags: Object.fromEntries(stringEntries(tags)),
    releases: Object.entries(asObject(versions)).map(([version, manifest]): Release => {
      const { deprecated } = asObject(manifest);
      return {
        version,
        time: timeOf(asObject(time)[version]),
        deprecated: deprecated ? (asString(deprecated) ?? "").slice(0, 300) : undefined,
      };
    }),
  }),
  jsr: ({ versions }) => ({
    tags: {},
    releases: Object.entries(asObject(versions)).map(([version, entry]): Release => {
      const { yanked, createdAt } = asObject(entry);
      return { version, time: timeOf(createdAt), isYanked: yanked === true || undefined };
    }),
  }),
  // The versions on deno.land are git tags, with or without a `v`.
  "deno.land": ({ versions }) => ({ tags: {}, releases: asStrings(versions).map((version) => ({ version })) }),
};

/** Finds the latest version from the redirect with which deno.land and its mirrors answer a URL without a version. */
async function latestByRedirect(
  sources: ModuleSources,
  { unversioned }: ReleaseSource,
  signal: AbortSignal,
): Promise<string | undefined> {
  if (!unversioned || sources.allowList.refusal(unversioned)) return undefined;
  const url = new URL(unversioned);
  const response = await get(url, {
    authorization: sources.credentials.headerFor(url),
    maxBytes: LIMITS.moduleBytes,
    signal,
  });
  const location = response instanceof Problem ? undefined : response.headers.location;
  const range = location && parsePackageAddress(parseUrl(location, url.href)?.href ?? "")?.range;
  return valid(range) ? range : undefined;
}
