import path from "node:path";
import { LIMITS } from "../base/limits.ts";
import { GitIgnores } from "./git-ignores.ts";
import { type OnDenied, readFolder } from "./read.ts";

/**
 * Lists every file below the roots without using any cache, for an edit that must not miss a file. It skips symbolic
 * links, `node_modules` and `.git`. `enter` decides on every other folder, and is told whether git ignores it. Returns
 * undefined if the number of folders exceeds the limit.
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
