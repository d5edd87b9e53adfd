import path from "node:path";
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import { slashed } from "../../shared/files/paths.ts";
import { masked } from "./findings.ts";
import { paint, print } from "./terminal.ts";

const DIFF_TIMEOUT_MS = 2000;

/** Prints a unified diff that ignores differences in line endings. */
export function printDiff(file: string, before: string, after: string): void {
  const name = slashed(path.relative(".", file));
  const [old, now] = [before, after].map((text) => text.replace(/\r\n?/g, "\n"));
  const options = { context: 1, timeout: DIFF_TIMEOUT_MS, headerOptions: FILE_HEADERS_ONLY };
  const patch =
    old === now
      ? `${name}: only the line endings or the encoding differ.`
      : createTwoFilesPatch(`a/${name}`, `b/${name}`, old!, now!, undefined, undefined, options);
  for (const line of (patch ?? `${name}: too many lines differ to show a diff.`).trimEnd().split("\n").map(masked))
    print(/^[+-]/.test(line) ? paint(line.startsWith("+") ? "green" : "red", line) : line);
}
