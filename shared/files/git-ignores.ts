import path from "node:path";
import ignore, { type Ignore } from "ignore";
import { memo } from "../base/memo.ts";
import { decodeText } from "./decode.ts";
import { ancestors, slashed } from "./paths.ts";
import { readBytes, statOf } from "./read.ts";

/** What git ignores below a folder. The folder itself counts as wanted, whatever is said of it further up. */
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

  /** The nearest first. */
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
