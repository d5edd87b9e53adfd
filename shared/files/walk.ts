import path from "node:path";
import { LIMITS } from "../limits.ts";
import type { Disk } from "./disk.ts";

/** The files below a folder, nearest first, without hidden folders and `node_modules`. */
export function* walk(
  disk: Disk,
  root: string,
  enter: (folder: string) => boolean = () => true,
  maxFolders: number = LIMITS.searchedFolders,
): Generator<string> {
  const queue = [root];
  for (const folder of queue) {
    const { files, folders } = disk.list(folder);
    for (const name of files) yield path.join(folder, name);
    for (const name of folders) {
      const inner = path.join(folder, name);
      if (name !== "node_modules" && queue.length < maxFolders && enter(inner)) queue.push(inner);
    }
  }
}
