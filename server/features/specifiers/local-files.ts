import path from "node:path";
import { mediaTypeOfName } from "../../../shared/base/media-type.ts";
import { slashed } from "../../../shared/files/paths.ts";
import { type Ending, withEnding } from "../../../shared/specifiers/endings.ts";
import { aliasPatterns } from "../../../shared/specifiers/local-names.ts";
import type { SpecifierAtCursor } from "./specifier-at-cursor.ts";
import { segments, type Suggestion } from "./suggestion.ts";

/** Lists a folder's modules, with the ending that the project uses in specifiers, and its subfolders. */
export function localNames(
  { referrer, project, isAddress }: SpecifierAtCursor,
  folder: string,
  ending?: Ending,
): string[] {
  if (referrer.origin === "remote") return [];
  const { files, folders } = project.resolver.sources.disk.list(folder);
  const modules = files.filter(
    (name) => mediaTypeOfName(name) !== "Unknown" && path.join(folder, name) !== referrer.file,
  );
  const usual =
    ending ?? (isAddress || !project.config.sloppyImports ? "exact" : project.specifiers.endingIn(referrer));
  return [
    ...modules.map((name) => withEnding(name, usual)),
    ...folders.filter((name) => name !== "node_modules").map((name) => `${name}/`),
  ];
}

/**
 * Suggests the files that match a wildcard in `paths` or in the `imports` of `package.json`, or are below `baseUrl`.
 */
export function aliasSuggestions(cursor: SpecifierAtCursor): Suggestion[] {
  const { project, referrer, typed } = cursor;
  const { paths } = project.config;
  const fromBaseUrl = paths?.hasBaseUrl ? [{ key: "*", target: `${slashed(paths.base)}/*` }] : [];
  return [...aliasPatterns(referrer, project.resolver), ...fromBaseUrl].flatMap(({ key, target }) => {
    const [[prefix, keyEnd], [start, targetEnd]] = [key.split("*"), target.split("*")];
    if (keyEnd === undefined || targetEnd === undefined || !typed.startsWith(prefix!) || !start!.endsWith("/"))
      return [];
    const inner = typed.slice(prefix!.length);
    const folder = path.resolve(start!, inner.slice(0, inner.lastIndexOf("/") + 1));
    if (!targetEnd) return segments(localNames(cursor, folder), inner);
    // For a mapping such as `"#lib/*.js": "./src/*.ts"`, suggest only the files that end in the target's suffix
    // (`.ts`), and write them with the key's suffix (`.js`).
    const names = localNames(cursor, folder, /\.[mc]?js$/.test(targetEnd) ? "js" : "exact").flatMap((name) =>
      name.endsWith("/") ? [name] : name.endsWith(targetEnd) ? [name.slice(0, -targetEnd.length) + keyEnd] : [],
    );
    return segments(names, inner);
  });
}
