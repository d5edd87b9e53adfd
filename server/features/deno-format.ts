import fs from "node:fs";
import { createFromBuffer } from "@dprint/formatter";
import type { FormatOptions } from "../../shared/config/configuration.ts";
import type { Module } from "../../shared/graph/module.ts";
import { describeError } from "../../shared/problem.ts";
import type { Span } from "../../shared/span.ts";
import { changesInRange, lineChanges } from "../edits/format-changes.ts";
import { type Change, inFormOf } from "../edits/text-changes.ts";
import { installed } from "../installation.ts";

/** The options of `fmt` that dprint takes under the same name. */
const SHARED_OPTIONS = `useTabs lineWidth indentWidth quoteProps useBraces bracePosition singleBodyPosition
  nextControlFlowPosition trailingCommas operatorPosition spaceAround spaceSurroundingProperties jsx.bracketPosition
  jsx.forceNewLinesSurroundingContent jsx.multiLineParens typeLiteral.separatorKind`.split(/\s+/);

/** `deno fmt` is dprint's TypeScript plugin with its `deno` preset, so no Deno is needed for the same result. */
const formatter = createFromBuffer(fs.readFileSync(installed.resolve("@dprint/typescript/plugin.wasm")));

/** The text has a syntax error, or the options are wrong. */
export class UnformattableError extends Error {}

export function denoFormat({ file, text }: Module, { options, isExcluded }: FormatOptions, range?: Span): Change[] {
  if (isExcluded) return [];
  const config: Record<string, unknown> = { deno: true };
  for (const [name, value] of Object.entries(options)) if (SHARED_OPTIONS.includes(name)) config[name] = value;
  if (options.singleQuote === true) config.quoteStyle = "preferSingle";
  if (options.semiColons === false) config.semicolons = "asi";
  // The changes get the file's own line ends afterwards.
  config.newLineKind = "lf";
  let failure = "";
  const format = (fileText: string) => {
    try {
      formatter.setConfig({}, config);
      return formatter.formatText({ filePath: file, fileText });
    } catch (error) {
      failure = describeError(error).split("\n")[0]!;
      return undefined;
    }
  };
  const formatted = format(text);
  if (formatted === undefined) throw new UnformattableError(failure);
  return inFormOf(text, range ? changesInRange(text, formatted, range, format) : lineChanges(text, formatted));
}
