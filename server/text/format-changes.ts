/** Turns a formatter's output into small changes, and selects the changes for a range without breaking the program. */
import { diffArrays } from "diff";
import type { Span } from "../../shared/base/span.ts";
import { applyChanges, type Change } from "./text-changes.ts";

const DIFF_TIMEOUT_MS = 1000;

/** Returns the formatted text, or undefined if `text` has a syntax error. */
export type Format = (text: string) => string | undefined;

/**
 * Diffs two texts into changes of whole lines, most of them of a single line. Small changes keep the editor's cursor
 * and folds in place.
 */
export function lineChanges(before: string, after: string): Change[] {
  const [old, formatted] = [linesOf(before), linesOf(after)];
  // Compare lines without the characters that formatting changes, so that a re-indented line matches its original.
  const withoutStyle = (line: string) => line.replace(/[\s;,]/g, "").replaceAll("'", '"');
  const parts = diffArrays(old.map(withoutStyle), formatted.map(withoutStyle), { timeout: DIFF_TIMEOUT_MS });
  if (!parts) return [{ start: 0, end: before.length, text: after }];
  const changes: Change[] = [];
  let [offset, oldLine, newLine] = [0, 0, 0];
  let open: Change | undefined;
  for (const { added, removed, count } of parts) {
    if (!added && !removed) open = undefined;
    else if (!open) changes.push((open = { start: offset, end: offset, text: "" }));
    for (let left = count; left > 0; left--) {
      const [from, to] = [added ? "" : old[oldLine++]!, removed ? "" : formatted[newLine++]!];
      if (open) Object.assign(open, { end: offset + from.length, text: open.text + to });
      else if (from.replace(/\r\n?/, "\n") !== to.replace(/\r\n?/, "\n"))
        changes.push({ start: offset, end: offset + from.length, text: to });
      offset += from.length;
    }
  }
  return changes;
}

/**
 * Returns those of the changes from `before` to `formatted` that touch `range`, plus enough neighbouring changes to
 * keep the code's meaning: a bracket that the formatter opens inside the range may close below it. A choice of changes
 * is tested by applying it and formatting the result, which gives `formatted` only if the meaning is unchanged.
 */
export function changesInRange(before: string, formatted: string, range: Span, format: Format): Change[] {
  const all = lineChanges(before, formatted);
  const touches = ({ start, end }: Change) =>
    start === end
      ? range.start <= start && start <= range.end
      : start < Math.max(range.end, range.start + 1) && range.start < end;
  let [first, last] = [all.findIndex(touches), all.findLastIndex(touches)];
  if (first < 0) return [];
  let formattedTwice: string | undefined;
  const keepsProgram = (changes: Change[]) => {
    const again = format(applyChanges(before, changes));
    // The formatter is not always idempotent, so also accept the result of formatting twice.
    return again !== undefined && (again === formatted || again === (formattedTwice ??= format(formatted)));
  };
  for (let step = 1; first > 0 || last < all.length - 1; step *= 2) {
    [first, last] = widenToBalanced(all, before, first, last);
    const [wider, longer] = [Math.max(0, first - step), Math.min(all.length - 1, last + step)];
    const tries =
      step === 1
        ? [
            [first, last],
            [first, longer],
            [wider, last],
          ]
        : [
            [first, longer],
            [wider, last],
          ];
    const found = tries.map(([from, to]) => all.slice(from, to! + 1)).find(keepsProgram);
    if (found) return found;
    [first, last] = [wider, longer];
  }
  return all;
}

/** Widens the index range `first` to `last` until the brackets that its changes add and remove are balanced. */
function widenToBalanced(all: Change[], before: string, first: number, last: number): [number, number] {
  const depthOf = (text: string) => text.replace(/[^([{]/g, "").length - text.replace(/[^)\]}]/g, "").length;
  let depth = 0;
  const depths = all.map(({ start, end, text }) => (depth += depthOf(text) - depthOf(before.slice(start, end))));
  while (first > 0 && depths[first - 1] !== 0) first--;
  while (last < all.length - 1 && depths[last] !== 0) last++;
  return [first, last];
}

function linesOf(text: string): string[] {
  return text.match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g) ?? [];
}
