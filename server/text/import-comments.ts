/**
 * Keeps comments attached to their import. When TypeScript sorts imports or adds one, it leaves comments where they
 * were, so a `@ts-types` or `@ts-ignore` comment can end up applying to a different import.
 */
import { type MediaType, withoutExtension } from "../../shared/base/media-type.ts";
import type { Span } from "../../shared/base/span.ts";
import type { Import } from "../../shared/syntax/import.ts";
import { layoutOf } from "../../shared/syntax/scan.ts";
import { bindingsOf } from "../../shared/syntax/scan-statement.ts";
import { isForWholeFile } from "./file-header.ts";
import {
  applyChanges,
  type Change,
  compose,
  containsSpan,
  insertedSpans,
  lineEndOf,
  spanAfter,
} from "./text-changes.ts";

const FOR_NEXT_LINE =
  /^\/[/*]+\s*(@(ts|deno)-types|@ts-(ignore|expect-error)|(deno-(lint|fmt)|prettier|biome|dprint)-ignore(?![-\w])|(es|ox)lint-disable-next-line)/i;

interface Comment extends Span {
  text: string;
}

interface Statement extends Span {
  found: Import;
  keyword: string;
  names: string[];
  /** The comments on the lines directly above the statement. `beside` is the comment after it on the same line. */
  above: Comment[];
  beside?: Comment;
}

/** Returns `changes` combined with further changes that move each displaced comment back to its import. */
export function keepCommentsWithImports(before: string, changes: Change[], mediaType: MediaType): Change[] {
  const old = readImports(before, mediaType).statements.map((statement, index) => ({
    ...statement,
    above: index ? statement.above : withoutHeader(statement, before),
  }));
  if (!old.some(({ above, beside }) => above.length || beside)) return changes;
  const after = applyChanges(before, changes);
  const { statements, comments } = readImports(after, mediaType);
  const inserted = insertedSpans(changes);
  const lineEnd = lineEndOf(before);
  const successors = old.map((statement) => successorOf(statement, statements, changes));

  // The comments that are already matched to an import, and so cannot be another import's displaced comment.
  const taken = new Set<Comment>();
  const takeDisplaced = (comment: Comment) => {
    const mapped = spanAfter(changes, comment);
    const isCopy = (each: Comment) => isSame(each, comment) && inserted.some((span) => containsSpan(span, each));
    const displaced = comments.find(
      (each) => !taken.has(each) && (mapped ? each.start === mapped.start : isCopy(each)),
    );
    if (displaced) taken.add(displaced);
    return displaced ? [displaced] : [];
  };
  const inPlace = old.map((statement, index) => {
    const { above = [], beside, found } = successors[index] ?? {};
    const matches = statement.above.map((comment) => above.find((each) => isSame(each, comment)));
    const isAbove = matches.every(Boolean) && (!statement.found.types || found?.types !== undefined);
    const isBeside = !statement.beside || (beside !== undefined && isSame(beside, statement.beside));
    for (const comment of [...(isAbove ? matches : []), statement.beside && isBeside ? beside : undefined])
      if (comment) taken.add(comment);
    return { isAbove, isBeside };
  });

  const corrections: Change[] = [];
  const putAbove = ({ start, found, above }: Statement, moved: Comment[]) => {
    // A types directive (`@ts-types` or `@deno-types`) works only as the last comment before its import, so insert
    // other comments above the directive.
    const directive = found.types && above.at(-1);
    const at = directive && taken.has(directive) && !moved.some(isTypesDirective) ? directive.start : start;
    const lead = after.slice(after.lastIndexOf("\n", at - 1) + 1, at);
    const indent = /^[ \t]*/.exec(lead)![0];
    const text = moved.map((comment) => comment.text + lineEnd + indent).join("");
    corrections.push({ start: at, end: at, text: lead.trim() ? lineEnd + indent + text : text });
  };
  for (const [index, statement] of old.entries()) {
    const [successor, { isAbove, isBeside }] = [successors[index], inPlace[index]!];
    if (!isAbove) {
      // If the import was removed, remove only the comments about that import. A section heading stays.
      const own = statement.above.filter(
        (each) => successor || FOR_NEXT_LINE.test(each.text) || mentions(each, statement),
      );
      for (const { start, end } of own.flatMap(takeDisplaced))
        corrections.push({ start, end: end + /^[ \t]*(\r?\n[ \t]*)?/.exec(after.slice(end))![0].length, text: "" });
      const receiver = successor ?? nextOwnerOfDirective(statement, statements);
      if (receiver) putAbove(receiver, successor ? own : own.slice(-1));
    }
    if (!isBeside && successor) {
      for (const { start, end } of takeDisplaced(statement.beside!))
        corrections.push({ start: after.slice(0, start).replace(/[ \t]+$/, "").length, end, text: "" });
      const at = successor.beside?.end ?? successor.end;
      // A line comment would swallow any code that follows on the line.
      const rest = /^[ \t]*([\r\n]|$)/.test(after.slice(at)) ? "" : lineEnd;
      corrections.push({ start: at, end: at, text: ` ${statement.beside!.text}${rest}` });
    }
  }
  return compose(before, changes, corrections);
}

