import path from "node:path";
import picomatch from "picomatch";
import type { Disk } from "../files/disk.ts";
import { isInside, slashed } from "../files/paths.ts";

/** Whether a path is covered by a list of paths and globs, as Deno's `exclude` is read: a later `!entry` takes back. */
export function pathMatcher(folder: string, entries: string[]): (file: string) => boolean {
  const rules = entries.filter(Boolean).map((entry) => {
    const pattern = entry.replace(/^!/, "");
    const isGlob = /[*?]/.test(pattern);
    const plain = slashed(path.normalize(pattern)).replace(/\/$/, "");
    const matches = isGlob ? picomatch([plain, `${plain}/**`], { dot: true }) : undefined;
    const covers = (file: string) =>
      matches ? matches(slashed(path.relative(folder, file))) : isInside(path.resolve(folder, pattern), file);
    return { covers, verdict: !entry.startsWith("!") };
  });
  return (file) => rules.findLast(({ covers }) => covers(file))?.verdict ?? false;
}

/** The folders that a path with wildcards names, such as `packages/*`. */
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
