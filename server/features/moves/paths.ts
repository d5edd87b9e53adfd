import path from "node:path";
import { sourceOfOutput } from "../../../shared/config/build-outputs.ts";
import type { NamedPath } from "../../../shared/config/named-paths.ts";
import { runtimeCandidates, typedCandidates } from "../../../shared/config/package-entry.ts";
import { outputsIn } from "../../../shared/config/tsconfig.ts";
import type { Disk } from "../../../shared/files/disk.ts";
import type { Moves } from "../../../shared/files/moves.ts";
import { ancestors, isInside, percentDecode, slashed } from "../../../shared/files/paths.ts";
import { isPage } from "../../../shared/pages/page.ts";
import { type Ending, withEnding } from "../../../shared/specifiers/endings.ts";

const ENDINGS: Ending[] = ["exact", "js", "index", "none"];
/**
 * Each pattern splits a value into three groups: a glob's leading `!` (always empty for a URL), the literal path, and
 * the wildcard or query that follows the path.
 */
const URL_PARTS = /^()([^?#]*?)(\/?(?:[?#].*)?)$/s;
const GLOB_PARTS = /^(!?)(.*?)((?:(?:^|\/)[^/]*[*?{].*)|\/?)$/s;

/**
 * Returns the value that a path in the configuration `file` must have after the moves, or undefined if it is unchanged.
 */
export function movedPath(
  { value, base, role }: NamedPath,
  file: string,
  disk: Disk,
  moves: Moves,
): string | undefined {
  const isUrl = role === "url" || role === "attribute";
  const [, negation, written = "", rest = ""] = (isUrl ? URL_PARTS : GLOB_PARTS).exec(value)!;
  const fixed = isUrl ? percentDecode(written) : written;
  const isFromSiteRoot = isPage(file) && value.startsWith("/");
  if (path.isAbsolute(fixed) && !isFromSiteRoot) return undefined;
  const from = isFromSiteRoot ? [...ancestors(base)].find((root) => exists(disk, path.join(root, fixed))) : base;
  if (from === undefined) return undefined;
  const named = path.join(from, fixed);
  if (role === "command" && !exists(disk, named)) return undefined;

  // A path that is relative to the configuration file's own folder must be relative to that file's new folder.
  const newBase = from === path.dirname(file) && !isFromSiteRoot ? path.dirname(moves.apply(file)) : moves.apply(from);
  const isModule = !isUrl && role !== "command" && !rest;
  const later = path.relative(newBase, isModule ? movedModule(named, file, disk, moves) : moves.apply(named));
  if (later === path.relative(from, named)) return undefined;

  const relative = slashed(later) || ".";
  const unsafe = role === "attribute" ? /[%#?\s"'&<>`]/g : /[%#?]/g;
  const escape = (mark: string) => `%${mark.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  const escaped = isUrl ? relative.replace(unsafe, escape) : relative;
  const [hadLead, hasLead] = [written, escaped].map((each) => /^\.\.?(\/|$)/.test(each));
  // An export must start with `./`, even if it points outside the folder.
  const needsLead = (hadLead && !hasLead) || (role === "export" && escaped.startsWith("../"));
  const slash = written === "" && rest && !rest.startsWith("/") ? "/" : "";
  return `${negation}${isFromSiteRoot ? "/" : needsLead ? "./" : ""}${escaped}${slash}${rest}`;
}

/**
 * Returns a module's path after the moves, in the same style: the path may omit the extension, or refer to the module's
 * build output.
 */
function movedModule(named: string, file: string, disk: Disk, moves: Moves): string {
  const isManifest = path.basename(file) === "package.json";
  const built = isManifest ? sourceOfOutput(named, outputsIn(disk, path.dirname(file)), disk) : undefined;
  if (built) {
    const [rootDir, source] = [moves.apply(built.rootDir), moves.apply(built.source)];
    if (!isInside(rootDir, source) || path.relative(rootDir, source) === path.relative(built.rootDir, built.source))
      return moves.apply(named);
    const extension = /(\.d)?\.[mc]?[jt]sx?$/;
    const stem = path.relative(rootDir, source).replace(extension, "");
    return path.join(moves.apply(built.outDir), stem + (extension.exec(named)?.[0] ?? ""));
  }
  if (exists(disk, named)) return moves.apply(named);
  const guesses = [...typedCandidates(slashed(named)), ...runtimeCandidates(slashed(named))];
  const target = guesses.find((each) => exists(disk, path.normalize(each)));
  if (target === undefined) return moves.apply(named);
  const ending = ENDINGS.find((each) => withEnding(target, each) === slashed(named)) ?? "exact";
  return path.normalize(withEnding(slashed(moves.apply(path.normalize(target))), ending));
}

function exists(disk: Disk, file: string): boolean {
  return disk.kindOf(file) !== "absent";
}
