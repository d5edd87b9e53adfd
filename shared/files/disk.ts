/**
 * `Disk` is the view of the file system that connects files to `change-tracking.ts`. It caches the state of each path
 * that is requested. Inside a computation, it also records which part of that state was read (a `Selector`). When
 * `open`, `close`, `refresh` or `poll` finds a change, only the computed values whose selected part differs become
 * outdated.
 */
import path from "node:path";
import { Computed, Input, isComputing } from "../base/change-tracking.ts";
import { memo } from "../base/memo.ts";
import { isInside } from "./paths.ts";
import { type OnDenied, readFolder, stampOf, statOf } from "./read.ts";

/** One state of a path. The object stays the same until the path changes, so it can be the key of a `WeakMap` cache. */
export interface DiskFile {
  readonly path: string;
  readonly kind: "file" | "folder" | "absent";
  readonly size: number;
  /**
   * A fingerprint of the file's inode, size and times, which changes whenever the file on disk does. It is empty for an
   * open document, and equal to `kind` for a non-file.
   */
  readonly stamp: string;
  /** The editor's text, if the file is open. */
  readonly openText?: string;
  /** Code that reads the file's content must call this if permission is denied. */
  readonly onDenied?: OnDenied;
}

/** The sorted names in a folder, without hidden files and `~` backups. `links` are the symbolic links. */
export interface FolderEntries {
  files: string[];
  folders: string[];
  links: string[];
}

/**
 * Selects the part of a state that a computation depends on. A change that leaves that part equal invalidates nothing.
 */
export type Selector<State, Value = unknown> = (state: State) => Value;

interface Folder {
  /** The folder's `stampOf`. It is empty for a missing folder, which is then watched as a child of its parent. */
  stamp: string;
  /** The paths in this folder whose state is cached. */
  children: Set<string>;
  entries?: FolderEntries;
}

/** For each path and selector that a computation has used: the selected value, and the input to invalidate. */
type Readers<State> = Map<string, Map<Selector<State>, { value: unknown; input: Input }>>;

const FILES_PER_POLL = 500;
/** Each half-typed specifier adds a few absent paths to the cache. Above this number, they are all dropped. */
const MAX_ABSENT_PATHS = 100_000;

const wholeState = <State>(state: State): State => state;
const kindOf = ({ kind }: DiskFile) => kind;
const asText = (entries: FolderEntries) => JSON.stringify(entries);

/**
 * The file system as it was last seen, with the editor's open documents taking precedence over the saved files. Every
 * requested path is remembered, so that `poll` can detect changes. Polling needs no watcher, so it also works for
 * folders that do not exist yet, are deleted, or are on a network drive.
 */
export class Disk {
  /** Is called with each known path that has changed, in the editor or on disk. */
  onChange: (file: string) => void = () => {};
  /** Is called with a warning, once for each file or folder that is skipped because permission to read it is denied. */
  onDenied: (warning: string, isFolder: boolean) => void = () => {};
  /** The paths that `onDenied` has been called for. */
  readonly denied = new Set<string>();
  readonly #files = new Map<string, DiskFile>();
  readonly #open = new Map<string, DiskFile>();
  readonly #folders = new Map<string, Folder>();
  readonly #fileReaders: Readers<DiskFile> = new Map();
  readonly #folderReaders: Readers<FolderEntries> = new Map();
  readonly #foldersWith = new Computed<string, string[]>();
  /** The position among the cached files at which the next `poll` continues. */
  #pollCursor: Iterator<string> = this.#files.keys();
  #absentCount = 0;

  /** Pass this to `readBytes` or `readFolder` when reading the user's files directly. */
  readonly reportDenied: OnDenied = (file) => {
    if (this.denied.has(file)) return;
    this.denied.add(file);
    const warning = `${file} is skipped, because permission to read it is denied. Change its owner or its permissions.`;
    this.onDenied(warning, statOf(file)?.isDirectory() === true);
  };

  /** Returns a path's state. A computed value that calls this is invalidated by any change to the file. */
  stat(file: string): DiskFile {
    return this.read(file, wholeState);
  }

  kindOf(file: string): DiskFile["kind"] {
    return this.read(file, kindOf);
  }

  isFile(file: string): boolean {
    return this.kindOf(file) === "file";
  }

