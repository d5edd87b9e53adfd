import path from "node:path";
import { Slots } from "../../shared/base/semaphore.ts";
import { canonicalPath, isInside } from "../../shared/files/paths.ts";
import type { Place } from "../../shared/packages/references.ts";
import { fetchReleases } from "../../shared/packages/releases.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { importsThrough } from "../packages/importers.ts";
import { type LookUp, ownFiles, placesOf } from "../packages/inventory.ts";
import { UsageError } from "./terminal.ts";

const LOOK_UPS_AT_ONCE = 12;

/** The files that paths name. A folder comes with the `deno.json` and the import maps that govern it from above. */
export function filesAt(workspace: Workspace, paths: string[]): string[] {
  const { disk, configuration } = workspace;
  const files = (paths.length ? paths : ["."]).flatMap((argument) => {
    const file = canonicalPath(argument);
    const kind = disk.kindOf(file);
    if (kind === "absent") throw new UsageError(`There is no file or folder ${argument}.`);
    if (workspace.isOursAlone(file)) throw new UsageError(`${argument} is in the cache, and not yours to change.`);
    if (kind === "file") return [file];
    const found = ownFiles(workspace, [file]);
    if (!found) throw new UsageError(`${argument} has too many folders to search. Name a smaller one.`);
    const { importMapFiles } = configuration.placementOf(path.join(file, "module.ts")).scope;
    const above = paths.length ? [] : importMapFiles.map((map) => map.file);
    return [...found, ...above.filter((each) => !isInside(file, each) && disk.isFile(each))];
  });
  return [...new Set(files)];
}

/** All that a change in the current folder may concern: its whole project, which may begin further up. */
export function projectFiles(workspace: Workspace): string[] {
  const here = canonicalPath(".");
  const {
    kind,
    root,
    platform,
    folders = [],
  } = workspace.configuration.placementOf(path.join(here, "module.ts")).scope;
  const roots = platform ? folders : kind === "deno" ? [root] : [];
  return filesAt(workspace, [here, ...roots.filter((each) => isInside(each, here))]);
}

/** The entries that these files import through, in import maps that are not among them. */
export function mapEntriesUsedBy(workspace: Workspace, files: string[]): Place[] {
  const maps = new Set(
    files.flatMap((file) => workspace.configuration.placementOf(file).scope.importMapFiles.map((map) => map.file)),
  );
  for (const file of files) maps.delete(file);
  return placesOf(workspace, [...maps]).filter((place) => importsThrough({ workspace, files }, place).length);
}

export function freshLookUp({ sources }: Workspace): LookUp {
  const slots = new Slots(LOOK_UPS_AT_ONCE);
  return async (source) => {
    await slots.take();
    return fetchReleases(sources, source, new AbortController().signal).finally(() => slots.release());
  };
}
