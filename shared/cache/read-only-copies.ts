import path from "node:path";
import type { MediaType } from "../base/media-type.ts";
import { type ModuleUrl, parseModuleUrl, sha256 } from "../base/url.ts";
import { writeAtomically } from "../files/atomic.ts";
import { statePart } from "../files/folders.ts";
import { isInside, slashed } from "../files/paths.ts";
import { readBytes } from "../files/read.ts";
import { copySegments } from "./copy-names.ts";

/** The read-only files that editors open in place of hashed ones. A copy is written when somebody is sent to it. */
export class ReadOnlyCopies {
  readonly folder: string;
  readonly #origins: string;
  /** Outlives the state folder, so that a copy which is open in an editor keeps its URL. */
  readonly #written = new Map<string, ModuleUrl>();

  constructor(state: string) {
    this.folder = statePart(state, "remote");
    this.#origins = statePart(state, "origins");
  }

  copyFileOf(url: ModuleUrl, type: MediaType): string {
    return path.join(this.folder, ...copySegments(url, type));
  }

  /** Makes sure that the copy holds exactly this text, mending it if it was edited or removed. */
  write(file: string, url: ModuleUrl, text: string): void {
    this.#written.set(file, url);
    if (this.#plainUrl(file) !== url) writeReadOnly(this.#originFile(file), url);
    writeReadOnly(file, text);
  }

  /** A plain name is its own URL. For the others, a small file named after the copy's path holds it. */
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
