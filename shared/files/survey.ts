import path from "node:path";
import ignore, { type Ignore } from "ignore";
import { LIMITS } from "../limits.ts";
import { slashed } from "./paths.ts";
import { readBytes, readFolder } from "./read.ts";

interface Ignored {
  folder: string;
  rules: Ignore;
}

/**
 * Every file below some folders, as the disk is now, for an edit that must miss none. It follows no links, and stays
 * out of `node_modules` and `.git`. `enter` decides on any other folder, and is told whether git ignores it.
 * Undefined if there are more folders than the limit.
 */
export function survey(roots: string[], enter: (folder: string, isIgnored: boolean) => boolean): string[] | undefined {
  const files: string[] = [];
  const queue = new Map<string, Ignored[]>(roots.map((root) => [root, []]));
  for (const [folder, outer] of queue) {
    if (queue.size > LIMITS.surveyedFolders) return undefined;
    const entries = readFolder(folder);
    const text = entries.some(({ name }) => name === ".gitignore") && readBytes(path.join(folder, ".gitignore"));
    const ignored = text ? [...outer, { folder, rules: ignore().add(text.toString()) }] : outer;
    for (const entry of entries) {
      const inner = path.join(folder, entry.name);
      if (entry.isFile()) files.push(inner);
      if (!entry.isDirectory() || queue.has(inner) || ["node_modules", ".git"].includes(entry.name)) continue;
      if (enter(inner, isIgnored(inner, ignored))) queue.set(inner, ignored);
    }
  }
  return files;
}

function isIgnored(folder: string, ignored: Ignored[]): boolean {
  return ignored.some((each) => {
    const relative = `${slashed(path.relative(each.folder, folder))}/`;
    return ignore.isPathValid(relative) && each.rules.ignores(relative);
  });
}
