/** Type-checks a project with a plan's edits applied in memory, and accepts the edits that introduce no new error. */
import { isJavaScript, isScript, mediaTypeOfName } from "../../shared/base/media-type.ts";
import { memo } from "../../shared/base/memo.ts";
import { Problem } from "../../shared/base/problem.ts";
import { isHttp, parseModuleUrl } from "../../shared/base/url.ts";
import type { Downloader } from "../../shared/download/downloader.ts";
import { downloadFiles } from "../../shared/download/files.ts";
import { textOf } from "../../shared/files/content.ts";
import { Disk } from "../../shared/files/disk.ts";
import { referrerAt } from "../../shared/modules/module.ts";
import { isPage } from "../../shared/pages/page.ts";
import type { ModuleSources } from "../../shared/sources/module-sources.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { Analysis } from "../analysis/analysis.ts";
import { checkFiles, type Finding, findingAt, viewsOf } from "../analysis/check-files.ts";
import type { Log } from "../base/log.ts";
import type { FileEdit } from "../text/file-edit.ts";
import { rangeIn, textDocumentOf } from "../text/ranges.ts";
import { applyChanges } from "../text/text-changes.ts";
import { uriOfFile } from "../text/uris.ts";
import { type ReferenceEdit, resolveOrDownload, type Step } from "./plan.ts";

/**
 * TypeScript's error codes for importing a name that a module does not export. Such an import fails at run time, so
 * these errors count even in JavaScript that is not type-checked.
 */
const MISSING_EXPORT = [1192, 2305, 2459, 2460, 2613, 2614, 2724];

type Choice = Step["choices"][number];

export interface PlanCheck {
  accepted: Choice[];
  rejected: { choice: Choice; errors: Finding[] }[];
}

/** Groups edits by file, each group with the file's current text. */
export function fileEditsOf({ disk }: Workspace, edits: ReferenceEdit[]): FileEdit[] {
  const byFile = new Map<string, FileEdit>();
  for (const { file, start, end, text } of edits)
    memo(byFile, file, () => ({ file, before: textOf(disk.stat(file)) ?? "", changes: [] })).changes.push({
      start,
      end,
      text,
    });
  return [...byFile.values()];
}

/**
 * Returns which of a plan's choices can be applied. `files` are all files of the workspace, and the editor's text is
 * used for those that are open. The check uses a separate workspace and engine, so that the editor never shows
 * diagnostics for edits that are only being tested.
 */
export async function checkPlan(
  real: Workspace,
  steps: Step[],
  { files, log, downloaderFor }: { files: string[]; log: Log; downloaderFor(sources: ModuleSources): Downloader },
): Promise<PlanCheck> {
  if (!steps.length) return { accepted: [], rejected: [] };
  const workspace = real.on(new Disk());
  const { sources } = workspace;
  Object.assign(sources.allowList, {
    hosts: real.sources.allowList.hosts,
    allowsAll: real.sources.allowList.allowsAll,
  });
  for (const file of files) {
    const { openText } = real.disk.peek(file);
    if (openText !== undefined) workspace.disk.open(file, openText);
  }
  const analysis = new Analysis(workspace, log);
  try {
    const edited = steps.flatMap(({ choices }) => choices.flatMap(({ edits }) => edits.map(({ file }) => file)));
    analysis.programs.checksJavaScript = true;
    const checker = new EditChecker(real, analysis, downloaderFor(sources), affectedFiles(real, edited, files));
    return await choose(checker, steps);
  } finally {
    analysis.dispose();
  }
}

/**
 * Tries all steps (one for each package) together first, because some packages can only be updated together. If that
 * fails, tries each step on top of the steps accepted so far.
 */
async function choose(checker: EditChecker, steps: Step[]): Promise<PlanCheck> {
  const baseline = await checker.errorsWith([]);
  const newErrors = async (choices: Choice[]) => {
    const unmatched = baseline.map(keyOf);
    const found = await checker.errorsWith(choices.flatMap(({ edits }) => edits));
    return found.filter(
      (each) => !(unmatched.includes(keyOf(each)) && unmatched.splice(unmatched.indexOf(keyOf(each)), 1)),
    );
  };
  const first = steps.map(({ choices }) => choices[0]!);
  if (!(await newErrors(first)).length) return { accepted: first, rejected: [] };
  const accepted: Choice[] = [];
  const rejected = new Map<Step, PlanCheck["rejected"][number]>();
  for (const step of steps) {
    for (const choice of step.choices) {
      const errors = await newErrors([...accepted, choice]);
      if (errors.length) memo(rejected, step, () => ({ choice, errors }));
      else if (accepted.push(choice)) {
        rejected.delete(step);
        break;
      }
    }
  }
  // Some rejected steps may work only when applied together, and the attempt with all steps may have failed because of
  // a single bad step. So try the rejected steps together again, leaving out each in turn.
  const rest = [...rejected.values()];
  for (const culprit of rest.length > 2 ? rest : []) {
    const others = rest.filter((each) => each !== culprit).map(({ choice }) => choice);
    if (!(await newErrors([...accepted, ...others])).length)
      return { accepted: [...accepted, ...others], rejected: [culprit] };
  }
  return { accepted, rejected: rest };
}

