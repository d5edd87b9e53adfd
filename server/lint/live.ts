import { memo } from "../../shared/base/memo.ts";
import type { Analysis } from "../analysis/analysis.ts";
import type { OpenDocument } from "../analysis/documents.ts";
import { ModuleView } from "../analysis/module-view.ts";
import { describeCrash, type Log } from "../base/log.ts";
import { changeBetween, spanAfter } from "../text/text-changes.ts";
import { NoLinterError } from "./binaries.ts";
import type { LintFinding, LintJob } from "./finding.ts";
import { lintJob } from "./job.ts";
import { Linter, LinterDied } from "./linter.ts";
import { type Selection, selectionFor } from "./selection.ts";
import { TypeAwareLinter } from "./type-aware.ts";

const DEATHS_TOLERATED = 3;
const IDLE_MS = 5 * 60_000;
/** A longer file is not linted: it is probably generated, and would get thousands of findings on each keystroke. */
const MAX_TEXT_LENGTH = 1_000_000;

interface Linted {
  text: string;
  found: LintFinding[];
}

interface State {
  /**
   * The last result of linting. `jobKey` is the serialized `LintJob` that produced it, without the text, and serves to
   * detect a change of rules or options.
   */
  linted?: Linted & { jobKey: string };
  /** The findings of the type-aware rules, from the last save. */
  typeAware?: Linted;
  running?: Promise<void>;
  /** A summary of the findings that were last sent to the editor. */
  shown?: string;
}

export interface LintListener {
  log: Log;
  warnOnce(message: string): void;
  /** Called when the findings that the editor shows for a document are out of date. */
  onChange(document: OpenDocument): void;
}

/**
 * Lints open documents in the background, so that type errors never wait for linting. The linter's process starts on
 * first use.
 */
export class LiveLint {
  readonly #states = new WeakMap<OpenDocument, State>();
  #linter: Linter | undefined;
  #typeAware: TypeAwareLinter | undefined;
  #idle: NodeJS.Timeout | undefined;
  #deaths = 0;
  #isOff = false;

  constructor(
    private readonly analysis: Analysis,
    private readonly listener: LintListener,
  ) {}

  /**
   * Returns the findings to show, without waiting. Until the current text has been linted, they are the previous
   * findings, with their ranges adjusted for the edits since.
   */
  toShow(document: OpenDocument): LintFinding[] {
    const found = this.#latest(document);
    this.#stateOf(document).shown = summaryOf(found);
    return found;
  }

  /** Waits until the current text has been linted, and returns its findings with their fixes. */
  async current(document: OpenDocument): Promise<LintFinding[]> {
    const state = this.#stateOf(document);
    for (;;) {
      const found = this.#latest(document);
      if (!state.running) return found;
      await state.running;
    }
  }

