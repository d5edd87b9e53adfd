import type { CodeAction, CodeActionParams, Diagnostic } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { printable } from "../../shared/base/problem.ts";
import type { OpenDocument } from "../analysis/documents.ts";
import { wantsKind } from "../engine/engine.ts";
import { type Fix, LINT_SOURCE, type LintFinding } from "../lint/finding.ts";
import { safeChanges } from "../lint/fixing.ts";
import { isTypeAware } from "../lint/rule-names.ts";
import { unlessRefused } from "../text/file-edit.ts";
import { rangeIn } from "../text/ranges.ts";
import type { Snapshot } from "./snapshot.ts";

export const FIX_ALL_LINT = "source.fixAll.urlsense";
const WARNING = 2;

/**
 * Returns a document's lint diagnostics. Usually these are the latest known findings, and the editor is told when newer
 * ones arrive. An editor that pulls diagnostics but supports no refresh request cannot be told, so for that editor this
 * waits for the linter.
 */
export async function lintDiagnostics(snapshot: Snapshot, document: OpenDocument): Promise<Diagnostic[]> {
  const { client, services } = snapshot;
  if (client.pullsDiagnostics && !client.capabilities.workspace?.diagnostics?.refreshSupport)
    await services.lint.current(document);
  const findings = services.lint.toShow(document);
  const lines = findings.length ? snapshot.textOf(document) : undefined;
  return findings.map((finding) => diagnosticOf(snapshot, lines!, finding));
}

/** Returns the lint actions for a range: those that fix findings, and those that add ignore comments. */
export async function lintActions(
  snapshot: Snapshot,
  { textDocument, range, context }: CodeActionParams,
): Promise<{ fixes: CodeAction[]; ignoring: CodeAction[] }> {
  const document = snapshot.analysis.documents.get(textDocument.uri);
  const fixesAll = context.only !== undefined && wantsKind(context.only, FIX_ALL_LINT);
  const asked = context.diagnostics.filter(({ source }) => source === LINT_SOURCE);
  if (!document || (!fixesAll && !asked.length)) return { fixes: [], ignoring: [] };
  const findings = await snapshot.services.lint.current(document);
  const lines = snapshot.textOf(document);
  const toAction = ({ title, changes }: Fix, more: Partial<CodeAction>): CodeAction[] => {
    const edit = unlessRefused(() =>
      snapshot.editBuilder.workspaceEdit([{ file: document.file, before: lines.getText(), changes }]),
    );
    return edit ? [{ title: printable(title), ...more, edit }] : [];
  };
  const isAsked = ({ rule, start, end }: LintFinding) =>
    asked.some(({ code, range: own }) => code === rule && lines.offsetAt(own.start) === start) ||
    (start <= lines.offsetAt(range.end) && lines.offsetAt(range.start) <= end);
  const quick = (wantsKind(context.only, "quickfix") ? findings.filter(isAsked) : []).flatMap((finding) =>
    (finding.fixes ?? []).flatMap((fix) =>
      toAction(fix, { kind: "quickfix", diagnostics: [diagnosticOf(snapshot, lines, finding)] }).map((action) => ({
        action,
        fix,
      })),
    ),
  );
  const unique = [...new Map(quick.map((each) => [JSON.stringify(each.fix), each])).values()];
  const all = { title: "Fix all lint findings that have a safe fix", changes: safeChanges(findings) };
  return {
    fixes: [
      ...unique.flatMap(({ action, fix }) => (fix.isIgnoring ? [] : action)),
      ...(fixesAll ? toAction(all, { kind: FIX_ALL_LINT }) : []),
    ],
    ignoring: unique.flatMap(({ action, fix }) => (fix.isIgnoring ? action : [])),
  };
}

function diagnosticOf({ client }: Snapshot, lines: TextDocument, finding: LintFinding): Diagnostic {
  const { rule, message } = finding;
  const href = isTypeAware(rule)
    ? `https://typescript-eslint.io/rules/${rule}`
    : `https://docs.deno.com/lint/rules/${rule}`;
  const { codeDescriptionSupport } = { ...client.text.publishDiagnostics, ...client.text.diagnostic };
  return {
    range: rangeIn(lines, finding),
    severity: WARNING,
    code: rule,
    codeDescription: codeDescriptionSupport ? { href } : undefined,
    source: LINT_SOURCE,
    message: printable(message),
  };
}
