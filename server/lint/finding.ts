/** What the server and the linter's process say to each other. */
import type { MediaType } from "../../shared/base/media-type.ts";
import type { Span } from "../../shared/base/span.ts";
import type { Change } from "../text/text-changes.ts";

/** The `source` of a finding in the editor. */
export const LINT_SOURCE = "urlsense-lint";

export interface Fix {
  title: string;
  changes: Change[];
  /** It keeps what the code does, so it may be applied without a look. */
  isSafe?: boolean;
  /** It writes an ignore comment. */
  isIgnoring?: boolean;
}

/** Its start is where Deno has it, since that decides which line an ignore comment goes above. */
export interface LintFinding extends Span {
  rule: string;
  message: string;
  fixes?: Fix[];
  /** The last of the further places that oxlint names. */
  later?: Span;
}

export interface LintJob {
  file: string;
  text: string;
  mediaType: MediaType;
  rules: string[];
  /** The names that JSX uses without writing them, unless the runtime is automatic. */
  jsx?: { factory: string; fragment: string };
  /** Under `verbatimModuleSyntax`, an import of nothing but types still runs its module. */
  keepsImports: boolean;
  /** Those of rules that run elsewhere. They pass through the file's ignore comments with the rest. */
  found: LintFinding[];
  /** With a plugin, any name in an ignore comment may be a rule's. */
  hasPlugins: boolean;
  /** Adds the fixes "ignore this line" and "ignore this file". */
  offersIgnoring: boolean;
  /** Set if oxlint could not read the file. */
  syntaxError?: Span & { message: string };
}

export interface LintResult {
  findings: LintFinding[];
  /** With this, some rules have not run. */
  syntaxError?: Span & { message: string };
}
