import { checkFormat, checkSameProgram } from "../checks/format.js";
import { mangleLines } from "../disturb.js";
import { lineEndOf, rangeOfSpan } from "../text.js";
import { answerOf, asWorkspaceEdit, showText } from "./ask.js";

const OPTIONS = { tabSize: 2, insertSpaces: true };
const ATTEMPTS = 4;

/** Mangles a few of `lines` in place, keeping their meaning. Returns `{ first, count }`, or undefined on failure. */
function mangleSomewhere(file, lines, random) {
  const before = lines.join("");
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const first = random.below(lines.length);
    const mangled = mangleLines(lines.slice(first, first + 1 + random.below(14)), random, lineEndOf(before));
    const after = lines.toSpliced(first, mangled.length, ...mangled).join("");
    if (after === before || checkSameProgram({ file, before, after }).length > 0) continue;
    lines.splice(first, mangled.length, ...mangled);
    return { first, count: mangled.length };
  }
  return undefined;
}

/**
 * Mangles two ranges, then formats the second: once whole, and once just one of its lines. The first range reveals
 * formatting that changes too much.
 */
export async function format(trial) {
  const { file, random, stage } = trial;
  const lines = trial.text.split(/(?<=\n)/);
  mangleSomewhere(file, lines, random);
  const place = mangleSomewhere(file, lines, random);
  if (!place) return [];
  const text = lines.join("");
  showText(trial, text);
  const offsetOf = (line) => lines.slice(0, line).join("").length;
  const mangled = { start: offsetOf(place.first), end: offsetOf(place.first + place.count) };
  const skipped = random.below(place.count);
  const part = { start: offsetOf(place.first + skipped), end: offsetOf(place.first + skipped + 1) };
  part.end = part.start + text.slice(part.start, part.end).trimEnd().length;
  const proposals = [];
  for (const span of [mangled, part]) {
    const params = { range: rangeOfSpan(text, span), options: OPTIONS };
    const { result, error } = await answerOf(stage.editor.ask("rangeFormatting", file, undefined, params));
    proposals.push({
      title: "Format the range",
      span,
      edit: asWorkspaceEdit(trial, result),
      error,
      check: (changes) => checkFormat(changes, mangled),
      isLocal: true,
      // The same tree has the same errors, unless a directive that hides one now covers other code.
      keepsErrors: !/@ts-(ignore|expect-error)/.test(text),
      request: { feature: "rangeFormatting", params },
    });
  }
  return proposals;
}