  /**
   * Returns part of a path's state. A computed value that calls this is invalidated only if that part changes.
   * `selector` is a cache key, so pass the same function each time.
   */
  read<Value>(file: string, selector: Selector<DiskFile, Value>): Value {
    return trackRead(this.#fileReaders, file, selector, this.peek(file));
  }

  /** Returns a path's state without recording a dependency. */
  peek(file: string): DiskFile {
    return this.#open.get(file) ?? this.saved(file);
  }

  /** Returns a path's state on disk, ignoring any open document. No dependency is recorded. */
  saved(file: string): DiskFile {
    return memo(this.#files, file, () => {
      const folder = path.dirname(file);
      if (folder !== file) this.#folder(folder).children.add(file);
      const state = readState(file, this.reportDenied);
      if (state.kind === "absent") this.#absentCount++;
      return state;
    });
  }

  /** Lists a folder. A computed value that calls this is invalidated only if the string from `selector` changes. */
  list(folder: string, selector: Selector<FolderEntries, string> = asText): FolderEntries {
    const entries = (this.#folder(folder).entries ??= readEntries(folder, this.reportDenied));
    if (isComputing()) trackRead(this.#folderReaders, folder, selector, entries);
    return entries;
  }

  /** Returns `start` and its ancestors that have a file at the relative path `name`, nearest first. */
  foldersWith(name: string, start: string): string[] {
    return this.#foldersWith.get(`${name}\0${start}`, () => {
      const outer = path.dirname(start) === start ? [] : this.foldersWith(name, path.dirname(start));
      return this.isFile(path.join(start, name)) ? [start, ...outer] : outer;
    });
  }

