/** Finds a project's own scripts on disk, and the shared scripts outside it that auto-import offers. */
import path from "node:path";
import { LIMITS } from "../base/limits.ts";
import { isScript, mediaTypeOfName } from "../base/media-type.ts";
import { includedFiles } from "../config/included-files.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import type { ProjectDiscovery } from "../discovery/project-discovery.ts";
import type { Disk } from "../files/disk.ts";
import { isInside, relativeSpecifier } from "../files/paths.ts";
import { filesNamed, walk } from "../files/walk.ts";
import { claimOf } from "../platforms/index.ts";
import type { AutoImportCandidate } from "../specifiers/auto-import-candidates.ts";

const SOURCES = filesNamed((name) => isScript(mediaTypeOfName(name)) && !/\.min\.m?js$/.test(name));

export function filesOf(config: ProjectConfig, discovery: ProjectDiscovery, disk: Disk): string[] {
  if (config.entries) return config.entries;
  const report = () =>
    discovery.warnings.add(
      `${config.root} has more than ${LIMITS.projectFiles} scripts, and those that are neither open nor imported are left out. Add the folders that are not source code to "exclude" or "disablePaths".`,
    );
  if (config.tsc) {
    // Leave out scripts that run on a platform, such as Supabase functions, even if the tsconfig includes `**/*.ts`.
    const included = includedFiles(disk, config.tsc).filter(
      (file) => !discovery.isDisabled(file) && !claimOf(file, disk),
    );
    if (included.length > LIMITS.projectFiles) report();
    return included.slice(0, LIMITS.projectFiles);
  }
  const files: string[] = [];
  for (const file of scriptsAround(config, discovery, disk)) {
    const assignment = discovery.assignmentOf(file);
    if (assignment.config !== config || assignment.isExcluded || assignment.isDisabled) continue;
    if (files.push(file) < LIMITS.projectFiles) continue;
    report();
    break;
  }
  return files;
}

/** Returns the files outside a project that its code may want to import. */
export function sharedCandidatesOf(
  config: ProjectConfig,
  discovery: ProjectDiscovery,
  disk: Disk,
): AutoImportCandidate[] {
  const file = path.join(config.root, "module.ts");
  const candidate = (shared: string, isSpeculative: boolean) => ({
    specifier: relativeSpecifier(file, shared),
    file,
    isSpeculative,
  });
  if (!config.platform?.recognizes) return (config.sharedFiles?.() ?? []).map((shared) => candidate(shared, false));
  // A helper for k6 scripts need not show any sign of k6, so offer every script that no configuration covers.
  const isHelper = (each: string) => {
    const assignment = discovery.assignmentOf(each);
    return assignment.config.kind === "inferred" && !assignment.isClaimed && !assignment.isDisabled;
  };
  return [...scriptsAround(config, discovery, disk)].filter(isHelper).map((helper) => candidate(helper, true));
}

function* scriptsAround(
  { kind, root, folders = [], vendor }: ProjectConfig,
  discovery: ProjectDiscovery,
  disk: Disk,
): Generator<string> {
  // Outside the workspace, a project without configuration may have the home folder as its root, so do not search its
  // subfolders.
  const isBounded = kind !== "inferred" || folders.length > 0 || discovery.isInWorkspace(root);
  const starts = folders.length
    ? folders.map((folder) => (kind === "deno" && isInside(folder, root) ? root : folder))
    : [root];
  const enter = (folder: string) => isBounded && folder !== vendor?.folder && !discovery.skipsFolder(folder);
  for (const start of new Set(
    starts.filter((each) => !starts.some((outer) => outer !== each && isInside(outer, each))),
  ))
    yield* walk(disk, start, { enter, wanted: SOURCES });
}