  /** Runs the type-aware rules on a document that was saved, if the `typeAwareLint` setting is on. */
  async saved(document: OpenDocument): Promise<void> {
    const { view, selection } = this.#subjectOf(document) ?? {};
    if (!view || !selection?.typeAwareRules.length) return;
    const { project, module } = view;
    try {
      this.#typeAware ??= new TypeAwareLinter(this.analysis.workspace.sources.folders.state);
      const program = this.analysis.programs.of(project, project.buildToCheck(module.file));
      const results = await this.#typeAware.lint(program, new Map([[module.file, selection.typeAwareRules]]));
      this.#stateOf(document).typeAware = results.get(module.file);
      this.#latest(document);
    } catch (error) {
      if (!(error instanceof NoLinterError || error instanceof LinterDied)) throw error;
      if (!this.#isOff) this.listener.warnOnce(error.message);
    }
  }

  dispose(): void {
    this.#isOff = true;
    this.#stop();
    this.#typeAware?.dispose();
  }

  #stateOf(document: OpenDocument): State {
    return memo(this.#states, document, (): State => ({}));
  }

  #subjectOf(document: OpenDocument): { view: ModuleView; selection: Selection } | undefined {
    const { analysis } = this;
    const { file, scripts } = document;
    const { discovery } = analysis.workspace;
    if (this.#isOff || !scripts.includes(file) || analysis.documents.containing(file) !== document) return undefined;
    const view = ModuleView.of(analysis, file);
    if (!view?.isEditable || view.module.text.length > MAX_TEXT_LENGTH || !discovery.isForDeno(file)) return undefined;
    const { lint, typeAwareLint } = discovery.settingsFor(file);
    const selection = lint ? selectionFor(analysis.workspace, file) : undefined;
    return selection && { view, selection: typeAwareLint ? selection : { ...selection, typeAwareRules: [] } };
  }

  /** Returns the latest known findings, and starts linting the current text unless that is done or in progress. */
  #latest(document: OpenDocument): LintFinding[] {
    const { view, selection } = this.#subjectOf(document) ?? {};
    if (!view || !selection) return [];
    for (const sentence of selection.notRun) this.listener.warnOnce(sentence);
    const state = this.#stateOf(document);
    const { text } = view.module;
    const job = { ...lintJob(view.project, view.module, selection), offersIgnoring: true };
    job.found.push(...mapFindings(state.typeAware, text).filter(({ rule }) => selection.typeAwareRules.includes(rule)));
    const jobKey = JSON.stringify({ ...job, text: undefined });
    if (state.linted?.text !== text || state.linted.jobKey !== jobKey)
      state.running ??= this.#lint(job).then((found) => {
        Object.assign(state, {
          running: undefined,
          linted: { text, jobKey, found: found ?? mapFindings(state.linted, text) },
        });
        if (summaryOf(this.#latest(document)) !== (state.shown ?? summaryOf([]))) this.listener.onChange(document);
      });
    return mapFindings(state.linted, text);
  }

  /**
   * Returns undefined if the text has a syntax error and no findings. The caller then keeps the previous findings, so
   * that they do not flicker while the user types.
   */
  async #lint(job: LintJob): Promise<LintFinding[] | undefined> {
    // Yield first, so that the type errors that were just computed are sent before linting starts.
    await new Promise((resolve) => setTimeout(resolve));
    if (this.#isOff) return [];
    try {
      if (!this.#linter?.isAlive) this.#linter = new Linter();
      clearTimeout(this.#idle);
      this.#idle = setTimeout(() => this.#stop(), IDLE_MS).unref();
      const { findings, syntaxError } = await this.#linter.lint(job);
      return syntaxError && !findings.length ? undefined : findings;
    } catch (error) {
      if (this.#isOff) return [];
      const isRetried = error instanceof LinterDied && ++this.#deaths < DEATHS_TOLERATED;
      if (!(error instanceof NoLinterError || error instanceof LinterDied)) {
        this.listener.log.error(`Linting ${job.file} failed: ${describeCrash(error)}`);
        return [];
      }
      this.listener.log.warn(error.message);
      if (isRetried) return this.#lint(job);
      this.#isOff = true;
      this.listener.warnOnce(
        error instanceof LinterDied ? `${error.message}. Linting is off until the server restarts.` : error.message,
      );
      return [];
    }
  }

  #stop(): void {
    clearTimeout(this.#idle);
    this.#linter?.dispose();
  }
}

function summaryOf(findings: LintFinding[]): string {
  return JSON.stringify(findings.map(({ rule, start, end, message }) => [rule, start, end, message]));
}

/**
 * Maps findings to their ranges in the edited `text`, and drops those that the edit touched. Fixes are dropped too,
 * because their offsets refer to the old text.
 */
function mapFindings(linted: Linted | undefined, text: string): LintFinding[] {
  if (!linted?.found.length || linted.text === text) return linted?.found ?? [];
  const edit = changeBetween(linted.text, text);
  return linted.found.flatMap(({ rule, message, ...span }) => {
    const moved = spanAfter([edit], span);
    // Also drop a finding if a word was typed directly before it: a word such as `await` may have fixed it.
    const mayBeFixed = edit.end === span.start && /\w *$/.test(edit.text);
    return moved && !mayBeFixed ? [{ rule, message, ...moved }] : [];
  });
}
