import fs from "node:fs";
import path from "node:path";
import valid from "semver/functions/valid.js";
import { parseObject } from "../base/json.ts";
import { Problem } from "../base/problem.ts";
import { type ModuleUrl, parseModuleUrl } from "../base/url.ts";
import * as layouts from "../cache/layouts.ts";
import { NPM_SYNC_LOCK, npmFolder, PACKUMENT_FILE } from "../cache/npm-layout.ts";
import { entryNames, originFolders } from "../cache/origin-index.ts";
import { metadataOf } from "../cache/reverse-index.ts";
import type { Downloader } from "../download/downloader.ts";
import { decodeText } from "../files/decode.ts";
import { readBytes, readFolder } from "../files/read.ts";
import type { Resolver } from "../resolve/resolver.ts";
import { abandonedIn, type CheckCounts, type Damage, deniedAt, removable, type Repair } from "./damage.ts";

/**
 * Finds damage in Deno's cache. A repair removes a cache entry only if no version of Deno could read it. An entry that
 * merely fails its hash is downloaded again.
 */
export function* cacheDamage(resolver: Resolver, downloader: Downloader, counts: CheckCounts): Generator<Damage> {
  const { store } = resolver.sources;
  const { lockfile } = resolver.config;
  for (const { file, message } of lockfile?.problems ?? [])
    yield { file, message, repair: () => ({ failure: "urlsense never writes the lockfile." }) };
  const locked = new Map(
    [...(lockfile?.remote.keys() ?? [])]
      .flatMap((href) => parseModuleUrl(href) ?? [])
      .map((url) => [store.entryFileOf(url), url]),
  );
  for (const folder of originFolders(store.folder)) {
    yield* [deniedAt(folder) ?? []].flat();
    yield* abandonedIn(folder);
    for (const name of entryNames(folder).filter((each) => layouts.HASHED_NAME.test(each))) {
      const file = path.join(folder, name);
      const url = metadataOf(file)?.url;
      counts.entries++;
      if (!url || !file.endsWith(path.join(...layouts.hashedSegments(url)))) {
        yield (
          deniedAt(file) ??
          deniedAt(file + layouts.SIDECAR_SUFFIX) ??
          damagedEntry(file, locked.get(file), resolver, downloader)
        );
        continue;
      }
      if (lockfile?.remote.has(url) || resolver.locator.jsr.checksumOf(url)) counts.hashed++;
      const problem = mismatchOf(url, resolver);
      if (problem)
        yield { file, name: url, message: problem.message, repair: () => downloadAgain(url, resolver, downloader) };
    }
  }
  yield* npmDamage(npmFolder(store.folder), [], counts);
}

function damagedEntry(file: string, url: ModuleUrl | undefined, resolver: Resolver, downloader: Downloader): Damage {
  return {
    file,
    name: url,
    message: "The entry is damaged: its metadata is missing or incomplete, or belongs to another URL.",
    async repair() {
      for (const each of [file, file + layouts.SIDECAR_SUFFIX]) fs.rmSync(each, { force: true });
      resolver.sources.disk.refresh(file);
      return url ? downloadAgain(url, resolver, downloader) : "removed";
    },
  };
}

/**
 * Checks a cache entry against its hash in the lockfile or on JSR. Only entries with such a hash, and JSR's metadata
 * files, are read in full.
 */
function mismatchOf(url: ModuleUrl, { locator, config, sources }: Resolver): Problem | undefined {
  const release = url.startsWith(sources.jsrUrl)
    ? /^(@[^/]+\/[^/]+)\/(?:([^/]+)_)?meta\.json$/.exec(url.slice(sources.jsrUrl.length))
    : null;
  const checksum = locator.jsr.checksumOf(url);
  if (!release && !checksum && !config.lockfile?.remote.has(url)) return undefined;
  const found = !release
    ? locator.remote.entry(url, { checksum })
    : release[2]
      ? locator.jsr.exports(release[1]!, release[2])
      : locator.jsr.versions(release[1]!);
  return found instanceof Problem && /mismatch|damaged/.test(found.code) ? found : undefined;
}

async function downloadAgain(url: ModuleUrl, resolver: Resolver, downloader: Downloader): Promise<Repair> {
  const { allowList, failures } = resolver.sources;
  const check = () => mismatchOf(url, resolver) ?? resolver.locator.remote.entry(url);
  const before = check();
  if (before instanceof Problem && before.remedy.download)
    await downloader.run(before.remedy.download, performance.now());
  const after = check();
  if (!(after instanceof Problem)) return "fixed";
  const { download } = after.remedy;
  const failure = download && download.kind !== "compilation" ? failures.of(download) : undefined;
  return { failure: (allowList.refusal(url) ?? failure ?? after).message };
}

/**
 * Checks the npm cache recursively. `folderNames` is the path from the cache's root, and gives a package's name.
 */
function* npmDamage(folder: string, folderNames: string[], counts: CheckCounts): Generator<Damage> {
  yield* abandonedIn(folder);
  const name = `npm:${folderNames.slice(folderNames.at(-2)?.startsWith("@") ? -2 : -1).join("/")}`;
  const isJson = (file: string) => parseObject(decodeText(readBytes(file) ?? Buffer.alloc(0))) !== undefined;
  for (const entry of readFolder(folder)) {
    const inner = path.join(folder, entry.name);
    if (entry.name === PACKUMENT_FILE && !isJson(inner))
      yield deniedAt(inner, name) ?? removable(inner, "The package's list of versions is damaged.", name);
    if (!entry.isDirectory() || entry.name.endsWith(".tmp")) continue;
    if (!valid(entry.name.replace(/_\d+$/, ""))) {
      yield* npmDamage(inner, [...folderNames, entry.name], counts);
      continue;
    }
    counts.packages++;
    if (fs.existsSync(path.join(inner, NPM_SYNC_LOCK)) || !isJson(path.join(inner, "package.json")))
      yield (
        deniedAt(path.join(inner, "package.json")) ??
        removable(inner, "The package is incomplete, or its package.json is damaged.", `${name}@${entry.name}`)
      );
  }
}
