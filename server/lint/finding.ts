/** The types of the messages between the server and the linter's process. */
import type { MediaType } from "../../shared/base/media-type.ts";
import type { Span } from "../../shared/base/span.ts";
import type { Change } from "../text/text-changes.ts";

/** The `source` of lint diagnostics in the editor. */
export const LINT_SOURCE = "urlsense-lint";

export interface Fix {
  title: string;
  changes: Change[];
  /** Whether the fix preserves the code's behaviour, so that it can be applied without review. */
  isSafe?: boolean;
  /** Whether the fix adds an ignore comment instead of changing the code. */
  isIgnoring?: boolean;
}

/**
 * A violation of a lint rule. It starts where Deno's finding would, because the start decides which ignore comment
 * covers it.
 */
export interface LintFinding extends Span {
  rule: string;
  message: string;
  fixes?: Fix[];
  /**
   * Of the ranges that oxlint reports for the finding, including the related ones, the one that starts last. For some
   * rules that is where Deno reports the finding: see `AT_LAST_SPAN` in deno-ranges.ts.
   */
  lastSpan?: Span;
}

export interface LintJob {
  file: string;
  text: string;
  mediaType: MediaType;
  rules: string[];
  /** The factory names that JSX uses implicitly. Undefined with the automatic runtime. */
  jsx?: { factory: string; fragment: string };
  /**
   * Whether `verbatimModuleSyntax` is on. An import whose names are all types then still runs its module, so a fix that
   * turns it into `import type` is not safe.
   */
  keepsImports: boolean;
  /** The findings of rules that ran elsewhere, such as in oxlint. The file's ignore comments apply to them too. */
  found: LintFinding[];
  /**
   * Whether the project has lint plugins, in which case an unknown name in an ignore comment may be a plugin's rule.
   */
  hasPlugins: boolean;
  /** Whether to add the fixes that ignore a rule on the line and in the file. */
  offersIgnoring: boolean;
  /** Set if oxlint could not parse the file. */
  syntaxError?: Span & { message: string };
}

export interface LintResult {
  findings: LintFinding[];
  /** Set if the file has a syntax error, in which case some rules have not run. */
  syntaxError?: Span & { message: string };
}
