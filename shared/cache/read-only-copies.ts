import path from "node:path";
import type { MediaType } from "../base/media-type.ts";
import { type ModuleUrl, parseModuleUrl, sha256 } from "../base/url.ts";
import { writeAtomically } from "../files/atomic.ts";
import { statePart } from "../files/folders.ts";
import { isInside, slashed } from "../files/paths.ts";
import { readBytes } from "../files/read.ts";
import { copySegments } from "./copy-names.ts";

/**
 * Read-only copies of remote modules under readable names, which editors open instead of the hashed cache files. A copy
 * is written only when an editor or tsserver is about to be given its path.
 */
export class ReadOnlyCopies {
  readonly folder: string;
  readonly #origins: string;
  /** The URL of each copy written so far, so that an open copy keeps its URL even if the folder is deleted. */
  readonly #written = new Map<string, ModuleUrl>();

  constructor(state: string) {
    this.folder = statePart(state, "remote");
    this.#origins = statePart(state, "origins");
  }

  copyFileOf(url: ModuleUrl, type: MediaType): string {
    return path.join(this.folder, ...copySegments(url, type));
  }

  /** Ensures that the copy contains exactly this text. A copy that was edited or deleted is restored. */
  write(file: string, url: ModuleUrl, text: string): void {
    this.#written.set(file, url);
    if (this.#plainUrl(file) !== url) writeReadOnly(this.#originFile(file), url);
    writeReadOnly(file, text);
  }

  /**
   * Returns the URL of a copy. A path without hashed segments converts directly to its URL. For any other path, the URL
   * is stored in a small file in the `origins` folder.
   */
  urlOf(file: string): ModuleUrl | undefined {
    if (!isInside(this.folder, file)) return undefined;
    const known = this.#written.get(file) ?? this.#plainUrl(file);
    return known ?? parseModuleUrl(readBytes(this.#originFile(file))?.toString() ?? "");
  }

  #plainUrl(file: string): ModuleUrl | undefined {
    const relative = this.#relative(file);
    return relative.includes("~") ? undefined : parseModuleUrl(`https://${relative}`);
  }

  #originFile(file: string): string {
    return path.join(this.#origins, sha256(this.#relative(file).toLowerCase()));
  }

  #relative(file: string): string {
    return slashed(path.relative(this.folder, file));
  }
}

export function writeReadOnly(file: string, text: string): void {
  const content = Buffer.from(text);
  if (!readBytes(file)?.equals(content)) writeAtomically(file, content, 0o444);
}
