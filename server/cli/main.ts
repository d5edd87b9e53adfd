#!/usr/bin/env node
import { constants } from "node:os";

// Exiting runs the handlers that stop the engines and remove their files; a signal alone would not.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
  process.on(signal, () => process.exit(128 + constants.signals[signal]));

// An editor is waiting, so the server starts without the argument parser.
if (
  process.argv[2] === "lsp" &&
  process.argv.slice(3).every((argument) => /^--(stdio$|clientProcessId=)/.test(argument))
) {
  (await import("../lsp/server.ts")).startServer();
} else {
  await (await import("./program.ts")).run(process.argv);
}
