import path from "node:path";
import { LIMITS } from "../base/limits.ts";
import { GitIgnores } from "./git-ignores.ts";
import { type OnDenied, readFolder } from "./read.ts";

/**
 * Every file below some folders, as the disk is now, for an edit that must miss none. It follows no links, and stays
 * out of `node_modules` and `.git`. `enter` decides on any other folder, and is told whether git ignores it.
 * Undefined if there are more folders than the limit.
 */
export function listAllFiles(
  roots: string[],
  enter: (folder: string, isIgnored: boolean) => boolean,
  onDenied?: OnDenied,
): string[] | undefined {
  const files: string[] = [];
  const queue = new Map(roots.map((root) => [root, new GitIgnores(root)]));
  for (const [folder, ignores] of queue) {
    if (queue.size > LIMITS.listedFolders) return undefined;
    for (const entry of readFolder(folder, onDenied)) {
      const inner = path.join(folder, entry.name);
      if (entry.isFile()) files.push(inner);
      if (!entry.isDirectory() || queue.has(inner) || ["node_modules", ".git"].includes(entry.name)) continue;
      if (enter(inner, ignores.has(inner, true))) queue.set(inner, ignores);
    }
  }
  return files;
}
