import path from "node:path";
import { memo } from "../memo.ts";
import { decodeText } from "./decode.ts";
import { readBytes, readFolder, stampOf, statOf } from "./read.ts";

/** One state of a path. It is the same object until the path changes, so what is derived from it can be keyed by it. */
export interface DiskFile {
  readonly path: string;
  readonly kind: "file" | "folder" | "absent";
  readonly size: number;
  readonly stamp: string;
  /** The editor's text, if the file is open. */
  readonly openText?: string;
}

export interface Listing {
  files: string[];
  folders: string[];
}

interface Folder {
  stamp: string;
  children: Set<string>;
  listing?: Listing;
}

const FILES_PER_POLL = 500;

/**
 * The file system as we last saw it, with the editor's open documents laid over it. It remembers each path that
 * was asked about, so `poll` can tell when any answer has gone out of date. Polling needs no watcher, and so works
 * for folders that do not exist yet, are deleted, or lie on a network drive.
 */
export class Disk {
  readonly #files = new Map<string, DiskFile>();
  readonly #open = new Map<string, DiskFile>();
  readonly #folders = new Map<string, Folder>();
  #rotation: Iterator<string> = this.#files.keys();

  stat(file: string): DiskFile {
    return (
      this.#open.get(file) ??
      memo(this.#files, file, () => {
        this.#folder(path.dirname(file)).children.add(file);
        return look(file);
      })
    );
  }

  isFile(file: string): boolean {
    return this.stat(file).kind === "file";
  }

  /** The names in a folder, sorted, without hidden ones and links. */
  list(folder: string): Listing {
    return (this.#folder(folder).listing ??= list(folder));
  }

  open(file: string, text: string): void {
    this.#forget(file);
    this.#open.set(file, { path: file, kind: "file", size: text.length, stamp: "", openText: text });
  }

  close(file: string): void {
    this.#open.delete(file);
  }

  /** Looks at a path again, and says whether something that we knew of it or its folder has changed. */
  refresh(file: string): boolean {
    const relisted = this.#relist(path.dirname(file));
    return this.#recheck(file) || relisted;
  }

  refreshFolder(name: string): boolean {
    let changed = this.#relist(name);
    for (const child of this.#folders.get(name)?.children ?? []) changed = this.#recheck(child) || changed;
    return changed;
  }

  /**
   * Says whether anything has changed. A folder's own stamp shows additions, removals and renames at once.
   * Writes in place do not show there, so each call also looks at the next few files in turn.
   */
  poll(): boolean {
    let changed = false;
    for (const [name, folder] of this.#folders) {
      const stamp = stampOf(statOf(name));
      if (stamp === folder.stamp) continue;
      folder.stamp = stamp;
      changed = this.refreshFolder(name) || changed;
    }
    for (let left = Math.min(FILES_PER_POLL, this.#files.size); left > 0; left--) {
      const next = this.#rotation.next();
      if (next.done) this.#rotation = this.#files.keys();
      else changed = this.#recheck(next.value) || changed;
    }
    return changed;
  }

  /** Looks at every path again, where `poll` takes its time. Says whether anything has changed. */
  refreshAll(): boolean {
    return [...this.#folders.keys()].map((name) => this.refreshFolder(name)).includes(true);
  }

  /** Stops watching for paths that were only probed. Call it when all that was derived from them is dropped. */
  forgetAbsent(): void {
    for (const file of this.#files.values()) if (file.kind === "absent") this.#forget(file.path);
    for (const [name, { children, listing }] of this.#folders)
      if (!children.size && !listing) this.#folders.delete(name);
  }

  #folder(name: string): Folder {
    return memo(this.#folders, name, () => ({ stamp: stampOf(statOf(name)), children: new Set<string>() }));
  }

  #forget(file: string): void {
    this.#files.delete(file);
    this.#folders.get(path.dirname(file))?.children.delete(file);
  }

  #recheck(file: string): boolean {
    const known = this.#files.get(file);
    const now = known && look(file);
    if (!now || now.stamp === known.stamp) return false;
    this.#files.set(file, now);
    return true;
  }

  #relist(name: string): boolean {
    const folder = this.#folders.get(name);
    if (!folder?.listing) return false;
    const before = JSON.stringify(folder.listing);
    folder.listing = list(name);
    return JSON.stringify(folder.listing) !== before;
  }
}

/** Makes a function of a file's text that runs once for each state of the file. */
export function derived<Value>(derive: (text: string, file: string) => Value): (file: DiskFile) => Value | undefined {
  const values = new WeakMap<DiskFile, Value | undefined>();
  return (file) =>
    memo(values, file, () => {
      const text = textOf(file);
      return text === undefined ? undefined : derive(text, file.path);
    });
}

export function bytesOf(file: DiskFile): Buffer | undefined {
  if (file.openText !== undefined) return Buffer.from(file.openText);
  return file.kind === "file" ? readBytes(file.path) : undefined;
}

export function textOf(file: DiskFile): string | undefined {
  if (file.openText !== undefined) return file.openText;
  const bytes = bytesOf(file);
  return bytes && decodeText(bytes);
}

function look(file: string): DiskFile {
  const stats = statOf(file);
  if (stats?.isFile()) return { path: file, kind: "file", size: stats.size, stamp: stampOf(stats) };
  const kind = stats?.isDirectory() ? "folder" : "absent";
  return { path: file, kind, size: 0, stamp: kind };
}

function list(folder: string): Listing {
  const entries = readFolder(folder).filter(({ name }) => !name.startsWith(".") && !name.endsWith("~"));
  return {
    files: entries.flatMap((entry) => (entry.isFile() ? [entry.name] : [])).sort(),
    folders: entries.flatMap((entry) => (entry.isDirectory() ? [entry.name] : [])).sort(),
  };
}
