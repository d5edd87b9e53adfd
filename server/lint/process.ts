/**
 * The entry point of the linter's process. oxlint's language server uses standard input and output, and runs on its own
 * threads. Our own rules receive their jobs on the IPC channel. Our rules are not an oxlint plugin, because oxlint's
 * plugins do not load in VS Code's runtime.
 */
import path from "node:path";
import { pathToFileURL } from "node:url";
import { installed } from "../base/installation.ts";
import { describeCrash } from "../base/log.ts";
import type { LintJob } from "./finding.ts";
import { runRules } from "./run-rules.ts";

process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
process.on("message", ({ id, job }: { id: number; job: LintJob }) => {
  try {
    process.send!({ id, result: runRules(job) });
  } catch (error) {
    process.send!({ id, failure: describeCrash(error) });
  }
});
await import(pathToFileURL(path.join(installed.resolve("oxlint/package.json"), "../dist/cli.js")).href);
