import path from "node:path";
import type { Disk } from "./disk.ts";
import { isInside } from "./paths.ts";

/** Where a file usually answers to its name in any case. */
const MAY_IGNORE_CASE = process.platform === "win32" || process.platform === "darwin";
/** A new file beside it changes no spelling, so no import is resolved again for one. */
const SELECT_NOTHING = () => "";

/**
 * A path as the disk spells it, so that `./Util.ts` is the `util.ts` that the editor has open. `known` is a path
 * whose spelling is taken as it is, and so are the folders that the two share.
 */
export function spelledAsOnDisk(disk: Disk, file: string, known: string): string {
  if (!MAY_IGNORE_CASE || disk.kindOf(file) === "absent" || path.dirname(file) === file) return file;
  if (isInside(file, known)) return known.slice(0, file.length);
  const folder = spelledAsOnDisk(disk, path.dirname(file), known);
  const { files, folders, links } = disk.list(folder, SELECT_NOTHING);
  const [name, names] = [path.basename(file), [...files, ...folders, ...links]];
  if (names.includes(name)) return path.join(folder, name);
  const folded = (text: string) => text.normalize().toLowerCase();
  return path.join(folder, names.find((each) => folded(each) === folded(name)) ?? name);
}
