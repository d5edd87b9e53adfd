/** The commands `update` and `migrate`. */
import path from "node:path";
import { memo } from "../../shared/base/memo.ts";
import { Downloader } from "../../shared/download/downloader.ts";
import { textOf } from "../../shared/files/content.ts";
import { canonicalPath } from "../../shared/files/paths.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { NotWrittenError, SavedFile, writeAll } from "../edits/on-disk.ts";
import { checkPlan, fileEditsOf } from "../packages/check-plan.ts";
import { isOutdated, packageReferencesOf, packagesOf } from "../packages/inventory.ts";
import { lockfileAdvice } from "../packages/lockfile-advice.ts";
import { planMigration } from "../packages/migrate.ts";
import type { Plan, Skipped } from "../packages/plan.ts";
import { planUpdates } from "../packages/update.ts";
import { applyChanges } from "../text/text-changes.ts";
import { openWorkspace, type ProjectOptions } from "./context.ts";
import { printDiff } from "./diff.ts";
import { printFindings } from "./findings.ts";
import { lineFinder } from "./outdated.ts";
import { filesAt, freshLookUp, mapEntriesUsedBy, projectFiles } from "./package-files.ts";
import { count, EXIT, note, print, printError, printWarning, safe, TERMINAL_LOG, UsageError } from "./terminal.ts";
import { failOnUnreadFiles } from "./unread-files.ts";

interface ChangeOptions extends ProjectOptions {
  latest?: boolean;
  pin?: boolean;
  force?: boolean;
  dryRun?: boolean;
}

const MAX_ERRORS_SHOWN = 5;
const MAX_LISTED = 3;

export async function update(names: string[], options: ChangeOptions): Promise<void> {
  const workspace = await openWorkspace(options);
  const files = projectFiles(workspace);
  const all = packageReferencesOf(workspace, files);
  const hasName = (name: string) => (reference: (typeof all)[number]) =>
    [reference.address.name, reference.address.id].includes(name);
  const unknown = names.find((name) => !all.some(hasName(name)));
  if (unknown)
    throw new UsageError(
      `This project does not import ${unknown}. Give the name of a package, such as zod or npm:zod.`,
    );
  const references = all.filter((reference) => !names.length || names.some((name) => hasName(name)(reference)));
  const packages = await packagesOf(workspace, references, freshLookUp(workspace));
  const target = options.pin ? "pin" : options.latest ? "latest" : "compatible";
  const plan = planUpdates(packages, target);
  await applyPlan(workspace, files, plan, options);

  const untouched = packages.filter(({ name }) => ![...plan.steps, ...plan.skipped].some((each) => each.name === name));
  const namesOf = (wanted: typeof untouched) => safe(wanted.map(({ name }) => name).join(", "));
  const outdatedWithinRange = untouched.filter(({ uses }) =>
    uses.some((use) => isOutdated({ ...use, latest: use[options.latest ? "latest" : "compatible"] })),
  );
  if (outdatedWithinRange.length && !options.pin)
    note(
      `The version ranges of ${namesOf(outdatedWithinRange)} already allow newer versions than those in the lockfile or the cache. To get them, run "deno update" or "urlsense cache --reload".`,
    );
  const withNewerLatest = packages.filter(
    ({ name, uses }) =>
      !plan.skipped.some((each) => each.name === name) &&
      uses.some(({ compatible, latest }) => isOutdated({ current: compatible, latest })),
  );
  if (withNewerLatest.length && target === "compatible")
    note(
      `Newer versions of ${namesOf(withNewerLatest)} are outside the compatible range. To update to them, use --latest.`,
    );
}

