import path from "node:path";
import picomatch from "picomatch";
import { configKindOf, type NamedPath, namedPaths } from "../../../shared/config/named-paths.ts";
import { textOf } from "../../../shared/files/content.ts";
import type { Disk } from "../../../shared/files/disk.ts";
import { expandFolders } from "../../../shared/files/globs.ts";
import type { Moves } from "../../../shared/files/moves.ts";
import { slashed } from "../../../shared/files/paths.ts";
import type { Project } from "../../../shared/workspace/project.ts";
import type { FileEdit } from "../../text/file-edit.ts";
import type { Change } from "../../text/text-changes.ts";
import { movedPath } from "./paths.ts";

const MEMBER_FILES = ["deno.json", "deno.jsonc", "package.json"];

/** The edit of one configuration file, with a warning for each path in it that cannot be updated. */
export interface ConfigurationEdit extends FileEdit {
  warnings: string[];
}

/**
 * Updates the paths in the configuration files and pages among `files`, so that they refer to the same files after the
 * moves.
 */
export function configurationEdits(
  disk: Disk,
  files: string[],
  projects: Project[],
  moves: Moves,
): ConfigurationEdit[] {
  // An import map's file may have any name, so these files are found through the projects.
  const importMaps = new Set(projects.flatMap(({ config }) => config.importMapFiles.map(({ file }) => file)));
  return [...new Set([...files, ...importMaps])].flatMap((file) => {
    const kind = configKindOf(file) ?? (importMaps.has(file) ? "importMap" : undefined);
    const before = kind && textOf(disk.stat(file));
    if (!kind || before === undefined) return [];
    const warnings: string[] = [];
    const named = namedPaths(disk, disk.stat(file), kind).map((each) => ({
      ...each,
      later: movedPath(each, file, disk, moves),
    }));
    const changes = named.flatMap(({ later, ...each }): Change[] => {
      if (later === undefined) return [];
      if (kind === "package" && each.role === "export" && later.startsWith("./../")) {
        warnings.push(
          `${file} cannot export "${later.slice(2)}", which is outside its package. Fix "${each.value}" there by hand.`,
        );
        return [];
      }
      if (
        (each.role === "name" && /[^\w-]/.test(later)) ||
        (each.role === "asset" && /^\.\.\/|[^\w@./-]/.test(later))
      ) {
        warnings.push(
          `${file} cannot refer to "${later}" in the way that it refers to "${each.value}". Fix it there by hand.`,
        );
        return [];
      }
      const isInQuotes = /(\\"|')$/.test(before.slice(each.start - 2, each.start));
      const needsQuotes = each.role === "command" && /[^\w./@*+,-]/.test(later) && !isInQuotes;
      return [
        { start: each.start, end: each.end, text: JSON.stringify(needsQuotes ? `"${later}"` : later).slice(1, -1) },
      ];
    });
    const members = named.filter(({ role }) => role === "member");
    changes.push(...leavingMembers(members, path.dirname(moves.apply(file)), disk, moves));
    return changes.length || warnings.length ? [{ file, before, changes, warnings }] : [];
  });
}

/** Adds an explicit entry for each workspace member that moves out of a glob such as `packages/*`. */
function leavingMembers(listed: (NamedPath & { later?: string })[], root: string, disk: Disk, moves: Moves): Change[] {
  const plain = (pattern: string) => path.posix.normalize(pattern).replace(/\/$/, "");
  const included = listed.filter(({ value }) => !value.startsWith("!"));
  const isListed = (folder: string) =>
    included.some(({ value, later }) => picomatch.isMatch(folder, plain(later ?? value)));
  return included.flatMap(({ value, base, end }) => {
    const leaving = (value.includes("*") ? expandFolders(disk, base, value) : [])
      .filter(
        (folder) => moves.apply(folder) !== folder && MEMBER_FILES.some((name) => disk.isFile(path.join(folder, name))),
      )
      .map((folder) => slashed(path.relative(root, moves.apply(folder))))
      .filter((folder) => !isListed(folder));
    const text = leaving
      .map((folder) => `, ${JSON.stringify(value.startsWith("./") ? `./${folder}` : folder)}`)
      .join("");
    return text ? [{ start: end + 1, end: end + 1, text }] : [];
  });
}
