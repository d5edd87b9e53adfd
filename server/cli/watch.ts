import { setTimeout as sleep } from "node:timers/promises";
import { Disk } from "../../shared/files/disk.ts";
import { changedSince, fileStampsOf } from "../../shared/files/stamps.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { ConfiguredCompilers } from "../compiler/configured.ts";
import { openWorkspace, type ProjectOptions } from "./context.ts";
import { note, paint, printError, printWarning, UsageError } from "./terminal.ts";

const MIN_PAUSE_MS = 200;
/** The pause between polls is at least this multiple of the last poll's duration, which limits the CPU use. */
const PAUSE_PER_POLL = 30;
const CLEAR_SCREEN = "\x1b[2J\x1b[H";

/** Runs a command, and runs it again whenever a file that it read changes. Each run opens the workspace again. */
export async function watch(options: ProjectOptions, run: (workspace: Workspace) => Promise<void>): Promise<never> {
  const compilers = new ConfiguredCompilers(printWarning);
  let workspace = await openWorkspace(options, compilers);
  await run(workspace);
  for (;;) {
    note(paint("dim", "Watching for changes. Press Ctrl+C to stop.", process.stderr));
    await waitForChange(workspace.disk);
    if (process.stdout.isTTY) process.stdout.write(CLEAR_SCREEN);
    try {
      await run((workspace = await openWorkspace(options, compilers)));
    } catch (error) {
      // A file given as an argument may be missing for a moment, such as while git switches branches.
      if (!(error instanceof UsageError)) throw error;
      printError(error.message);
      workspace.disk.refreshAll();
    }
  }
}

async function waitForChange(disk: Disk): Promise<void> {
  const stamps = fileStampsOf(disk, disk.knownPaths());
  for (;;) {
    const start = performance.now();
    const hasChanged = changedSince(new Disk(), stamps).length > 0;
    // Pause even after a change is found, because an editor may write a file in several steps, and the command should
    // read the finished file.
    await sleep(Math.max(MIN_PAUSE_MS, hasChanged ? 0 : (performance.now() - start) * PAUSE_PER_POLL));
    if (hasChanged) return;
  }
}
