/** Creates the quick fixes that add an ignore comment. */
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { Change } from "../text/text-changes.ts";
import type { Directive } from "./directives.ts";
import type { Fix, LintFinding } from "./finding.ts";
import { isTypeAware } from "./rule-names.ts";
import type { Source } from "./rules/source.ts";

/** The rules that only a comment for the whole file can ignore. */
const ONLY_FOR_FILE = ["ban-unused-ignore", "ban-unknown-rule-code"];
/** Matches types directives, which must be the last comment before their import. */
const TYPES_COMMENT = /@(ts|deno)-types/;

export function ignoreCommentFixes(
  source: Source,
  directives: Directive[],
  lines: TextDocument,
  { rule, start }: LintFinding,
): Fix[] {
  const tool = isTypeAware(rule) ? "urlsense" : "deno";
  const { line } = lines.positionAt(start);
  const extend = (wanted: number | undefined) => {
    const known = directives.find((each) => each.tool === tool && each.line === wanted);
    return known && insertion(known.listEnd, ` ${rule}`);
  };
  const hasDenos = directives.some((each) => each.line === line);
  const above = lines.offsetAt({ line: tool !== "deno" && hasDenos ? line - 1 : line, character: 0 });
  const forLine = ONLY_FOR_FILE.includes(rule)
    ? undefined
    : (extend(line) ?? commentAt(source, above, `${tool}-lint-ignore ${rule}`));
  const top = /^\ufeff?(#!.*\r?\n)?/.exec(source.text)![0].length;
  const forFile = extend(undefined) ?? insertion(top, `// ${tool}-lint-ignore-file ${rule}\n`);
  return [
    ...(forLine ? [{ title: `Ignore ${rule} on this line`, changes: [forLine], isIgnoring: true }] : []),
    { title: `Ignore ${rule} in this file`, changes: [forFile], isIgnoring: true },
  ];
}

/**
 * Returns a change that inserts a comment line at `offset`, which is the start of a line. Returns undefined if the
 * comment would be inside a string, another comment or JSX text, or would separate a types directive from its import.
 */
function commentAt(source: Source, offset: number, words: string): Change | undefined {
  const { text, comments } = source;
  const isCut = ({ start, end }: { start: number; end: number }) => start < offset && offset < end;
  const previous = comments.findLast(({ end }) => end <= offset);
  const isAfterTypes = previous && TYPES_COMMENT.test(previous.value) && !text.slice(previous.end, offset).trim();
  if (isAfterTypes || [...comments, ...source.all("TemplateElement", "Literal")].some(isCut)) return undefined;
  // Between JSX tags a line comment would be rendered as text, and Deno does not read block comments as directives.
  if (source.all("JSXText").some(({ start, end }) => start < offset && offset <= end)) return undefined;
  return insertion(offset, `${/^[ \t]*/.exec(text.slice(offset, offset + 200))![0]}// ${words}\n`);
}

function insertion(offset: number, text: string): Change {
  return { start: offset, end: offset, text };
}
