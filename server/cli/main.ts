import { constants } from "node:os";

export async function main(): Promise<void> {
  // Exiting runs the handlers that stop the engines and remove their files; a signal alone would not.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  const [command, ...flags] = process.argv.slice(2);
  // An editor is waiting, so the server starts without the argument parser.
  if (command === "lsp" && flags.every((flag) => /^--(stdio$|clientProcessId=)/.test(flag)))
    (await import("../lsp/server.ts")).startServer();
  else await (await import("./program.ts")).run(process.argv);
}
