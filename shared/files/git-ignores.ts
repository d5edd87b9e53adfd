import path from "node:path";
import ignore, { type Ignore } from "ignore";
import { memo } from "../base/memo.ts";
import { decodeText } from "./decode.ts";
import { ancestors, slashed } from "./paths.ts";
import { readBytes, statOf } from "./read.ts";

/**
 * Tells which paths below a root folder git ignores. An outer `.gitignore` that ignores the root itself is skipped,
 * because it would hide everything below the root.
 */
export class GitIgnores {
  readonly #rules = new Map<string, { folder: string; rules: Ignore }[]>();

  constructor(private readonly root: string) {}

  has(file: string, isFolder: boolean): boolean {
    for (const { folder, rules } of this.#rulesIn(path.dirname(file))) {
      const relative = slashed(path.relative(folder, file)) + (isFolder ? "/" : "");
      if (!ignore.isPathValid(relative)) continue;
      const { ignored, unignored } = rules.test(relative);
      if (ignored || unignored) return ignored;
    }
    return false;
  }

  /** Returns the `.gitignore` rules that apply in a folder, nearest file first. */
  #rulesIn(folder: string): { folder: string; rules: Ignore }[] {
    return memo(this.#rules, folder, () => {
      const bytes = readBytes(path.join(folder, ".gitignore"));
      const rules = bytes && ignore({ ignoreCase: false }).add(decodeText(bytes));
      const toRoot = `${slashed(path.relative(folder, this.root))}/`;
      const hidesRoot = rules && ignore.isPathValid(toRoot) && toRoot !== "/" && rules.ignores(toRoot);
      const [, parent] = ancestors(folder);
      const outer = parent === undefined || statOf(path.join(folder, ".git")) ? [] : this.#rulesIn(parent);
      return rules && !hidesRoot ? [{ folder, rules }, ...outer] : outer;
    });
  }
}
