import path from "node:path";
import { LIMITS } from "../base/limits.ts";
import { memo } from "../base/memo.ts";
import type { ModuleUrl } from "../base/url.ts";
import { writeAtomically } from "../files/atomic.ts";
import { bytesOf, cachedPerFile } from "../files/content.ts";
import type { Disk, DiskFile } from "../files/disk.ts";
import * as layouts from "./layouts.ts";

export interface Entry extends layouts.Metadata {
  kind: "entry";
  /** The path of the file that stores the body. */
  file: string;
  body: Buffer;
}

export type Stored = Entry | { kind: "uncached" } | { kind: "damaged" | "too-large"; file: string };

const UNCACHED: Stored = { kind: "uncached" };

const sidecarMetadata = cachedPerFile(layouts.parseMetadata);
const treeHeaders = cachedPerFile(layouts.parseTreeHeaders);

/** Reads and writes Deno's cache by URL. It reads the layouts of all Deno versions, and writes the current layout. */
export class Store {
  readonly #disk: Disk;
  readonly #read = new WeakMap<DiskFile, Stored>();
  readonly #legacy = new WeakMap<DiskFile, { headerFile: DiskFile; stored: Stored }>();

  constructor(
    readonly folder: string,
    disk: Disk,
  ) {
    this.#disk = disk;
  }

  /** Returns the path at which the current layout stores a URL. The file may not exist. */
  entryFileOf(url: ModuleUrl): string {
    return path.join(this.folder, layouts.CURRENT_FOLDER, ...layouts.hashedSegments(url));
  }

  get(url: ModuleUrl): Stored {
    const file = this.#disk.stat(this.entryFileOf(url));
    if (file.kind === "file") return memo(this.#read, file, () => readCurrent(url, file));
    const legacy = path.join(this.folder, layouts.LEGACY_FOLDER);
    if (this.#disk.kindOf(legacy) !== "folder") return UNCACHED;
    return this.#fromSidecar(url, legacy) ?? this.#fromTree(url, legacy) ?? UNCACHED;
  }

  put(url: ModuleUrl, headers: layouts.Headers, body: Uint8Array): void {
    const file = this.entryFileOf(url);
    writeAtomically(file, layouts.withTrailer(body, { url, headers, time: Math.floor(Date.now() / 1000) }));
    this.#disk.refresh(file);
  }

  #fromSidecar(url: ModuleUrl, legacy: string): Stored | undefined {
    const file = this.#disk.stat(path.join(legacy, ...layouts.hashedSegments(url)));
    if (file.kind !== "file") return undefined;
    const headerFile = this.#disk.stat(file.path + layouts.SIDECAR_SUFFIX);
    // The last releases of Deno 1 already put the headers at the end of the file, though still under deps/.
    if (headerFile.kind !== "file") return memo(this.#read, file, () => readCurrent(url, file));
    return this.#withHeaders(url, file, headerFile, sidecarMetadata(headerFile)?.headers);
  }

  #fromTree(url: ModuleUrl, legacy: string): Stored | undefined {
    const segments = layouts.treeSegments(url);
    if (!segments) return undefined;
    const file = this.#disk.stat(path.join(legacy, ...segments));
    const headerFile = this.#disk.stat(file.path + layouts.TREE_SUFFIX);
    const headers = headerFile.kind === "file" ? treeHeaders(headerFile) : {};
    return file.kind === "file" || headers?.location ? this.#withHeaders(url, file, headerFile, headers) : undefined;
  }

  #withHeaders(url: ModuleUrl, file: DiskFile, headerFile: DiskFile, headers: layouts.Headers | undefined): Stored {
    const known = this.#legacy.get(file);
    if (known?.headerFile === headerFile) return known.stored;
    const stored = readPlain(url, file, headers);
    this.#legacy.set(file, { headerFile, stored });
    return stored;
  }
}

/** Reads a cache entry whose file contains only the body, because its headers are stored separately. */
export function readPlain(url: ModuleUrl, file: DiskFile, headers: layouts.Headers | undefined): Stored {
  if (file.size > LIMITS.moduleBytes) return { kind: "too-large", file: file.path };
  const body = headers?.location ? Buffer.alloc(0) : bytesOf(file);
  return headers && body
    ? { kind: "entry", url, headers, body, file: file.path }
    : { kind: "damaged", file: file.path };
}

function readCurrent(url: ModuleUrl, file: DiskFile): Stored {
  if (file.size > LIMITS.moduleBytes + layouts.TRAILER_BYTES) return { kind: "too-large", file: file.path };
  const content = bytesOf(file);
  const parts = content && layouts.splitTrailer(content);
  if (parts?.metadata.url !== url) return { kind: "damaged", file: file.path };
  return { kind: "entry", ...parts.metadata, body: parts.body, file: file.path };
}
