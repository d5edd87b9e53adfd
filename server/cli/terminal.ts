import { printable } from "../../shared/base/problem.ts";
import { withoutCredentials } from "../../shared/base/url.ts";
import type { Log } from "../base/log.ts";

export const EXIT = { clean: 0, problems: 1, usage: 2 } as const;

/** The value that a flag such as `--reload` gets when the user gives it no value. */
export const EVERYTHING = "*";

/** An error in the command's arguments. It is printed without a stack trace, and the exit status is 2. */
export class UsageError extends Error {}

const COLOURS = { red: 31, green: 32, yellow: 33, cyan: 36, dim: 2 };

export function hasColour(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb";
}

export function paint(colour: keyof typeof COLOURS, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return hasColour(stream) ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
}

/** Removes credentials and escapes control characters, so that text from a host or a file is safe to print. */
export function safe(text: string): string {
  // GitHub's runner treats `##[` as the start of a command, anywhere in a line.
  return printable(withoutCredentials(text)).replaceAll("##[", "## [");
}

export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

/** Prints to standard error. Use it for text that is not the command's result, such as a summary. */
export function note(line: string): void {
  process.stderr.write(`${line}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, undefined, 2).replace(/[\u007f-\u009f]/g, printable));
}

export function printError(message: string): void {
  process.stderr.write(`${paint("red", "error", process.stderr)}: ${safe(message)}\n`);
}

export function printWarning(message: string): void {
  process.stderr.write(`${paint("yellow", "warning", process.stderr)}: ${safe(message)}\n`);
}

export const TERMINAL_LOG: Log = { info() {}, warn: printWarning, error: printError };

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

export function sizeText(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  return bytes < 1024 ** 2 ? `${(bytes / 1024).toFixed(1)} KB` : `${(bytes / 1024 ** 2).toFixed(1)} MB`;
}
