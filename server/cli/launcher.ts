/** Starts the command with V8's compiled code from its last run, which saves a third of the server's start. */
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
    // The engines report a state folder that cannot be written; here it costs only time.
    if (!errorCode(error)) throw error;
  }
}

// Other commands are not waited for again and again, and should not create the state folder.
if (command === "lsp" || command === "check") {
  process.on("exit", save);
  setTimeout(save, WARMED_UP_MS).unref();
}
void exports.main();
