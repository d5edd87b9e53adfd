import path from "node:path";
import type { Workspace } from "../../shared/workspace/workspace.ts";

/** The lockfile is Deno's to write. Undefined if the edited files have none. */
export function lockfileAdvice({ discovery }: Workspace, edits: { file: string }[]): string | undefined {
  const lockfile = edits.map(({ file }) => discovery.assignmentOf(file).config.lockfile).find(Boolean);
  return lockfile && `To refresh ${path.basename(lockfile.file)}, run "deno check --frozen=false".`;
}
