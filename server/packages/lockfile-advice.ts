import path from "node:path";
import type { Workspace } from "../../shared/workspace/workspace.ts";

/**
 * Returns advice on refreshing the lockfile, which only Deno writes. Returns undefined if no edited file's project has
 * a lockfile.
 */
export function lockfileAdvice({ discovery }: Workspace, edits: { file: string }[]): string | undefined {
  const lockfile = edits.map(({ file }) => discovery.assignmentOf(file).config.lockfile).find(Boolean);
  return lockfile && `To refresh ${path.basename(lockfile.file)}, run "deno check --frozen=false".`;
}
