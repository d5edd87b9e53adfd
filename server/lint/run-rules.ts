import { TextDocument } from "vscode-languageserver-textdocument";
import { withDenoRange } from "./deno-ranges.ts";
import { applyDirectives, directivesOf } from "./directives.ts";
import type { LintFinding, LintJob, LintResult } from "./finding.ts";
import { ignoreCommentFixes } from "./ignore-fixes.ts";
import { COMMENT_RULES } from "./rules/comments.ts";
import { DECLARATION_RULES } from "./rules/declarations.ts";
import { GLOBAL_RULES } from "./rules/globals.ts";
import { IMPORT_RULES } from "./rules/imports.ts";
import { JSX_RULES } from "./rules/jsx.ts";
import { NAME_RULES } from "./rules/names.ts";
import { SIGNATURE_RULES } from "./rules/signatures.ts";
import { type Rules, Source, spanOf } from "./rules/source.ts";
import { STATEMENT_RULES } from "./rules/statements.ts";
import { TYPE_RULES } from "./rules/types.ts";
import { UNUSED_RULES } from "./rules/unused.ts";

const OWN_RULES: Rules = {
  ...COMMENT_RULES,
  ...DECLARATION_RULES,
  ...GLOBAL_RULES,
  ...IMPORT_RULES,
  ...JSX_RULES,
  ...NAME_RULES,
  ...SIGNATURE_RULES,
  ...STATEMENT_RULES,
  ...TYPE_RULES,
  ...UNUSED_RULES,
};

/** Maps syntax errors to rules. The parser rejects the code that these rules look for, so its error is the finding. */
const ERRORS_OF_RULES: [message: RegExp, rule: string][] = [
  [/Did you mean `\{'[>}]'\}`/, "jsx-no-unescaped-entities"],
  [/regular expression/i, "no-invalid-regexp"],
  [/Delete of an unqualified identifier/, "no-delete-var"],
  [/`module`|'module' keyword/, "prefer-namespace-keyword"],
];

/**
 * Runs our own rules, adds their findings to those that other rules have already made (`job.found`), and applies the
 * file's ignore comments to them all.
 */
export function runRules(job: LintJob): LintResult {
  const source = new Source(job);
  const lines = TextDocument.create("", "", 0, job.text);
  const own = job.rules.flatMap((rule) =>
    [...(OWN_RULES[rule]?.(source) ?? [])].map(({ at, message, fix }): LintFinding => ({
      rule,
      ...spanOf(at),
      message,
      fixes: fix && [fix],
    })),
  );
  const syntaxError = source.syntaxError ?? job.syntaxError;
  const ofErrors = (syntaxError ? ERRORS_OF_RULES : []).flatMap(([pattern, rule]) =>
    job.rules.includes(rule) && pattern.test(syntaxError!.message) && !own.some((each) => each.rule === rule)
      ? [{ ...syntaxError!, rule }]
      : [],
  );
  const found = [...job.found.flatMap((finding) => withDenoRange(source, finding)), ...own, ...ofErrors].map(
    (finding: LintFinding) => ({
      ...finding,
      fixes: finding.fixes?.filter(({ changes }) => !changes.some((change) => source.hasCommentIn(change))),
      // Cut the range at the end of its first line, so that a long statement is not underlined in full.
      end: finding.start + job.text.slice(finding.start, finding.end).search(/(?<=\S\s*?)[\r\n]|$/),
    }),
  );
  const directives = directivesOf(source, lines);
  const findings = applyDirectives(source, directives, lines, found).sort((a, b) => a.start - b.start);
  for (const finding of job.offersIgnoring ? findings : [])
    finding.fixes = [...(finding.fixes ?? []), ...ignoreCommentFixes(source, directives, lines, finding)];
  return { findings, syntaxError };
}
