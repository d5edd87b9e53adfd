import type { Import } from "../syntax/import.ts";
import type { Module } from "./module.ts";

const DIRECTIVE = /^\s*(?:\/{2,3}|\/?\*+)\s*@ts-(?:ignore|expect-error)/;

/**
 * Returns the offset of the `@ts-ignore` or `@ts-expect-error` that covers an import. TypeScript looks above the
 * specifier's line, and Deno above the statement's first line, so a comment in either place counts.
 */
export function suppressionOf({ start, statement, kind }: Import, { text }: Module): number | undefined {
  if (kind === "jsx" || !text.includes("@ts-")) return undefined;
  return directiveAbove(text, start) ?? (statement && directiveAbove(text, statement.start));
}

/** Finds a directive above the line at `offset`, skipping blank lines and other line comments. */
function directiveAbove(text: string, offset: number): number | undefined {
  for (let end = text.lastIndexOf("\n", offset); end > 0;) {
    const start = text.lastIndexOf("\n", end - 1) + 1;
    const line = text.slice(start, end);
    if (DIRECTIVE.test(line)) return start + line.search(/\S/);
    if (!/^\s*(\/\/|$)/.test(line)) return undefined;
    end = start - 1;
  }
  return undefined;
}
