import path from "node:path";
import { memo } from "../base/memo.ts";
import { textOf } from "./content.ts";
import { Disk, type DiskFile, type FolderEntries } from "./disk.ts";
import type { Moves } from "./moves.ts";
import { isInside } from "./paths.ts";

/** The disk as it will be once some files have moved and some have been edited. Nothing is written. */
export class MovedDisk extends Disk {
  readonly #states = new Map<string, DiskFile>();

  /** `edited` has the new text of each edited file, keyed by its path before the move. */
  constructor(
    private readonly now: Disk,
    private readonly moves: Moves,
    private readonly edited: Map<string, string>,
  ) {
    super();
  }

  override peek(file: string): DiskFile {
    return memo(this.#states, file, (): DiskFile => {
      const source = this.moves.sourceOf(file);
      if (this.moves.targets.some((target) => target !== file && isInside(file, target)))
        return { path: file, kind: "folder", size: 0, stamp: "folder" };
      if (source === undefined) return { path: file, kind: "absent", size: 0, stamp: "absent" };
      const state = this.now.peek(source);
      if (source === file && !this.edited.has(file)) return state;
      return { ...state, path: file, openText: this.edited.get(source) ?? textOf(state) };
    });
  }

  override list(folder: string): FolderEntries {
    const { files, folders, links } = this.now.list(this.moves.sourceOf(folder) ?? folder);
    const arriving = this.moves.targets
      .filter((target) => target !== folder && isInside(folder, target))
      .map((target) => path.relative(folder, target).split(path.sep)[0]!);
    const names = [...new Set([...files, ...folders, ...arriving])].sort();
    const ofKind = (kind: string) => names.filter((name) => this.stat(path.join(folder, name)).kind === kind);
    return { files: ofKind("file"), folders: ofKind("folder"), links };
  }
}
