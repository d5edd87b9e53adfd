import { mediaTypeOfName } from "../../shared/base/media-type.ts";
import { statOf } from "../../shared/files/read.ts";
import { EVERYTHING } from "./terminal.ts";

const HOST = /^(?:(?:[\w-]+\.)+[\w-]+|localhost|\[[\da-f:]+\]|[\w-]+(?=:))(?::\d+)?$/i;

/**
 * Adds an explicit value to the flags whose value is optional, so that the parser does not consume the next argument:
 * `--reload main.ts` must treat main.ts as a file. The exception is a list of hosts after `--allow-import`.
 */
export function withFlagValues(argv: string[]): string[] {
  const result: string[] = [];
  for (let at = 0; at < argv.length; at++) {
    const argument = argv[at]!;
    if (argument === "--allow-import" && isHostList(argv[at + 1] ?? "", argv[2]))
      result.push(`${argument}=${argv[++at]}`);
    else result.push(["--reload", "--allow-import"].includes(argument) ? `${argument}=${EVERYTHING}` : argument);
  }
  return result;
}

/**
 * Returns a hint if an error message is about the argument after `--allow-import`, which was not recognized as a host.
 */
export function allowImportHint(argv: string[], message: string): string | undefined {
  const next = argv.find((_, at) => argv[at - 1] === "--allow-import");
  return next && message.includes(` ${next}.`) ? `If it is a host, write --allow-import=${next}.` : undefined;
}

function isHostList(text: string, command: string | undefined): boolean {
  // `update` takes package names, and some look like hosts, such as `socket.io`. So for `update`, an argument counts as
  // a list of hosts only if it ends with a port.
  if (command === "update" && !/:\d+$/.test(text)) return false;
  const isFile = statOf(text) !== undefined || mediaTypeOfName(text) !== "Unknown" || /\.html?$/.test(text);
  return !isFile && !/^(npm|jsr|node):/.test(text) && text.split(",").every((each) => HOST.test(each));
}
