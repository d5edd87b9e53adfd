import { constants } from "node:os";

export async function main(): Promise<void> {
  // `process.exit` runs the handlers that stop the engines and remove their files. An unhandled signal would skip them.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  const [command, ...flags] = process.argv.slice(2);
  // An editor is waiting for the server, so start it without loading the argument parser.
  if (command === "lsp" && flags.every((flag) => /^--(stdio$|clientProcessId=)/.test(flag)))
    (await import("../lsp/server.ts")).startServer();
  else await (await import("./program.ts")).run(process.argv);
}
