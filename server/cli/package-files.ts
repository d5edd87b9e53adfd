import path from "node:path";
import { Semaphore } from "../../shared/base/semaphore.ts";
import { canonicalPath, isInside } from "../../shared/files/paths.ts";
import type { PackageReference } from "../../shared/packages/references.ts";
import { fetchReleases } from "../../shared/packages/releases.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { importsThrough } from "../packages/importers.ts";
import { type LookUp, ownFiles, packageReferencesOf } from "../packages/inventory.ts";
import { assertPermitted } from "./context.ts";
import { UsageError } from "./terminal.ts";

const CONCURRENT_LOOKUPS = 12;

/**
 * Returns the files that the path arguments refer to. With no arguments, returns the files in the current folder, plus
 * the `deno.json` and import maps that apply to it from parent folders.
 */
export function filesAt(workspace: Workspace, paths: string[]): string[] {
  const { disk, discovery } = workspace;
  const files = (paths.length ? paths : ["."]).flatMap((argument) => {
    const file = canonicalPath(argument);
    assertPermitted(file);
    const kind = disk.kindOf(file);
    if (kind === "absent") throw new UsageError(`There is no file or folder ${argument}.`);
    if (workspace.isInCacheFolders(file))
      throw new UsageError(`${argument} is in the cache, which must not be edited. Give a path in your project.`);
    if (kind === "file") return [file];
    const found = ownFiles(workspace, [file]);
    if (!found) throw new UsageError(`${argument} has too many folders to search. Give a smaller folder.`);
    const { importMapFiles } = discovery.assignmentOf(path.join(file, "module.ts")).config;
    const above = paths.length ? [] : importMapFiles.map((map) => map.file);
    return [...found, ...above.filter((each) => !isInside(file, each) && disk.isFile(each))];
  });
  return [...new Set(files)];
}

/**
 * Returns the files below the current folder. Inside a Deno project or a platform's folder (such as Supabase's),
 * returns the files of that whole project or folder instead.
 */
export function projectFiles(workspace: Workspace): string[] {
  const here = canonicalPath(".");
  const { kind, root, platform, folders = [] } = workspace.discovery.assignmentOf(path.join(here, "module.ts")).config;
  const roots = platform ? folders : kind === "deno" ? [root] : [];
  return filesAt(workspace, [here, ...roots.filter((each) => isInside(each, here))]);
}

/** Returns the import map entries that `files` use, from the import maps that are not in `files` themselves. */
export function mapEntriesUsedBy(workspace: Workspace, files: string[]): PackageReference[] {
  const maps = new Set(
    files.flatMap((file) => workspace.discovery.assignmentOf(file).config.importMapFiles.map((map) => map.file)),
  );
  for (const file of files) maps.delete(file);
  return packageReferencesOf(workspace, [...maps]).filter(
    (reference) => importsThrough({ workspace, files }, reference).length,
  );
}

/** Returns a function that downloads a package's releases, with a limit on concurrent requests. */
export function freshLookUp({ sources }: Workspace): LookUp {
  const semaphore = new Semaphore(CONCURRENT_LOOKUPS);
  return async (source) => {
    await semaphore.acquire();
    return fetchReleases(sources, source, new AbortController().signal).finally(() => semaphore.release());
  };
}
