import fs from "node:fs";
import path from "node:path";
import { errorCode } from "../../shared/base/problem.ts";
import { stateFolder, stateRoot } from "../../shared/files/folders.ts";
import { print, safe } from "./terminal.ts";

export function clean(): void {
  const state = stateFolder();
  const root = stateRoot(state);
  if (!fs.existsSync(root)) return print(`There is nothing to remove in ${safe(state)}.`);
  removeWhileInUse(root);
  print(`Removed urlsense's cached files in ${safe(state)}. Downloaded modules are still in Deno's cache.`);
}

/**
 * Removes a file or folder while a running server may be writing to it. Such a server immediately writes again the
 * files that it needs, so a folder that has been refilled is left in place, which is not an error.
 */
function removeWhileInUse(file: string): void {
  if (!fs.lstatSync(file, { throwIfNoEntry: false })?.isDirectory())
    return fs.rmSync(file, { force: true, maxRetries: 3 });
  try {
    for (const name of fs.readdirSync(file)) removeWhileInUse(path.join(file, name));
    fs.rmdirSync(file);
  } catch (error) {
    // A running server may have removed or refilled the folder. Windows reports EBUSY if a process is using it.
    if (!["ENOENT", "ENOTEMPTY", "EBUSY"].includes(errorCode(error) ?? "")) throw error;
  }
}
