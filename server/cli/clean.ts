import fs from "node:fs";
import { stateFolder, stateRoot } from "../../shared/files/folders.ts";
import { print, safe } from "./terminal.ts";

export function clean(): void {
  const state = stateFolder();
  const root = stateRoot(state);
  if (!fs.existsSync(root)) return print(`There is nothing to remove in ${safe(state)}.`);
  fs.rmSync(root, { recursive: true, force: true, maxRetries: 3 });
  print(`Removed the readable copies, the index and the compiled output in ${safe(state)}.`);
}
