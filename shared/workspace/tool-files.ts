/** Lists the files that one of Deno's tools works on. */
import path from "node:path";
import { type Tool, toolCovers, toolSkipsFolder } from "../config/deno-tools.ts";
import { GitIgnores } from "../files/git-ignores.ts";
import { readFolder } from "../files/read.ts";
import type { Workspace } from "./workspace.ts";

/**
 * Walks as Deno does: it enters hidden folders, follows no symbolic links, and skips what git ignores. It lists folders
 * without `Disk`, which would keep polling every folder that it had listed.
 */
export function toolFiles(workspace: Workspace, tool: Tool, root: string): string[] {
  const { discovery } = workspace;
  const ignores = new GitIgnores(root);
  const [folders, files] = [[root], [] as string[]];
  for (const folder of folders) {
    const deno = discovery.denoConfigOf(folder);
    for (const entry of readFolder(folder, workspace.disk.reportDenied)) {
      const inner = path.join(folder, entry.name);
      if (ignores.has(inner, entry.isDirectory()) || discovery.isDisabled(inner)) continue;
      if (entry.isFile() && (!deno || toolCovers(deno, tool, inner))) files.push(inner);
      const isSkipped = /^(node_modules|\.git)$/i.test(entry.name) || workspace.isInCacheFolders(inner);
      if (entry.isDirectory() && !isSkipped && !(deno && toolSkipsFolder(deno, tool, inner))) folders.push(inner);
    }
  }
  return files.sort();
}
