import fs from "node:fs";
import { createFromBuffer } from "@dprint/formatter";
import { diffLines } from "diff";
import { LSPErrorCodes, ResponseError, type TextEdit } from "vscode-languageserver";
import type { FormatOptions } from "../../shared/config/configuration.ts";
import type { Module } from "../../shared/graph/module.ts";
import { describeError } from "../../shared/problem.ts";
import { installed } from "../installation.ts";

const DIFF_TIMEOUT_MS = 1000;

/** The options of `fmt` that dprint takes under the same name. */
const SHARED_OPTIONS = `useTabs lineWidth indentWidth quoteProps useBraces bracePosition singleBodyPosition
  nextControlFlowPosition trailingCommas operatorPosition spaceAround spaceSurroundingProperties jsx.bracketPosition
  jsx.forceNewLinesSurroundingContent jsx.multiLineParens typeLiteral.separatorKind`.split(/\s+/);

/** `deno fmt` is dprint's TypeScript plugin with its `deno` preset, so no Deno is needed for the same result. */
const formatter = createFromBuffer(fs.readFileSync(installed.resolve("@dprint/typescript/plugin.wasm")));

export function denoFormat({ file, text }: Module, { options, isExcluded }: FormatOptions): TextEdit[] {
  if (isExcluded) return [];
  const config: Record<string, unknown> = { deno: true };
  for (const [name, value] of Object.entries(options)) if (SHARED_OPTIONS.includes(name)) config[name] = value;
  if (options.singleQuote === true) config.quoteStyle = "preferSingle";
  if (options.semiColons === false) config.semicolons = "asi";
  // Line endings are the editor's to choose.
  config.newLineKind = "auto";
  try {
    formatter.setConfig({}, config);
    return lineEdits(text, formatter.formatText({ filePath: file, fileText: text }));
  } catch (error) {
    throw new ResponseError(
      LSPErrorCodes.RequestFailed,
      `The file cannot be formatted: ${describeError(error).split("\n")[0]}`,
    );
  }
}

/** Small edits keep the cursor and the folds in place, and let a range be formatted alone. */
function lineEdits(before: string, after: string): TextEdit[] {
  const whole = [
    { removed: true, added: false, value: before, count: before.split("\n").length },
    { removed: false, added: true, value: after, count: 0 },
  ];
  const edits: TextEdit[] = [];
  let line = 0;
  let open: TextEdit | undefined;
  for (const { added, removed, value, count } of diffLines(before, after, { timeout: DIFF_TIMEOUT_MS }) ?? whole) {
    if (!added && !removed) open = undefined;
    else if (!open)
      edits.push((open = { range: { start: { line, character: 0 }, end: { line, character: 0 } }, newText: "" }));
    if (!added) line += count;
    if (open && added) open.newText += value;
    if (open && removed)
      open.range.end = value.endsWith("\n")
        ? { line, character: 0 }
        : { line: line - 1, character: value.length - value.lastIndexOf("\n") - 1 };
  }
  return edits;
}