  /** Sets the editor's text for a file, which hides the saved content until `close` is called. */
  open(file: string, text: string): void {
    if (this.#open.get(file)?.openText === text) return;
    this.#open.set(file, { path: file, kind: "file", size: text.length, stamp: "", openText: text });
    this.#changed(file);
  }

  close(file: string): void {
    if (!this.#open.has(file)) return;
    // The editor may have saved the file just before closing it, so update the cached state on disk, which is about to
    // replace the editor's text.
    this.refresh(file);
    this.#open.delete(file);
    this.#changed(file);
  }

  /** Checks a file, or every known path below a folder, for changes. Returns whether a known path has changed. */
  refresh(file: string): boolean {
    const parent = path.dirname(file);
    // The parent folder may have just been created along with the file. Then check the nearest ancestor that already
    // existed, whose list of entries has changed.
    const isNew = parent !== file && !this.#folders.get(parent)?.stamp;
    const results = [isNew && this.#pollNearest(parent), this.#relist(parent), this.#recheck(file)];
    return (this.#folders.has(file) && this.refreshBelow(file)) || results.includes(true);
  }

  refreshBelow(root: string): boolean {
    const below = [...this.#folders.keys()].filter((name) => isInside(root, name));
    return below.map((name) => this.#refreshFolder(name)).includes(true);
  }

  /** Checks every known path at once, whereas `poll` checks only some of the files in each call. */
  refreshAll(): boolean {
    return [...this.#folders.keys()].map((name) => this.#refreshFolder(name)).includes(true);
  }

  /**
   * Checks for changes, and returns whether there were any. A folder's modification time shows additions, removals and
   * renames, so every folder is checked. But that time does not show writes to a file, so each call also checks the
   * next batch of files.
   */
  poll(): boolean {
    if (this.#absentCount > MAX_ABSENT_PATHS) this.#forgetAbsent();
    let changed = false;
    for (const [name, { stamp }] of this.#folders) if (stamp) changed = this.#pollFolder(name) || changed;
    for (let left = Math.min(FILES_PER_POLL, this.#files.size - this.#absentCount) + 1; left > 0;) {
      const next = this.#pollCursor.next();
      if (next.done) this.#pollCursor = this.#files.keys();
      else if (this.#files.get(next.value)!.kind === "absent") continue;
      else changed = this.#recheck(next.value) || changed;
      left--;
    }
    return changed;
  }

  /** Returns every path that has been requested. */
  knownPaths(): string[] {
    return [...new Set([...this.#files.keys(), ...this.#folders.keys()])];
  }

  /** Returns a folder's cached entries, or undefined if the folder has not been listed. */
  listed(folder: string): FolderEntries | undefined {
    return this.#folders.get(folder)?.entries;
  }

  #folder(name: string): Folder {
    return memo(this.#folders, name, () => {
      const stamp = stampOf(statOf(name));
      if (!stamp) this.saved(name);
      return { stamp, children: new Set<string>() };
    });
  }

  #pollNearest(folder: string): boolean {
    while (!this.#folders.get(folder)?.stamp && path.dirname(folder) !== folder) folder = path.dirname(folder);
    return this.#folders.has(folder) && this.#pollFolder(folder);
  }

  #pollFolder(name: string): boolean {
    return stampOf(statOf(name)) !== this.#folders.get(name)!.stamp && this.#refreshFolder(name);
  }

  #refreshFolder(name: string): boolean {
    const folder = this.#folders.get(name)!;
    folder.stamp = stampOf(statOf(name));
    // `poll` skips a missing folder, so record a deleted folder as a child of its parent. Polling the parent then
    // detects when the folder is created again.
    if (!folder.stamp) this.saved(name);
    let changed = this.#relist(name);
    for (const child of folder.children) changed = this.#recheck(child) || changed;
    return changed;
  }

  #recheck(file: string): boolean {
    const known = this.#files.get(file);
    const now = known && readState(file, this.reportDenied);
    if (!now || now.stamp === known.stamp) return false;
    this.#files.set(file, now);
    this.#absentCount += Number(now.kind === "absent") - Number(known.kind === "absent");
    this.#changed(file);
    if (this.#folders.has(file)) this.#refreshFolder(file);
    return true;
  }

  #relist(name: string): boolean {
    const folder = this.#folders.get(name);
    if (!folder?.entries) return false;
    folder.entries = readEntries(name, this.reportDenied);
    return invalidate(this.#folderReaders, name, folder.entries);
  }

  #changed(file: string): void {
    invalidate(this.#fileReaders, file, this.peek(file));
    this.onChange(file);
  }

  #forgetAbsent(): void {
    for (const { kind, path: file } of this.#files.values()) {
      if (kind !== "absent" || this.#folders.get(file)?.entries) continue;
      for (const { input } of this.#fileReaders.get(file)?.values() ?? []) input.invalidate();
      for (const table of [this.#files, this.#fileReaders, this.#folders]) table.delete(file);
      this.#folders.get(path.dirname(file))?.children.delete(file);
      this.#absentCount--;
    }
  }
}

/** Applies a selector to a state, and records the result as a dependency of the running computation. */
function trackRead<State, Value>(
  readers: Readers<State>,
  name: string,
  selector: Selector<State, Value>,
  state: State,
): Value {
  if (!isComputing()) return selector(state);
  const selectors = memo(readers, name, () => new Map());
  const { value, input } = memo(selectors, selector, () => ({ value: selector(state), input: new Input(name) }));
  input.read();
  return value as Value;
}

/** Invalidates the inputs whose selected value differs in the new state. Returns whether there were any. */
function invalidate<State>(readers: Readers<State>, name: string, state: State): boolean {
  const selectors = readers.get(name) ?? new Map<Selector<State>, { value: unknown; input: Input }>();
  const outdated = [...selectors].filter(([selector, { value }]) => selector(state) !== value);
  for (const [selector, { input }] of outdated) {
    input.invalidate();
    selectors.delete(selector);
  }
  return outdated.length > 0;
}

function readState(file: string, onDenied: OnDenied): DiskFile {
  const stats = statOf(file);
  if (stats?.isFile()) return { path: file, kind: "file", size: stats.size, stamp: stampOf(stats), onDenied };
  const kind = stats?.isDirectory() ? "folder" : "absent";
  return { path: file, kind, size: 0, stamp: kind };
}

function readEntries(folder: string, onDenied: OnDenied): FolderEntries {
  const entries = readFolder(folder, onDenied).filter(({ name }) => !name.startsWith(".") && !name.endsWith("~"));
  const named = (test: (entry: (typeof entries)[number]) => boolean) =>
    entries
      .filter(test)
      .map(({ name }) => name)
      .sort();
  return {
    files: named((entry) => entry.isFile()),
    folders: named((entry) => entry.isDirectory()),
    links: named((entry) => entry.isSymbolicLink()),
  };
}
