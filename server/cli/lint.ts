import path from "node:path";
import { LIMITS } from "../../shared/base/limits.ts";
import { isScript, mediaTypeOfName } from "../../shared/base/media-type.ts";
import { describeError, errorCode } from "../../shared/base/problem.ts";
import type { Span } from "../../shared/base/span.ts";
import { createModule } from "../../shared/modules/module.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { type Finding, findingAt } from "../analysis/check-files.ts";
import { programOf } from "../analysis/programs.ts";
import { NotWrittenError, SavedFile, writeAll } from "../edits/on-disk.ts";
import { Globals } from "../engine/globals.ts";
import { NoLinterError } from "../lint/binaries.ts";
import type { LintFinding, LintResult } from "../lint/finding.ts";
import { safeChanges } from "../lint/fixing.ts";
import { lintJob } from "../lint/job.ts";
import { Linter, LinterDied } from "../lint/linter.ts";
import { type Selection, selectionFor } from "../lint/selection.ts";
import { TypeAwareLinter } from "../lint/type-aware.ts";
import { textDocumentOf } from "../text/ranges.ts";
import { applyChanges, matchLineEndings } from "../text/text-changes.ts";
import { openWorkspace, type ProjectOptions } from "./context.ts";
import { report, type ReportOptions } from "./report.ts";
import { count, EXIT, printError, printWarning, TERMINAL_LOG, UsageError } from "./terminal.ts";
import { toolEntries } from "./tool-entries.ts";

type LintOptions = ProjectOptions & ReportOptions & { fix?: boolean; typeAware?: boolean };

/** Matches the lint rules that report code which the parser also rejects. */
const FINDS_SYNTAX_ERRORS =
  /^(jsx-no-unescaped-entities|no-(await-in-sync-fn|delete-var|dupe-args|dupe-class-members|invalid-regexp|octal|redeclare|with)|prefer-namespace-keyword)$/;
const CONCURRENT_FILES = 4;
/** Fixes are applied in several rounds, because one fix may enable another. */
const FIX_ROUNDS = 5;

export async function lint(paths: string[], options: LintOptions): Promise<void> {
  const workspace = await openWorkspace(options);
  const selections = selectionsAt(workspace, paths);
  const notRun = [...selections.values()].flatMap((each) => [...each.notRun, ...each.defaultsNotRun]);
  for (const sentence of new Set(notRun)) printWarning(sentence);
  try {
    const findings = await lintAll(workspace, selections, options);
    report(findings, `Linted ${count(selections.size, "file")}`, options);
    if (findings.length) process.exitCode = EXIT.problems;
  } catch (error) {
    if (!(error instanceof NoLinterError || error instanceof LinterDied)) throw error;
    printError(error.message);
    process.exitCode = EXIT.problems;
  }
}

function selectionsAt(workspace: Workspace, paths: string[]): Map<string, Selection> {
  const scripts = toolEntries(workspace, "lint", paths).filter(({ file }) => isScript(mediaTypeOfName(file)));
  if (!scripts.length)
    throw new UsageError(
      `There is no script to lint in ${paths.join(", ") || "this folder"}, or deno.json excludes it.`,
    );
  const files = scripts.map(({ file }) => file).filter((file) => !workspace.discovery.isInNodeProject(file));
  if (files.length < scripts.length)
    printWarning(
      `Skipped ${count(scripts.length - files.length, "file")} in a Node project, which uses its own linter.`,
    );
  return new Map(
    files.flatMap((file) => {
      const isTooLarge = workspace.disk.stat(file).size > LIMITS.moduleBytes;
      if (isTooLarge) printWarning(`${path.relative(".", file)} is too large to lint.`);
      const selection = isTooLarge ? undefined : selectionFor(workspace, file);
      return selection ? [[file, selection]] : [];
    }),
  );
}

