import fs from "node:fs";
import path from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { parseObject, stringEntries } from "../base/json.ts";
import { memo } from "../base/memo.ts";
import { describeError } from "../base/problem.ts";
import { parseUrl, sha256 } from "../base/url.ts";
import { writeAtomically } from "../files/atomic.ts";
import { statePart } from "../files/folders.ts";
import { readBytes, readFolder, stampOf, statOf, tryRead } from "../files/read.ts";
import * as layouts from "./layouts.ts";
import { metadataOf, urlOfCacheFile } from "./reverse-index.ts";

const FORMAT = 1;
const FILES_PER_TURN = 500;

interface FolderIndex {
  stamp: string;
  /**
   * The URL path of each cache file, by file name. A file's name is derived from its URL path, so an entry here never
   * becomes wrong, and an update has to read only the new files.
   */
  paths: Map<string, string>;
  sorted: string[];
}

/** Lists the URLs in Deno's cache, for completion. Each origin is indexed on first use, and its index is saved. */
export class OriginIndex {
  readonly #indexes = new Map<string, FolderIndex>();
  readonly #updates = new Map<string, Promise<FolderIndex>>();

  constructor(
    private readonly denoFolder: string,
    private readonly state: string,
    private readonly warn: (message: string) => void,
  ) {}

  origins(): string[] {
    const found = originFolders(this.denoFolder).map((folder) =>
      layouts.originOfSegments(path.basename(path.dirname(folder)), path.basename(folder)),
    );
    return [...new Set(found)].sort();
  }

  /** Returns the names directly below a URL path that ends in a slash. Folder names end in a slash too. */
  async children(origin: string, folderPath: string): Promise<string[]> {
    const url = parseUrl(origin);
    if (!url || !layouts.hasStorableHost(url)) return [];
    const names = new Set<string>();
    for (const layout of [layouts.CURRENT_FOLDER, layouts.LEGACY_FOLDER]) {
      const { sorted } = await this.#current(path.join(this.denoFolder, layout, ...layouts.originSegments(url)));
      for (let at = firstFrom(sorted, folderPath); sorted[at]?.startsWith(folderPath);) {
        const name = /^[^/?]*(\/|.*)/s.exec(sorted[at]!.slice(folderPath.length))![0];
        if (name) names.add(name);
        at = name.endsWith("/") ? firstFrom(sorted, `${folderPath}${name}\uffff`) : at + 1;
      }
    }
    return [...names];
  }

  indexFile(folder: string): string {
    return path.join(statePart(this.state, "index"), `${sha256(folder).slice(0, 32)}.json`);
  }

  /** Reads a saved index. Returns undefined if it is missing or has another format. */
  load(folder: string): FolderIndex | undefined {
    const json = parseObject(readBytes(this.indexFile(folder))?.toString() ?? "");
    if (json?.format !== FORMAT || typeof json.stamp !== "string") return undefined;
    return toIndex(json.stamp, stringEntries(json.paths));
  }

  async #current(folder: string): Promise<FolderIndex> {
    const stamp = stampOf(statOf(folder));
    const known = memo(this.#indexes, folder, () => this.load(folder) ?? toIndex("", new Map()));
    if (known.stamp === stamp) return known;
    return memo(this.#updates, folder, () =>
      this.#update(folder, known, stamp).finally(() => this.#updates.delete(folder)),
    );
  }

  async #update(folder: string, known: FolderIndex, stamp: string): Promise<FolderIndex> {
    const paths = new Map<string, string>();
    let read = 0;
    for (const name of entryNames(folder)) {
      let listed = known.paths.get(name);
      if (listed === undefined) {
        listed = listedPath(this.denoFolder, path.join(folder, name));
        if (++read % FILES_PER_TURN === 0) await nextTurn();
      }
      if (listed !== undefined) paths.set(name, listed);
    }
    const index = toIndex(stamp, paths);
    this.#indexes.set(folder, index);
    try {
      writeAtomically(
        this.indexFile(folder),
        JSON.stringify({ format: FORMAT, stamp, paths: Object.fromEntries(paths) }),
      );
    } catch (error) {
      this.warn(
        `The index of ${folder} could not be saved, so the next run will build it again: ${describeError(error)}`,
      );
    }
    return index;
  }
}

/** Returns every `<layout>/<scheme>/<host>` folder of Deno's cache. */
export function originFolders(denoFolder: string): string[] {
  return [layouts.CURRENT_FOLDER, layouts.LEGACY_FOLDER]
    .flatMap((layout) => ["https", "http"].map((scheme) => path.join(denoFolder, layout, scheme)))
    .flatMap((folder) =>
      readFolder(folder).flatMap((entry) => (entry.isDirectory() ? [path.join(folder, entry.name)] : [])),
    );
}

/** Returns the files in an origin's folder that may be cache entries, relative to that folder. */
export function entryNames(folder: string): string[] {
  const recursive = path.basename(path.resolve(folder, "../..")) === layouts.LEGACY_FOLDER;
  const names = tryRead(() => fs.readdirSync(folder, { recursive, encoding: "utf8" })) ?? [];
  const isTreeFile = (name: string) =>
    recursive &&
    !name.endsWith(layouts.SIDECAR_SUFFIX) &&
    !name.endsWith(layouts.TREE_SUFFIX) &&
    statOf(path.join(folder, name))?.isFile();
  return names.filter((name) => layouts.HASHED_NAME.test(name) || isTreeFile(name));
}

/** Returns the path and query of a cache entry's URL, or undefined if the entry is damaged or records a 404. */
export function listedPath(denoFolder: string, file: string): string | undefined {
  const metadata = metadataOf(file);
  if (metadata?.headers["x-deno-not-found"] !== undefined) return undefined;
  return (metadata?.url ?? urlOfCacheFile(denoFolder, file))?.replace(/^\w+:\/\/[^/]*/, "");
}

function toIndex(stamp: string, paths: Map<string, string>): FolderIndex {
  return { stamp, paths, sorted: [...paths.values()].sort() };
}

function firstFrom(sorted: string[], value: string): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]! < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
