import os from "node:os";
import path from "node:path";
import { statOf } from "../../shared/files/read.ts";

const NAME = process.platform === "win32" ? "deno.exe" : "deno";
const isFile = (file: string) => statOf(file)?.isFile() === true;

export function denoOnPath(): string | undefined {
  // Relative entries in PATH are ignored, because they could run a program from the workspace.
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.map((folder) => path.join(folder, NAME)).find(isFile);
}

/** Returns the path of the Deno that runs a folder's tests and tasks, or a message that says why there is none. */
export function denoToRun(folder: { path: string; denoPath?: string }): string | { problem: string } {
  const { denoPath } = folder;
  if (denoPath && denoPath !== "deno") {
    const file = path.resolve(folder.path, denoPath);
    return isFile(file) ? file : { problem: `There is no Deno at ${file}. Correct the setting "denoPath".` };
  }
  // An editor that was started from the desktop may not have the PATH of the user's shell.
  const found = denoOnPath() ?? [path.join(os.homedir(), ".deno", "bin", NAME)].find(isFile);
  return found ?? { problem: `Tests and tasks are run by Deno, which was not found. Install it, or set "denoPath".` };
}
