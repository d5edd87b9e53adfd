import path from "node:path";
import { type Tool, toolCovers } from "../../shared/config/deno-tools.ts";
import { pathMatcher } from "../../shared/files/globs.ts";
import { ancestors, canonicalPath } from "../../shared/files/paths.ts";
import { toolFiles } from "../../shared/workspace/tool-files.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { assertPermitted } from "./context.ts";
import { hasWildcard } from "./entries.ts";
import { UsageError } from "./terminal.ts";

/**
 * Returns the files to lint or format. `isNamed` is true for a file that was itself an argument. As in Deno, `exclude`
 * applies even to such a file.
 */
export function toolEntries(workspace: Workspace, tool: Tool, paths: string[]): { file: string; isNamed: boolean }[] {
  const { disk, discovery } = workspace;
  const found = (paths.length ? paths : ["."]).flatMap((argument) => {
    const file = canonicalPath(argument);
    assertPermitted(file);
    const kind = disk.kindOf(file);
    if (kind === "absent" && !hasWildcard(argument)) throw new UsageError(`There is no file or folder ${argument}.`);
    if (workspace.isInCacheFolders(file))
      throw new UsageError(`${argument} is in the cache, which must not be edited. Give a path in your project.`);
    if (kind === "file") {
      const deno = discovery.denoConfigOf(path.dirname(file));
      return !deno || toolCovers(deno, tool, file) ? [{ file, isNamed: true }] : [];
    }
    const folder = [...ancestors(file)].find((each) => disk.kindOf(each) === "folder")!;
    const matches = pathMatcher(folder, [path.relative(folder, file) || "."]);
    return toolFiles(workspace, tool, folder)
      .filter((each) => matches(each))
      .map((each) => ({ file: each, isNamed: false }));
  });
  const entries = [...new Map(found.map((entry) => [entry.file, entry])).values()];
  // Stop if a `deno.json` has a syntax error: the wrong files could be changed, or the wrong options used.
  for (const folder of new Set(entries.map(({ file }) => path.dirname(file)))) {
    const deno = discovery.denoConfigOf(folder);
    const broken = [deno?.denoJson, deno?.workspace.root].find((json) => json?.syntaxProblems.length);
    if (broken)
      throw new UsageError(
        `${path.relative(".", broken.file)} is not valid JSON. To see the error, run "urlsense check".`,
      );
  }
  for (const file of disk.denied) if (/^deno\.jsonc?$/.test(path.basename(file))) assertPermitted(file);
  return entries;
}
