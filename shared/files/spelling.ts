import path from "node:path";
import type { Disk } from "./disk.ts";
import { isInside } from "./paths.ts";

/** Whether file names are usually case-insensitive on this system. */
const MAY_IGNORE_CASE = process.platform === "win32" || process.platform === "darwin";
/**
 * A selector for `Disk.list` under which no change to the folder invalidates the caller. Adding a file to a folder
 * changes no existing name's case, so it should not make imports resolve again.
 */
const SELECT_NOTHING = () => "";

/**
 * Returns a path in the case that it has on disk, so that `./Util.ts` resolves to the `util.ts` that the editor has
 * open. `known` is a path whose case is taken as right, such as the importing file's. The folders that `file` shares
 * with `known` keep the case that they have in `known`.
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
