/** Preserves file headers: the leading comments that apply to a whole file, such as a licence or a `@jsx` pragma. */
import type { MediaType } from "../../shared/base/media-type.ts";
import type { Span } from "../../shared/base/span.ts";
import { layoutOf } from "../../shared/syntax/scan.ts";
import { type Change, lineEndOf } from "./text-changes.ts";

const PRAGMA = /<reference\s|@(jsx|ts-(no)?check)|-ignore-file|lint-disable(?!-)/i;
const ABOUT_FILE = /copyright|licen[cs]e|spdx|\(c\)|©|@(module|file|ts-self-types)/i;

/** Whether a comment is a pragma, a licence or other text that applies to the whole file. */
export function isForWholeFile(comment: string): boolean {
  return PRAGMA.test(comment) || ABOUT_FILE.test(comment);
}

/**
 * Shortens deletions so that they leave the file's header in place. TypeScript treats the header as a comment on the
 * first statement, and deletes both together.
 */
export function preserveHeader(before: string, changes: Change[], mediaType: MediaType): Change[] {
  const last = leadingComments(before, mediaType).findLast(({ start, end }) => {
    const comment = before.slice(start, end);
    if (/^\s*\n\s*\n/.test(before.slice(end, end + 200))) return true;
    // A doc comment directly above a declaration belongs to that declaration, even if it mentions a licence.
    return comment.startsWith("/**") ? PRAGMA.test(comment) : isForWholeFile(comment);
  });
  if (!last) return changes;
  const end = last.end + /^[ \t]*(\r?\n)?/.exec(before.slice(last.end, last.end + 200))![0].length;
  return changes.map((change) =>
    change.text === "" && change.start < end && end <= change.end ? { ...change, start: end } : change,
  );
}

/**
 * Prepends to a new file's `text` the pragmas of `origin`, the text that the code was moved from. The moved code may
 * depend on them.
 */
export function copyPragmas(origin: string, text: string, mediaType: MediaType): string {
  const comments = leadingComments(origin, mediaType).map(({ start, end }) => origin.slice(start, end));
  const missing = comments.filter((comment) => PRAGMA.test(comment) && !text.includes(comment));
  return missing.map((comment) => comment + lineEndOf(origin)).join("") + text;
}

function leadingComments(text: string, mediaType: MediaType): Span[] {
  const leading: Span[] = [];
  for (const comment of layoutOf(text, mediaType).comments) {
    const gap = text.slice(leading.at(-1)?.end ?? 0, comment.start);
    if (gap.replace(/^\ufeff?#!.*/, "").trim()) break;
    leading.push(comment);
  }
  return leading;
}
