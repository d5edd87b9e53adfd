import path from "node:path";
import { readJsonFile } from "../../../shared/config/json-file.ts";
import { configKindOf, type NamedPath, namedPaths } from "../../../shared/config/named-paths.ts";
import { isPage, type Page, readPage } from "../../../shared/config/page.ts";
import { type Disk, textOf } from "../../../shared/files/disk.ts";
import type { Moves } from "../../../shared/files/moves.ts";
import { ancestors, percentDecode, slashed } from "../../../shared/files/paths.ts";
import type { Project } from "../../../shared/project.ts";
import { runtimeCandidates, typedCandidates } from "../../../shared/resolve/package-entry.ts";
import { type Ending, withEnding } from "../../../shared/specifiers/endings.ts";
import type { Workspace } from "../../../shared/workspace.ts";
import type { FileEdit } from "../../edits/file-edit.ts";

const ENDINGS: Ending[] = ["exact", "js", "index", "none"];

/** Keeps each path in the configuration files and pages among `files` leading to what it leads to now. */
export function configurationEdits(
  workspace: Workspace,
  files: string[],
  projects: Project[],
  moves: Moves,
): FileEdit[] {
  const { disk } = workspace;
  // An import map's file may have any name.
  const importMaps = new Set(projects.flatMap(({ scope }) => scope.importMapFiles.map(({ file }) => file)));
  return [...new Set([...files, ...importMaps])].flatMap((file) => {
    const kind = isPage(file) ? "page" : (configKindOf(file) ?? (importMaps.has(file) ? "importMap" : undefined));
    if (!kind) return [];
    const state = disk.stat(file);
    const before = textOf(state);
    if (before === undefined) return [];
    const named = kind === "page" ? pathsInPage(readPage(state)!, before) : namedPaths(readJsonFile(state)!, kind);
    const changes = named.flatMap((each) => {
      const value = movedPath(each, file, disk, moves);
      return value === undefined
        ? []
        : [{ start: each.start, end: each.end, text: JSON.stringify(value).slice(1, -1) }];
    });
    return changes.length ? [{ file, before, changes }] : [];
  });
}

function pathsInPage({ file, sources, importMaps }: Page, text: string): NamedPath[] {
  const scripts = sources.flatMap(({ start, end }) => {
    const value = text.slice(start, end);
    const isRemote = /^([a-z][\w+.-]*:|\/\/)/i.test(value);
    return isRemote ? [] : [{ start, end, value, base: path.dirname(file), isUrl: true, isInCommand: false }];
  });
  return [...scripts, ...importMaps.flatMap((map) => namedPaths(map, "importMap"))];
}

/** Undefined if the path can stay. */
function movedPath(
  { value, base, isUrl, isInCommand }: NamedPath,
  file: string,
  disk: Disk,
  moves: Moves,
): string | undefined {
  // Only the part before a wildcard or a query names something that can move.
  const pattern = isUrl ? /^()([^?#]*?)(\/?(?:[?#].*)?)$/s : /^(!?)(.*?)((?:(?:^|\/)[^/]*[*?{].*)|\/?)$/s;
  const [, negation, written = "", rest = ""] = pattern.exec(value.replace(/^!(?=[^/]*[*?{])/, "!./"))!;
  const fixed = isUrl ? percentDecode(written) : written;
  const isFromSiteRoot = isPage(file) && value.startsWith("/");
  if (path.isAbsolute(fixed) && !isFromSiteRoot) return undefined;
  const exists = (candidate: string) => disk.stat(candidate).kind !== "absent";
  const from = isFromSiteRoot ? [...ancestors(base)].find((root) => exists(path.join(root, fixed))) : base;
  if (from === undefined) return undefined;

  const named = path.join(from, fixed);
  const isModuleName = !isUrl && !isInCommand && !rest && !exists(named);
  const guesses = isModuleName ? [...typedCandidates(slashed(named)), ...runtimeCandidates(slashed(named))] : [];
  const target = guesses.map((each) => path.normalize(each)).find(exists) ?? named;
  if (isInCommand && !exists(target)) return undefined;
  // What counts from a file's own folder moves with that file.
  const isOwnFolder = from === path.dirname(file) && !isFromSiteRoot;
  const newBase = isOwnFolder ? path.dirname(moves.apply(file)) : moves.apply(from);
  const [now, later] = [path.relative(from, target), path.relative(newBase, moves.apply(target))];
  if (now === later) return undefined;

  const ending = ENDINGS.find((each) => withEnding(slashed(target), each) === slashed(named)) ?? "exact";
  const relative = withEnding(slashed(later), ending) || ".";
  const escaped = isUrl ? relative.replace(/[%#?]/g, encodeURIComponent) : relative;
  const hadLead = /^\.\.?(\/|$)/.test(written) && !/^\.\.?(\/|$)/.test(escaped);
  const lead = isFromSiteRoot ? "/" : hadLead ? "./" : "";
  return `${negation}${lead}${escaped}${written === "" && rest && !rest.startsWith("/") ? "/" : ""}${rest}`;
}
