/** Finds a project's own scripts on disk, and those that it shares with others. */
import path from "node:path";
import { LIMITS } from "../base/limits.ts";
import { isScript, mediaTypeOfName } from "../base/media-type.ts";
import { includedFiles } from "../config/included-files.ts";
import type { Scope } from "../config/project-config.ts";
import type { Configuration } from "../discovery/project-discovery.ts";
import type { Disk } from "../files/disk.ts";
import { isInside, relativeSpecifier } from "../files/paths.ts";
import { filesNamed, walk } from "../files/walk.ts";
import { claimOf } from "../platforms/index.ts";
import type { Offer } from "../specifiers/auto-import-candidates.ts";

const SOURCES = filesNamed((name) => isScript(mediaTypeOfName(name)) && !/\.min\.m?js$/.test(name));

export function filesOf(scope: Scope, configuration: Configuration, disk: Disk): string[] {
  if (scope.entries) return scope.entries;
  const complain = () =>
    configuration.complaints.add(
      `${scope.root} has more than ${LIMITS.projectFiles} scripts, and those that are neither open nor imported are left out. Name what is not source in "exclude" or "disablePaths".`,
    );
  if (scope.tsc) {
    // A platform's files are no part of the project, though its tsconfig may say `**/*.ts`.
    const included = includedFiles(disk, scope.tsc).filter(
      (file) => !configuration.isDisabled(file) && !claimOf(file, disk),
    );
    if (included.length > LIMITS.projectFiles) complain();
    return included.slice(0, LIMITS.projectFiles);
  }
  const files: string[] = [];
  for (const file of scriptsAround(scope, configuration, disk)) {
    const placement = configuration.placementOf(file);
    if (placement.scope !== scope || placement.isExcluded || placement.isDisabled) continue;
    if (files.push(file) < LIMITS.projectFiles) continue;
    complain();
    break;
  }
  return files;
}

/** The files outside a project that its code may want to import. */
export function sharedWith(scope: Scope, configuration: Configuration, disk: Disk): Offer[] {
  const file = path.join(scope.root, "module.ts");
  const offer = (shared: string, isDoubtful: boolean) => ({
    specifier: relativeSpecifier(file, shared),
    file,
    isDoubtful,
  });
  if (!scope.platform?.recognizes) return (scope.sharedFiles?.() ?? []).map((shared) => offer(shared, false));
  // A helper shows no sign of the platform that it is written for.
  const isHelper = (each: string) => {
    const placement = configuration.placementOf(each);
    return placement.scope.kind === "loose" && !placement.isClaimed && !placement.isDisabled;
  };
  return [...scriptsAround(scope, configuration, disk)].filter(isHelper).map((helper) => offer(helper, true));
}

function* scriptsAround(
  { kind, root, folders = [], vendor }: Scope,
  configuration: Configuration,
  disk: Disk,
): Generator<string> {
  // A loose file outside the workspace may lie in the home folder, which is no project.
  const isBounded = kind !== "loose" || folders.length > 0 || configuration.isInWorkspace(root);
  const starts = folders.length
    ? folders.map((folder) => (kind === "deno" && isInside(folder, root) ? root : folder))
    : [root];
  const enter = (folder: string) => isBounded && folder !== vendor?.folder && !configuration.isLeftOut(folder);
  for (const start of new Set(
    starts.filter((each) => !starts.some((outer) => outer !== each && isInside(outer, each))),
  ))
    yield* walk(disk, start, { enter, wanted: SOURCES });
}