async function lintAll(
  workspace: Workspace,
  selections: Map<string, Selection>,
  options: LintOptions,
): Promise<Finding[]> {
  const linter = new Linter();
  const forEachFile = async (run: (file: string, selection: Selection) => Promise<unknown>) => {
    const queue = selections.entries();
    const work = async () => {
      for (const [file, selection] of queue) {
        await run(file, selection).catch((error: unknown) => {
          if (error instanceof LinterDied) throw error;
          if (!(error instanceof NotWrittenError) && !errorCode(error))
            printError(`Linting ${file} failed: ${describeError(error)}`);
          else printError(`${path.relative(".", file)} was not changed: ${describeError(error)}.`);
          process.exitCode = EXIT.problems;
        });
      }
    };
    await Promise.all(Array.from({ length: CONCURRENT_FILES }, work));
  };
  const lintText = (file: string, text: string, selection: Selection, found: LintFinding[] = []) => {
    const module = createModule({ ...workspace.sources.modules.ofFile(file)!, text });
    const job = lintJob(workspace.projectOf(file), module, selection);
    return linter.lint({ ...job, found: [...job.found, ...found] });
  };
  try {
    if (options.fix) {
      await forEachFile(async (file, selection) => {
        await fix(new SavedFile(file), (text) => lintText(file, text, selection));
        workspace.disk.refresh(file);
      });
    }
    const typed = options.typeAware ? await typeAwareFindings(workspace, selections) : undefined;
    const findings: Finding[] = [];
    await forEachFile(async (file, selection) => {
      const { text } = new SavedFile(file);
      findings.push(...findingsOf(file, text, await lintText(file, text, selection, typed?.get(file))));
    });
    return findings;
  } finally {
    linter.dispose();
  }
}

async function fix(saved: SavedFile, lintText: (text: string) => Promise<LintResult>): Promise<void> {
  let { text } = saved;
  let result = await lintText(text);
  for (let round = 0; round < FIX_ROUNDS && !result.syntaxError; round++) {
    const changes = safeChanges(result.findings);
    if (!changes.length) break;
    const fixed = applyChanges(text, matchLineEndings(text, changes));
    result = await lintText(fixed);
    if (!result.syntaxError) text = fixed;
  }
  if (text !== saved.text) writeAll([saved.changed(saved.text, text)]);
}

function findingsOf(file: string, text: string, { findings, syntaxError }: LintResult): Finding[] {
  const lines = textDocumentOf(text);
  const rangeOf = ({ start, end }: Span) => ({ start: lines.positionAt(start), end: lines.positionAt(end) });
  const all = findings.map(({ rule, message, ...span }) => findingAt(file, rangeOf(span), "warning", rule, message));
  if (!syntaxError) return all;
  // Some rules report code that is also a syntax error, which should not be reported twice.
  const isReported = findings.some(({ rule }) => FINDS_SYNTAX_ERRORS.test(rule));
  return isReported
    ? all
    : [...all, findingAt(file, rangeOf(syntaxError), "error", "syntax-error", syntaxError.message)];
}

async function typeAwareFindings(
  workspace: Workspace,
  selections: Map<string, Selection>,
): Promise<Map<string, LintFinding[]>> {
  const { state } = workspace.sources.folders;
  const linter = new TypeAwareLinter(state);
  const files = [...selections.keys()];
  workspace.host = { roots: () => files };
  for (const project of workspace.projects) workspace.forget(project);
  const projects = () => new Set(files.map((file) => workspace.projectOf(file)));
  if ([...projects()].some(({ pendingDownloads }) => pendingDownloads.length))
    await (await import("./cache.ts")).download(workspace, files);
  const unresolved = [...projects()].flatMap(({ graph }) =>
    [...graph.nodes.values()].flatMap(({ resolvedImports }) =>
      resolvedImports.filter(({ resolution }) => resolution.problem && !resolution.target),
    ),
  );
  if (unresolved[0])
    printWarning(
      `${count(unresolved.length, "import")} did not resolve, such as "${unresolved[0].import.specifier}", so ` +
        `type-aware rules cannot see those types. To see why, run "urlsense check".`,
    );
  const globals = new Globals(state, TERMINAL_LOG);
  const findings = new Map<string, LintFinding[]>();
  try {
    for (const project of projects()) {
      const own = files.filter((file) => workspace.projectOf(file) === project);
      const rules = new Map(own.map((file) => [file, selections.get(file)!.typeAwareRules]));
      for (const [file, { found }] of await linter.lint(programOf(project, project.build, globals), rules))
        findings.set(file, found);
    }
    return findings;
  } finally {
    linter.dispose();
  }
}
