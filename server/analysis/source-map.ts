import { LEAST_UPPER_BOUND, originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import type { Position, Range } from "vscode-languageserver";
import { memo } from "../../shared/base/memo.ts";
import type { Module } from "../../shared/modules/module.ts";

const START: Position = { line: 0, character: 0 };
const maps = new WeakMap<Module, TraceMap>();

/**
 * Maps a range in the output of a user's compiler to the original source, or to the start of the file if there is no
 * mapping. A range in any other module is returned unchanged.
 */
export function originalRange(module: Module | undefined, range: Range): Range {
  if (!module?.compiledFrom) return range;
  const { map } = module.compiledFrom;
  const start =
    map === undefined
      ? undefined
      : originalPosition(
          memo(maps, module, () => new TraceMap(map)),
          range.start,
        );
  if (!start) return { start: START, end: START };
  // Source maps record only start positions, so the range is extended over the word or string that starts there.
  const rest = module.compiledFrom.source.text.split("\n")[start.line]?.slice(start.character) ?? "";
  const length = /^(?:[\w$]+|"[^"]*"|'[^']*'|.?)/.exec(rest)![0].length;
  return { start, end: { line: start.line, character: start.character + length } };
}

function originalPosition(map: TraceMap, { line, character }: Position): Position | undefined {
  const needle = { line: line + 1, column: character };
  const found = [
    originalPositionFor(map, needle),
    originalPositionFor(map, { ...needle, bias: LEAST_UPPER_BOUND }),
  ].find((each) => each.line !== null);
  return found && { line: found.line! - 1, character: found.column! };
}
