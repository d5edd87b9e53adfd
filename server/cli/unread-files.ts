/** Keeps a command from reporting success when it had no permission to read some of its input. */
import { configKindOf } from "../../shared/config/named-paths.ts";
import type { Disk } from "../../shared/files/disk.ts";
import { permissionProblem, statOf } from "../../shared/files/read.ts";
import { count, EXIT, printError } from "./terminal.ts";

/**
 * Fails the command if it had to skip a file, apart from those that `isOptional` accepts. A skipped folder fails
 * nothing, as in Deno, because projects often contain one that belongs to Docker or to a database.
 */
export function failOnUnreadFiles(disk: Disk, isOptional: (file: string) => boolean = () => false): void {
  // Check the permission again, because a download may have replaced an unreadable cache entry in the meantime.
  const unread = [...disk.denied].filter(
    (file) => statOf(file)?.isFile() && !isOptional(file) && permissionProblem(file),
  );
  if (!unread.length) return;
  printError(`The result is incomplete, because ${count(unread.length, "file")} could not be read.`);
  process.exitCode = EXIT.problems;
}

/** Whether `deno check` carries on without this file if it has no permission to read it. */
export function isOptionalConfiguration(file: string): boolean {
  const kind = configKindOf(file);
  return kind === "deno" || kind === "package" || kind === "tsconfig" || kind === "settings";
}
