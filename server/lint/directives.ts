/** Parses and applies ignore comments: `deno-lint-ignore` for the next line, and `deno-lint-ignore-file`. */
import type { Comment } from "oxc-parser";
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { Span } from "../../shared/base/span.ts";
import type { LintFinding } from "./finding.ts";
import { DENO_RULES, isTypeAware } from "./rule-names.ts";
import type { Source } from "./rules/source.ts";

/** Type-aware rules use `urlsense-lint-ignore`, because `deno lint` would report their names as unknown. */
const DIRECTIVE = /^(\s*(deno|urlsense)-lint-ignore(-file)?)(?=\s|$)(.*?)\s*(?:--.*)?$/s;

/**
 * The rules for which Deno reports some correct code that we do not report. An ignore comment for one of them is never
 * reported as unused, because `deno lint` may need it.
 */
const FINDS_LESS_THAN_DENO =
  /^(no-(unreachable|fallthrough|constant-condition|eval|empty-pattern|top-level-await|control-regex|invalid-regexp|global-assign|shadow-restricted-names)|verbatim-module-syntax|constructor-super|getter-return|react-rules-of-hooks)$/;

export interface Directive extends Span {
  tool: string;
  /** The zero-based line that the comment applies to, or undefined if it applies to the whole file. */
  line: number | undefined;
  rules: string[];
  /** The offset at which another rule's name can be inserted. */
  listEnd: number;
}

export function directivesOf({ comments, program, text }: Source, lines: TextDocument): Directive[] {
  const codeStart = program.body[0]?.range[0] ?? text.length;
  const all = comments.flatMap(({ type, value, start, end }: Comment): Directive[] => {
    const [, head, tool, isForFile, list] = DIRECTIVE.exec(value) ?? [];
    if (!tool || type !== "Line" || (isForFile && start > codeStart)) return [];
    const line = isForFile ? undefined : lines.positionAt(end).line + 1;
    const listEnd = start + "//".length + head!.length + list!.length;
    return [{ start, end, tool, line, rules: [...new Set(list!.split(/[\s,]+/).filter(Boolean))], listEnd }];
  });
  // Deno reads only the first `deno-lint-ignore-file` comment.
  const first = all.find(({ tool, line }) => tool === "deno" && line === undefined);
  return all.filter((each) => each.line !== undefined || each.tool !== "deno" || each === first);
}

/** Returns the findings that no ignore comment covers, plus the findings about the ignore comments themselves. */
export function applyDirectives(
  source: Source,
  directives: Directive[],
  lines: TextDocument,
  found: LintFinding[],
): LintFinding[] {
  const { rules, hasPlugins, syntaxError } = source.job;
  const forFile = directives.filter(({ line }) => line === undefined);
  if (forFile.some(({ tool, rules }) => tool === "deno" && !rules.length)) return [];
  const untagged = (rules.includes("ban-untagged-ignore") ? directives : [])
    .filter((directive) => !directive.rules.length)
    .map((at) => findingAt(at, "ban-untagged-ignore", "List the rules that this comment should ignore."));
  const used = new Set<string>();
  const remaining = [...found, ...untagged].filter(({ rule, start }) => {
    const { line } = lines.positionAt(start);
    // A `urlsense-lint-ignore` comment also applies if a `deno-lint-ignore` comment is between it and the code, because
    // Deno's comment must be directly above the code.
    const isAbove = (each: Directive) =>
      each.line === line ||
      (each.tool !== "deno" && each.line === line - 1 && directives.some((other) => other.line === line));
    const covering = [...forFile, ...directives.filter(isAbove)].find((each) => each.rules.includes(rule));
    if (covering) used.add(`${covering.start} ${rule}`);
    return !covering;
  });

  const isOff = (rule: string) => forFile.some((each) => each.rules.includes(rule));
  const named = directives.flatMap((at) => at.rules.map((rule) => ({ at, rule })));
  const unknown = named.filter(({ rule }) => !DENO_RULES.has(rule) && !isTypeAware(rule) && !hasPlugins);
  // After a syntax error some rules have not run, so unused comments cannot be detected.
  const unused = (syntaxError || source.syntaxError || isOff("ban-unused-ignore") ? [] : named).filter(
    ({ at, rule }) =>
      rules.includes(rule) &&
      !FINDS_LESS_THAN_DENO.test(rule) &&
      !used.has(`${at.start} ${rule}`) &&
      !(rule === "ban-unknown-rule-code" && unknown.length && at.line === undefined),
  );
  return [
    ...remaining,
    ...(rules.includes("ban-unknown-rule-code") && !isOff("ban-unknown-rule-code") ? unknown : []).map(({ at, rule }) =>
      findingAt(at, "ban-unknown-rule-code", `There is no rule "${rule}".`),
    ),
    // As in Deno, `ban-unused-ignore` runs whether or not the configuration enables it.
    ...unused.map(({ at, rule }) =>
      findingAt(at, "ban-unused-ignore", `This comment is unused: "${rule}" reports nothing here.`),
    ),
  ];
}

function findingAt({ start, end }: Span, rule: string, message: string): LintFinding {
  return { start, end, rule, message };
}