/**
 * After code is moved from the text `origin` to a new file, copies the comments of its imports along. Returns the
 * changes to the new file's `text`.
 */
export function copyImportComments(origin: string, text: string, mediaType: MediaType): Change[] {
  const old = readImports(origin, mediaType).statements;
  const lineEnd = lineEndOf(origin);
  return readImports(text, mediaType).statements.flatMap((statement) => {
    const source = old.find((each) => isSameModule(each, statement) && sharesName(each, statement));
    if (!source) return [];
    const wanted = source === old[0] ? withoutHeader(source, origin) : source.above;
    const above = wanted.filter((comment) => !statement.above.some((each) => isSame(each, comment)));
    const { start, end } = statement;
    return [
      { start, end: start, text: above.map((comment) => comment.text + lineEnd).join("") },
      { start: end, end, text: source.beside && !statement.beside ? ` ${source.beside.text}` : "" },
    ];
  });
}

function readImports(text: string, mediaType: MediaType): { statements: Statement[]; comments: Comment[] } {
  const layout = layoutOf(text, mediaType);
  const comments = layout.comments.map((span) => ({ ...span, text: text.slice(span.start, span.end) }));
  const startsLine = ({ start }: Span) => !text.slice(text.lastIndexOf("\n", start - 1) + 1, start).trim();
  const statements = layout.imports.flatMap((found): Statement[] => {
    if (!found.statement) return [];
    const { start, end } = found.statement;
    const above: Comment[] = [];
    for (let index = comments.findLastIndex((each) => each.end <= start); index >= 0; index--) {
      const comment = comments[index]!;
      const gap = text.slice(comment.end, above[0]?.start ?? start);
      const isDirective = found.types !== undefined && containsSpan(comment, found.types);
      if (!isDirective && (!/^[ \t]*(\r?\n[ \t]*)?$/.test(gap) || !startsLine(comment))) break;
      above.unshift(comment);
    }
    const next = comments.find((each) => each.start >= end);
    const beside = next && /^[ \t]*$/.test(text.slice(end, next.start)) ? next : undefined;
    const names = bindingsOf(text, found.statement).map(({ alias }) => alias);
    return [{ start, end, found, keyword: text.slice(start, start + 6), names, above, beside }];
  });
  return { statements, comments };
}

/**
 * Returns the comments above a file's first import, without the file's header. Comments at the top of a file are taken
 * as the header, unless they are directives for the next line or mention the import.
 */
function withoutHeader(statement: Statement, text: string): Comment[] {
  const { above } = statement;
  const isFirst = !text
    .slice(0, above[0]?.start)
    .replace(/^\ufeff?#!.*/, "")
    .trim();
  const isAboutImport = !isFirst || above.some((each) => each.text.startsWith("//") && mentions(each, statement));
  if (isAboutImport && !above.some((each) => isForWholeFile(each.text))) return above;
  return above.slice(above.findLastIndex((each) => !FOR_NEXT_LINE.test(each.text)) + 1);
}

function mentions({ text }: Comment, { names, found }: Statement): boolean {
  const module = withoutExtension(found.specifier.replace(/.*[/:]/, "")).replace(/@.*/, "");
  const words = new Set(text.match(/[\w$-]+/g));
  return [...names, module].some((name) => name !== "a" && words.has(name));
}

/**
 * Finds what an import `statement` became, among the statements after the changes (`now`). If the changes merge several
 * imports, those all have the same successor.
 */
function successorOf(statement: Statement, now: Statement[], changes: Change[]): Statement | undefined {
  const mapped = spanAfter(changes, statement.found);
  return (
    now.find(({ found }) => found.start === mapped?.start) ??
    now.find((each) => isSameModule(each, statement) && sharesName(each, statement))
  );
}

/**
 * Finds a remaining import of the same module to take over the types directive of a removed import. The directive gives
 * its types to the file's other imports of that module too, so it must not be removed with its import.
 */
function nextOwnerOfDirective(statement: Statement, now: Statement[]): Statement | undefined {
  const others = now.filter(({ found }) => found.specifier === statement.found.specifier);
  return statement.found.types && others.find((each) => !each.found.types);
}

function isSameModule(a: Statement, b: Statement): boolean {
  return a.keyword === b.keyword && a.found.specifier === b.found.specifier;
}

function sharesName(a: Statement, b: Statement): boolean {
  return a.names.some((name) => b.names.includes(name)) || (!a.names.length && !b.names.length);
}

function isSame(a: Comment, b: Comment): boolean {
  return a.text.replace(/\s+/g, "") === b.text.replace(/\s+/g, "");
}

function isTypesDirective({ text }: Comment): boolean {
  return /@(ts|deno)-types/i.test(text);
}
