import path from "node:path";
import { asObject, parseObject, stringEntries } from "../base/json.ts";
import { extensionOf, mediaTypeOf } from "../base/media-type.ts";
import { memo } from "../base/memo.ts";
import { type ModuleUrl, parseModuleUrl, queryOf, sha256, toUrl } from "../base/url.ts";
import { cachedPerFile } from "../files/content.ts";
import type { Disk, DiskFile } from "../files/disk.ts";
import { isInside, slashed } from "../files/paths.ts";
import { type Headers, readHeaders } from "./layouts.ts";
import { readPlain, type Stored } from "./store.ts";

interface Manifest {
  headers: Map<ModuleUrl, Headers>;
  urlByPath: Map<string, ModuleUrl>;
  urlByFolder: Map<string, string>;
  entries: WeakMap<DiskFile, Stored>;
}

const readVendorManifest = cachedPerFile(parseManifest);

/**
 * Reads a project's `vendor` folder, and never writes to it. Its files have readable names, so editors open them
 * directly instead of read-only copies.
 */
export class Vendor {
  readonly #disk: Disk;
  readonly #empty = parseManifest("{}");

  constructor(
    readonly folder: string,
    disk: Disk,
  ) {
    this.#disk = disk;
  }

  get(url: ModuleUrl): Stored | undefined {
    const manifest = this.#manifest();
    const headers = manifest.headers.get(url) ?? {};
    const file = this.#disk.stat(path.join(this.folder, ...vendorSegments(url, headers)));
    if (headers.location) return readPlain(url, file, headers);
    return file.kind === "file" ? memo(manifest.entries, file, () => readPlain(url, file, headers)) : undefined;
  }

  urlOf(file: string): ModuleUrl | undefined {
    if (!isInside(this.folder, file)) return undefined;
    const { urlByPath, urlByFolder } = this.#manifest();
    const relative = slashed(path.relative(this.folder, file));
    const listed = urlByPath.get(relative);
    if (listed) return listed;
    const segments = relative.split("/");
    for (let end = segments.length - 1; end > 0; end--) {
      const head = segments.slice(0, end).join("/");
      const base = urlByFolder.get(head) ?? (end === 1 ? originOfFolder(head) : undefined);
      if (base) return parseModuleUrl(base + segments.slice(end).join("/"));
    }
    return undefined;
  }

  #manifest(): Manifest {
    return readVendorManifest(this.#disk.stat(path.join(this.folder, "manifest.json"))) ?? this.#empty;
  }
}

function parseManifest(text: string): Manifest {
  const json = parseObject(text);
  const manifest: Manifest = {
    headers: new Map(),
    urlByPath: new Map(),
    urlByFolder: new Map(),
    entries: new WeakMap(),
  };
  for (const [href, module] of Object.entries(asObject(json?.modules))) {
    const url = parseModuleUrl(href);
    if (!url) continue;
    const headers = readHeaders(asObject(module).headers);
    manifest.headers.set(url, headers);
    if (!headers.location) manifest.urlByPath.set(vendorSegments(url, headers).join("/"), url);
  }
  for (const [url, folder] of stringEntries(json?.folders))
    manifest.urlByFolder.set(folder, withLeadingSlashes(url, folder));
  return manifest;
}

/**
 * Restores the extra slashes in a URL such as `https://host//a/`, which `vendor/manifest.json` drops. The depth of
 * `folder` shows how many there were.
 */
function withLeadingSlashes(url: string, folder: string): string {
  const missing = folder.split("/").length - (url.split("/").length - 3);
  return missing > 0 ? url.replace(/^\w+:\/\/[^/]*/, (origin) => origin + "/".repeat(missing)) : url;
}

function originOfFolder(name: string): string {
  const host = name.replace(/^http_/, "").replace(/_(\d+)$/, ":$1");
  return `${name.startsWith("http_") ? "http" : "https"}://${host}/`;
}

/** Returns the path segments under which Deno stores a URL in `vendor/`. */
function vendorSegments(url: ModuleUrl, headers: Headers): string[] {
  const { protocol, hostname, port, pathname } = toUrl(url);
  const host = `${protocol === "http:" ? "http_" : ""}${hostname}${port ? `_${port}` : ""}`;
  const folders = [host, ...pathname.slice(1).split("/")];
  const name = folders.pop() + queryOf(url);
  const usual = extensionOf(mediaTypeOf(url, headers["content-type"])) ?? ".js";
  // Deno also treats a name such as `styles.d.css.ts` as a declaration file.
  const extension = usual === ".ts" && /\.d\.(?:[^/]*\.)?ts\/*$/.test(pathname) ? ".d.ts" : usual;
  const isModuleName = (segment: string) => /\.(m?[jt]s|[jt]sx|json|wasm)$/i.test(segment);
  const isOdd = (segment: string) => !segment || segment.length > 30 || /[A-Z?<>:*|\\"'/]|^#|\.$/.test(segment);
  const isDevice = (segment: string) => /^(con|prn|aux|nul|(com|lpt)\d)$/.test(segment);
  return [
    ...folders.map((folder) =>
      isOdd(folder) || isModuleName(folder) || isDevice(folder) ? hashed(folder, "") : folder,
    ),
    isOdd(name) || !isModuleName(name) || !name.endsWith(extension) ? hashed(name, extension) : name,
  ];
}

function hashed(segment: string, extension: string): string {
  const start = segment
    .slice(0, 20)
    .replace(/\?.*/, "")
    .replace(/[<>:*|\\"'/]/g, "_")
    .toLowerCase();
  const stem = extension && start.endsWith(extension) ? start.slice(0, -extension.length) : start;
  const hash = sha256(segment);
  return stem ? `#${stem}_${hash.slice(0, 5)}${extension}` : `#${hash.slice(0, 7)}${extension}`;
}