function isChecked({ discovery, disk }: Workspace, file: string): boolean {
  if (!isPage(file) && !isJavaScript(mediaTypeOfName(file))) return true;
  const { checkJs } = discovery.assignmentOf(file).config.compilerOptions;
  return checkJs === true || /^\s*\/\/\s*@ts-check\b/m.test(textOf(disk.stat(file)) ?? "");
}

/**
 * Identifies an error across edits. It omits the message, which may contain a version, and the column, which shifts
 * with the length of a version.
 */
function keyOf({ file, line, code }: Finding): string {
  return `${file} ${isScript(mediaTypeOfName(file)) ? line : ""} ${code}`;
}

/** Returns the scripts and pages of each project that contains an edited file or may import one. */
function affectedFiles({ discovery }: Workspace, edited: string[], files: string[]): string[] {
  const configs = edited.map((file) => discovery.assignmentOf(file).config);
  return files.filter((file) => {
    if ((!isScript(mediaTypeOfName(file)) && !isPage(file)) || /\.min\.m?js$/.test(file)) return false;
    const { config, isExcluded, isDisabled } = discovery.assignmentOf(file);
    const isSameProject = configs.some(({ root, kind, platform }) =>
      platform ? platform === config.platform : root === config.root && kind === config.kind,
    );
    return (
      !isDisabled &&
      (edited.includes(file) ||
        (!isExcluded && (isSameProject || config.importMapFiles.some((map) => edited.includes(map.file)))))
    );
  });
}

/** Applies edits in memory to a separate workspace, and returns the errors that the project then has. */
class EditChecker {
  #appliedEdits: FileEdit[] = [];

  constructor(
    private readonly real: Workspace,
    private readonly analysis: Analysis,
    private readonly downloader: Downloader,
    private readonly files: string[],
  ) {}

  async errorsWith(edits: ReferenceEdit[]): Promise<Finding[]> {
    const { analysis, downloader } = this;
    const { workspace, documents } = analysis;
    for (const { file, before } of this.#appliedEdits) workspace.disk.open(file, before);
    this.#appliedEdits = fileEditsOf(this.real, edits);
    for (const { file, before, changes } of this.#appliedEdits)
      workspace.disk.open(file, applyChanges(before, changes));
    const scripts = this.files.flatMap((file) => {
      if (!isPage(file)) return workspace.urlOf(file) ? [] : [file];
      return documents.open(uriOfFile(file), "html", textOf(workspace.disk.stat(file)) ?? "").scripts;
    });
    workspace.host = { roots: () => scripts };
    for (const project of workspace.projects) workspace.forget(project);
    await downloadFiles(workspace, downloader, scripts);
    const unloadable = (await Promise.all(edits.map((edit) => this.#loadingProblem(edit)))).flat();
    const found = await checkFiles(analysis, viewsOf(analysis, scripts), new Set(scripts));
    // urlsense's own diagnostics count even if they are warnings, because losing an import's types is as bad as an
    // error.
    const serious = found.filter(
      ({ severity, code, file }) =>
        typeof code === "string" ||
        (severity === "error" && (MISSING_EXPORT.includes(code) || isChecked(workspace, file))),
    );
    const isReported = (finding: Finding) =>
      unloadable.some(({ file, line }) => file === finding.file && line === finding.line);
    return [...unloadable, ...serious.filter((finding) => !isReported(finding))];
  }

  /**
   * Returns an error if an edit's new specifier does not load. Comparing type errors would miss this if no script
   * imports the specifier, or if the old specifier failed with the same error.
   */
  async #loadingProblem(edit: ReferenceEdit): Promise<Finding[]> {
    const { file, loads } = edit;
    if (!loads || loads.endsWith("/")) return [];
    const { resolver } = this.analysis.workspace.projectOf(file);
    const url = isHttp(loads) ? parseModuleUrl(loads) : undefined;
    const problem = await resolveOrDownload(this.downloader, () =>
      url
        ? resolver.locator.remote.entry(url, { raw: true })
        : resolver.resolve({ specifier: loads }, referrerAt(file), "runtime").problem,
    );
    // An import map's entry for a package may be used only for its subpaths, so the package needs no main export.
    if (!(problem instanceof Problem) || (problem.code === "unknown-export" && !isScript(mediaTypeOfName(file))))
      return [];
    const range = rangeIn(textDocumentOf(textOf(this.real.disk.stat(file)) ?? ""), edit);
    return [findingAt(file, range, "error", "cannot-load", problem.message)];
  }
}
