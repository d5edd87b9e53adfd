import path from "node:path";
import type { Workspace } from "../../shared/workspace/workspace.ts";

/** The lockfile is Deno's to write. Undefined if the edited files have none. */
export function lockfileAdvice({ configuration }: Workspace, edits: { file: string }[]): string | undefined {
  const lockfile = edits.map(({ file }) => configuration.placementOf(file).scope.lockfile).find(Boolean);
  return lockfile && `To refresh ${path.basename(lockfile.file)}, run "deno check --frozen=false".`;
}
