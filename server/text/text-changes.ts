/** Applies, compares and composes offset-based changes to one text. */
import type { Span } from "../../shared/base/span.ts";

/** Replaces a span with a text. */
export interface Change extends Span {
  text: string;
}

/**
 * Sorts changes in the order in which they apply. Insertions at the same offset keep their order, and come before a
 * replacement that starts there.
 */
export function sorted(changes: Change[]): Change[] {
  return changes.toSorted((a, b) => a.start - b.start || a.end - b.end);
}

export function applyChanges(text: string, changes: Change[]): string {
  let [result, done] = ["", 0];
  for (const change of sorted(changes)) {
    result += text.slice(done, change.start) + change.text;
    done = Math.max(done, change.end);
  }
  return result + text.slice(done);
}

/** Returns the single change that turns `before` into `after`, leaving out their common prefix and suffix. */
export function changeBetween(before: string, after: string): Change {
  const shorter = Math.min(before.length, after.length);
  let [start, tail] = [0, 0];
  while (start < shorter && before.charCodeAt(start) === after.charCodeAt(start)) start++;
  while (
    start + tail < shorter &&
    before.charCodeAt(before.length - 1 - tail) === after.charCodeAt(after.length - 1 - tail)
  )
    tail++;
  return { start, end: before.length - tail, text: after.slice(start, after.length - tail) };
}

/** Whether any two of the changes overlap. */
export function overlap(changes: Change[]): boolean {
  return sorted(changes).some((change, index, all) => index > 0 && change.start < all[index - 1]!.end);
}

/** Returns the span of each change's new text in the resulting text, in sorted order. */
export function insertedSpans(changes: Change[]): Span[] {
  let shift = 0;
  return sorted(changes).map(({ start, end, text }) => {
    const span = { start: start + shift, end: start + shift + text.length };
    shift += text.length - (end - start);
    return span;
  });
}

/** Maps a span into the text that results from `changes`. Returns undefined if a change touches the span's inside. */
export function spanAfter(changes: Change[], { start, end }: Span): Span | undefined {
  let shift = 0;
  for (const change of changes) {
    if (change.end <= start) shift += change.text.length - (change.end - change.start);
    else if (change.start < end) return undefined;
  }
  return { start: start + shift, end: end + shift };
}

export function containsSpan(outer: Span, inner: Span): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

/**
 * Returns changes to `text` that have the effect of applying `first` and then `second`. The offsets of `second` refer
 * to the text that results from `first`.
 */
export function compose(text: string, first: Change[], second: Change[]): Change[] {
  if (!second.length) return first;
  const middle = applyChanges(text, first);
  const inserted = insertedSpans(first);
  const parts = [
    ...sorted(first).map((change, index) => ({
      ...inserted[index]!,
      growth: change.text.length - (change.end - change.start),
    })),
    ...second.map(({ start, end }) => ({ start, end, growth: 0 })),
  ].sort((a, b) => a.start - b.start);
  // Merge parts that touch or overlap into one change.
  const groups: typeof parts = [];
  for (const part of parts) {
    const last = groups.at(-1);
    if (!last || part.start > last.end) groups.push({ ...part });
    else Object.assign(last, { end: Math.max(last.end, part.end), growth: last.growth + part.growth });
  }
  let shift = 0;
  return groups.map((group) => {
    const inside = second
      .filter((change) => containsSpan(group, change))
      .map((change) => ({ start: change.start - group.start, end: change.end - group.start, text: change.text }));
    const start = group.start - shift;
    shift += group.growth;
    return { start, end: group.end - shift, text: applyChanges(middle.slice(group.start, group.end), inside) };
  });
}

/** Returns the line ending that most lines of `text` have. */
export function lineEndOf(text: string): string {
  const count = (pattern: RegExp) => text.match(pattern)?.length ?? 0;
  const [crlf, lf] = [count(/\r\n/g), count(/(?<!\r)\n/g)];
  return crlf > lf ? "\r\n" : lf || !text.includes("\r") ? "\n" : "\r";
}

/**
 * Adapts changes to use the line endings of `text` and to leave its byte-order mark in place, and drops those that
 * change nothing. If `text` has no line break, the line ending is taken from `like`.
 */
export function matchLineEndings(text: string, changes: Change[], like = text): Change[] {
  const lineEnd = lineEndOf(/[\r\n]/.test(text) ? text : like);
  const first = text.startsWith("\ufeff") ? 1 : 0;
  return changes.flatMap((change) => {
    const [start, end] = [Math.max(change.start, first), Math.max(change.end, first)];
    const written = (change.start < first ? change.text.replace(/^\ufeff/, "") : change.text).replace(
      /\r\n?|\n/g,
      lineEnd,
    );
    // A change may begin or end between the `\r` and `\n` of a line ending, which an LSP position cannot express.
    const splits = (offset: number) => text[offset - 1] === "\r" && text[offset] === "\n";
    const whole = { start: splits(start) ? start - 1 : start, end: splits(end) ? end - 1 : end, text: written };
    return text.slice(whole.start, whole.end).replace(/\r\n?|\n/g, lineEnd) === written ? [] : [whole];
  });
}
