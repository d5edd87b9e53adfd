import path from "node:path";
import { LIMITS } from "../base/limits.ts";
import { isScript, mediaTypeOfName } from "../base/media-type.ts";
import type { Disk, FolderEntries, Selector } from "./disk.ts";

/**
 * A filter on file names for `walk`. A computed value that walks with this filter stays valid when a file that the
 * filter rejects is added or removed.
 */
export interface WantedFiles {
  accepts(name: string): boolean;
  selector: Selector<FolderEntries, string>;
}

interface WalkOptions {
  enter?(folder: string): boolean;
  wanted?: WantedFiles;
  maxFolders?: number;
}

export function filesNamed(accepts: (name: string) => boolean): WantedFiles {
  return { accepts, selector: ({ files, folders }) => JSON.stringify([files.filter(accepts), folders]) };
}

export const SCRIPTS = filesNamed((name) => isScript(mediaTypeOfName(name)));

/**
 * Yields the files below a folder, breadth first, skipping hidden entries, symbolic links and `node_modules`. It visits
 * at most `maxFolders` folders.
 */
export function* walk(disk: Disk, root: string, options: WalkOptions = {}): Generator<string> {
  const { enter = () => true, wanted, maxFolders = LIMITS.searchedFolders } = options;
  const queue = [root];
  for (const folder of queue) {
    const { files, folders } = disk.list(folder, wanted?.selector);
    for (const name of files) if (wanted?.accepts(name) ?? true) yield path.join(folder, name);
    for (const name of folders) {
      const inner = path.join(folder, name);
      if (name !== "node_modules" && queue.length < maxFolders && enter(inner)) queue.push(inner);
    }
  }
}
