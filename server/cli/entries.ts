import path from "node:path";
import { LIMITS, megabytes } from "../../shared/base/limits.ts";
import { isScript, mediaTypeOfName } from "../../shared/base/media-type.ts";
import { textOf } from "../../shared/files/content.ts";
import { pathMatcher } from "../../shared/files/globs.ts";
import { ancestors, canonicalPath } from "../../shared/files/paths.ts";
import { walk } from "../../shared/files/walk.ts";
import { referrerAt } from "../../shared/modules/module.ts";
import { isPage } from "../../shared/pages/page.ts";
import type { Referrer } from "../../shared/resolve/resolution.ts";
import type { Project } from "../../shared/workspace/project.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import type { Documents } from "../analysis/documents.ts";
import { uriOfFile } from "../text/uris.ts";
import { assertPermitted, pathOfArgument } from "./context.ts";
import { UsageError } from "./terminal.ts";

/**
 * Returns the scripts that the path arguments refer to. A file is always included, a folder or a glob yields the files
 * that their projects do not exclude, and a page yields its scripts.
 */
export function scriptsAt(workspace: Workspace, documents: Documents, paths: string[]): string[] {
  const { disk, discovery, sources } = workspace;
  const files = paths.flatMap((argument) => {
    const file = pathOfArgument(argument);
    if (file) assertPermitted(file);
    const { kind, size } = disk.stat(file ?? "");
    const isGlob = kind === "absent" && hasWildcard(argument);
    if (!file || (kind === "absent" && !isGlob)) throw new UsageError(`There is no file or folder ${argument}.`);
    if (size > LIMITS.moduleBytes)
      throw new UsageError(`${argument} is larger than the limit of ${megabytes(LIMITS.moduleBytes)} for a module.`);
    const isModule = (name: string) =>
      isScript(mediaTypeOfName(name)) || isPage(name) || sources.compilers?.claimsName(name);
    if (kind === "file" && !isModule(file)) throw new UsageError(`${argument} is not a script or an HTML page.`);
    const isIncluded = (name: string) => {
      const { isExcluded, isDisabled } = discovery.assignmentOf(name);
      return !isExcluded && !isDisabled && workspace.urlOf(name) === undefined && !isOutsideTsconfigs(workspace, name);
    };
    if (kind === "file") return [file];
    const folder = isGlob ? [...ancestors(file)].find((each) => disk.kindOf(each) === "folder")! : file;
    const matches = pathMatcher(folder, [isGlob ? path.relative(folder, file) : "."]);
    const found = [...walk(disk, folder, { maxFolders: Infinity })];
    return found.filter((name) => isModule(name) && matches(name) && isIncluded(name));
  });
  const scriptsOf = (page: string) => [
    ...documents.open(uriOfFile(page), "html", textOf(disk.stat(page)) ?? "").scripts,
    ...(discovery.assignmentOf(page).config.entries ?? []),
  ];
  return [...new Set(files.flatMap((file) => (isPage(file) ? scriptsOf(file) : [file])))];
}

export function hasWildcard(argument: string): boolean {
  return /[*?]/.test(argument);
}

/**
 * Whether a script in a Node repository belongs to no project: it is below a `tsconfig.json` that does not include it,
 * and it has nothing that would make urlsense handle it, such as a URL import.
 */
function isOutsideTsconfigs({ discovery, disk }: Workspace, file: string): boolean {
  const { kind, usesNodeModules } = discovery.assignmentOf(file).config;
  if (kind !== "inferred" || !usesNodeModules || !isScript(mediaTypeOfName(file)) || discovery.owns(file)) return false;
  return [...ancestors(path.dirname(file))].some((folder) => disk.isFile(path.join(folder, "tsconfig.json")));
}

/**
 * Returns the project and the referrer for a specifier on the command line, which is resolved as if a file in the
 * current folder imported it.
 */
export function commandLineReferrer(workspace: Workspace): { project: Project; referrer: Referrer } {
  const file = path.join(canonicalPath("."), "module.ts");
  return { project: workspace.projectOf(file), referrer: referrerAt(file) };
}
