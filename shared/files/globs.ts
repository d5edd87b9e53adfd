import path from "node:path";
import picomatch from "picomatch";
import type { Disk } from "./disk.ts";
import { isInside, slashed } from "./paths.ts";

export interface PathMatcher {
  (file: string): boolean;
  /** Whether everything in a folder matches: the folder itself does, and no `!entry` can apply inside it. */
  coversAll(folder: string): boolean;
}

/** Returns a matcher for paths and globs, with the rules of Deno's `exclude`: a later `!entry` overrides a match. */
export function pathMatcher(folder: string, entries: string[]): PathMatcher {
  const rules = entries.filter(Boolean).map((entry) => {
    const pattern = entry.replace(/^!/, "");
    const isGlob = /[*?]/.test(pattern);
    const plain = slashed(path.normalize(pattern)).replace(/\/$/, "");
    const matches = isGlob ? picomatch([plain, `${plain}/**`], { dot: true }) : undefined;
    const covers = (file: string) =>
      matches ? matches(slashed(path.relative(folder, file))) : isInside(path.resolve(folder, pattern), file);
    const fixed = path.resolve(folder, plain.replace(/(^|\/)[^/]*[*?].*/s, ""));
    return { covers, fixed, isMatch: !entry.startsWith("!") };
  });
  const matches = (file: string) => rules.findLast(({ covers }) => covers(file))?.isMatch ?? false;
  const hasNegationFor = (inner: string) =>
    rules.some(({ isMatch, fixed }) => !isMatch && (isInside(inner, fixed) || isInside(fixed, inner)));
  return Object.assign(matches, { coversAll: (inner: string) => matches(inner) && !hasNegationFor(inner) });
}

/** Returns the folders that match a path with wildcards, such as `packages/*`. */
export function expandFolders(disk: Disk, folder: string, pattern: string): string[] {
  if (!pattern.includes("*")) return [path.resolve(folder, pattern)];
  const inner = (parent: string) => disk.list(parent).folders.filter((name) => name !== "node_modules");
  const below = (parent: string): string[] => [
    parent,
    ...inner(parent).flatMap((name) => below(path.join(parent, name))),
  ];
  return pattern.split("/").reduce(
    (parents, segment) =>
      parents.flatMap((parent) => {
        if (segment === "**") return below(parent);
        const names = segment.includes("*")
          ? inner(parent).filter((name) => picomatch.isMatch(name, segment))
          : [segment];
        return names.map((name) => path.resolve(parent, name));
      }),
    [folder],
  );
}
