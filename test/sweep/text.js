// Offsets, positions and counting. A span is `{ start, end }` in offsets.
import { TextDocument } from "vscode-languageserver-textdocument";

export const documentOf = (text) => TextDocument.create("", "", 0, text);

export function rangeOfSpan(text, { start, end }) {
  const document = documentOf(text);
  return { start: document.positionAt(start), end: document.positionAt(end) };
}

export function spanOfRange(text, { start, end }) {
  const document = documentOf(text);
  return { start: document.offsetAt(start), end: document.offsetAt(end) };
}

export const splice = (text, { start, end }, newText = "") => text.slice(0, start) + newText + text.slice(end);

export const lineEndOf = (text) => (text.includes("\r\n") ? "\r\n" : "\n");

/** Returns `items` minus `others`. Each of `others` removes at most one item with the same key. */
export function without(items, others, keyOf = (item) => item) {
  const counts = new Map();
  for (const key of others.map(keyOf)) counts.set(key, (counts.get(key) ?? 0) + 1);
  return items.filter((item) => {
    const left = counts.get(keyOf(item)) ?? 0;
    counts.set(keyOf(item), left - 1);
    return left <= 0;
  });
}

/** Shows where two texts, or two lists of words, begin to differ. */
export function firstDifference(before, after) {
  let index = 0;
  while (index < before.length && before[index] === after[index]) index++;
  const [width, glue] = typeof before === "string" ? [40, ""] : [8, " "];
  const excerpt = (whole) => JSON.stringify([...whole.slice(index, index + width)].join(glue));
  return `${excerpt(before)} became ${excerpt(after)}`;
}
