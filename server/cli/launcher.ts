/** Starts the command with V8's code cache from its previous run, which cuts the server's start-up time by a third. */
import path from "node:path";
import { errorCode } from "../../shared/base/problem.ts";
import { stateFolder } from "../../shared/files/folders.ts";
import { loadWithCompiledCode } from "../base/compiled-code.ts";
import type * as main from "./main.ts";

const WARMED_UP_MS = 1500;
const command = process.argv[2] ?? "";
const { exports, saveCompiledCode } = loadWithCompiledCode<typeof main>(
  path.join(__dirname, "main.cjs"),
  stateFolder(),
  command,
);

function save(): void {
  try {
    saveCompiledCode();
  } catch (error) {
    // Ignore a failed write, which only slows the next start. The TypeScript engines report an unwritable folder.
    if (!errorCode(error)) throw error;
  }
}

// Only these two commands run often enough to need the code cache. The rest should not create urlsense's cache folder.
if (command === "lsp" || command === "check") {
  process.on("exit", save);
  setTimeout(save, WARMED_UP_MS).unref();
}
void exports.main();