export async function migrate(paths: string[], options: ChangeOptions): Promise<void> {
  const workspace = await openWorkspace(options);
  const chosen = paths.length ? filesAt(workspace, paths) : projectFiles(workspace);
  const files = [...new Set([...projectFiles(workspace), ...chosen])];
  const references = packageReferencesOf(workspace, chosen);
  const entries = mapEntriesUsedBy(workspace, chosen).filter(({ address }) => address.prefix);
  if (entries[0])
    note(
      `Some imports are mapped by ${safe(path.relative(".", entries[0].file))}. To migrate its entries, pass that file as an argument too.`,
    );
  const migration = { workspace, files, lookUp: freshLookUp(workspace), downloader: new Downloader(workspace.sources) };
  await applyPlan(
    workspace,
    files,
    await planMigration(
      migration,
      references,
      paths.map((each) => canonicalPath(each)),
    ),
    options,
  );
}

/** Checks a plan, reports the rejected and skipped changes, and writes the rest or prints their diff. */
async function applyPlan(
  workspace: Workspace,
  files: string[],
  { steps, skipped }: Plan,
  { force, dryRun }: ChangeOptions,
): Promise<void> {
  if (steps.length) note(`Checking the project with ${count(steps.length, "package")} changed…`);
  const { accepted, rejected } = await checkPlan(workspace, steps, {
    files,
    log: TERMINAL_LOG,
    downloaderFor: (sources) => new Downloader(sources),
  });
  for (const { choice, errors } of rejected) {
    const texts = new Map(
      fileEditsOf(workspace, choice.edits).map(({ file, before, changes }) => [file, applyChanges(before, changes)]),
    );
    const shown = errors.slice(0, MAX_ERRORS_SHOWN);
    const textIn = (file: string) => texts.get(file) ?? textOf(workspace.disk.stat(file));
    printFindings(shown, textIn, undefined, process.stdout);
    const introduces = `introduces ${count(errors.length, "new error")}`;
    if (force) printWarning(`${choice.title} ${introduces}.`);
    else printError(`${choice.title} was not applied, because it ${introduces}. To apply it anyway, use --force.`);
  }
  printSkipped(workspace, skipped);
  if ((rejected.length && !force) || skipped.some(({ isFailure }) => isFailure)) process.exitCode = EXIT.problems;
  failOnUnreadFiles(workspace.disk);

  const applied = [...accepted, ...(force ? rejected.map(({ choice }) => choice) : [])];
  const edits = fileEditsOf(
    workspace,
    applied.flatMap((choice) => choice.edits),
  );
  const results = edits.map(({ file, before, changes }) => ({ file, before, after: applyChanges(before, changes) }));
  try {
    if (dryRun) for (const { file, before, after } of results) printDiff(file, before, after);
    else writeAll(results.map(({ file, before, after }) => new SavedFile(file).changed(before, after)));
  } catch (error) {
    if (!(error instanceof NotWrittenError)) throw error;
    process.exitCode = EXIT.problems;
    return printError(
      `No file was changed, because ${path.relative(".", error.file)} could not be written: ${error.message}.`,
    );
  }
  for (const { title } of applied) (dryRun ? note : print)(safe(title));
  note(
    applied.length ? `${dryRun ? "Would change" : "Changed"} ${count(edits.length, "file")}.` : "Nothing was changed.",
  );
  const advice = dryRun ? undefined : lockfileAdvice(workspace, edits);
  if (advice) note(advice);
}

function printSkipped(workspace: Workspace, skipped: Skipped[]): void {
  const lineOf = lineFinder(workspace);
  const byReason = new Map<string, Skipped[]>();
  for (const each of skipped) memo(byReason, each.reason, () => []).push(each);
  const abbreviated = (all: string[]) => {
    const unique = [...new Set(all)];
    return (
      unique.slice(0, MAX_LISTED).join(", ") +
      (unique.length > MAX_LISTED ? ` and ${unique.length - MAX_LISTED} more` : "")
    );
  };
  for (const [reason, group] of byReason) {
    const where = group.flatMap(({ references }) =>
      references.map((reference) => `${path.relative(".", reference.file)}:${lineOf(reference)}`),
    );
    const message = `Did not change ${abbreviated(group.map(({ name }) => name))} (${abbreviated(where)}): ${reason}`;
    if (group[0]!.isFailure) printError(message);
    else note(safe(message));
  }
}
