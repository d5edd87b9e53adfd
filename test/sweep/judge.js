import fs from "node:fs";
import { harmOfError, newErrors } from "./checks/errors.js";
import { changesOf, checkLeaks, checkLineEnds, checkOverlaps, checkTargets, checkVersions } from "./checks/protocol.js";
import { readText } from "./project.js";
import { isScript } from "./syntax.js";

const REQUEST_FAILED = -32803;
const CHANGED_FILES_CHECKED = 4;
const OTHER_FILES_CHECKED = 3;

export const textsAfter = (changes) => changes.map(({ file, after }) => [file, after]);

/** Returns a function that reads a file's text before an edit: from `texts` if it is there, or else from disk. */
export const reader = (texts) => (file) => texts.get(file) ?? (fs.existsSync(file) ? readText(file) : "");

/** Returns the harms that can be found by comparing texts, without asking the server. */
export const checkTexts = (proposal, changes) => [...checkLineEnds(changes), ...proposal.check(changes)];

/** Applies the edits that the server proposes, and finds their harms. trials/ask.js describes a proposal. */
export class Judge {
  #originalErrors = new Map();

  /** `privateFolders` are the folders whose paths must not appear in an edit. */
  constructor({ stage, project, privateFolders }) {
    Object.assign(this, { stage, project, privateFolders });
  }

  /**
   * `asked` is the state in which the proposal was made: `{ file, texts, versions, random }`. Returns `{ refusal }`,
   * `{ changes, harms }`, or nothing if there is no edit.
   */
  async judge(proposal, asked) {
    const { edit, error } = proposal;
    if (error?.code === REQUEST_FAILED && error.message) return { refusal: error.message };
    if (error) return { changes: [], harms: [{ check: "error response", detail: error.message }] };
    if (!edit) return undefined;
    const textOf = reader(asked.texts);
    const foreign = checkTargets(edit, this.project.root);
    const unusable = foreign.length > 0 ? foreign : checkOverlaps(edit, textOf);
    if (unusable.length > 0) return { changes: [], harms: unusable };
    const changes = changesOf(edit, textOf);
    if (changes.length === 0 && !proposal.move) return undefined;
    const harms = [
      ...checkVersions(edit, asked.versions),
      ...checkLeaks(changes, this.privateFolders),
      ...checkTexts(proposal, changes),
    ];
    if (harms.length === 0 && proposal.keepsErrors) return { changes, harms };
    return { changes, harms: [...harms, ...(await this.#apply(proposal, changes, asked))] };
  }

  async #apply(proposal, changes, asked) {
    const { move, undo } = proposal;
    const moved = move?.moved ?? ((file) => file);
    const [found, harms] = [new Map(), []];
    const look = async () => {
      this.stage.show(new Map([...asked.texts, ...textsAfter(changes)].map(([file, text]) => [moved(file), text])));
      for (const file of this.#filesToCheck(proposal, changes, asked)) {
        found.set(file, await this.stage.errors(moved(file)));
      }
      if (move) return harms.push(...(await move.checkMoved()));
      // Resolve the new imports while the server has the edited text. Stock TypeScript needs their targets later.
      for (const { file, after } of changes) if (isScript(file)) await this.project.targetsOf(file, after);
    };
    await (move ? this.stage.whileMoved(move, look) : look());
    for (const [file, errors] of found) {
      harms.push(...(await this.#newAmong(errors, file, asked, undo)).map((error) => harmOfError(file, error)));
    }
    return harms;
  }

  /** Picks the file of the request, some changed files, and some unchanged files that depend on the changed ones. */
  #filesToCheck({ watched, isLocal }, changes, { file, random }) {
    const changed = changes.map((change) => change.file).filter(isScript);
    if (isLocal) return changed;
    const importers = changed.flatMap((each) => this.project.importersOf(each));
    const others = [...new Set(watched ?? importers)].filter((each) => each !== file && !changed.includes(each));
    // A common name is in many files by chance, so prefer the files that import a changed file.
    const near = others.filter((each) => importers.includes(each));
    const chosen = new Set([
      ...random.sample(near, OTHER_FILES_CHECKED - 1),
      ...random.sample(others, OTHER_FILES_CHECKED),
    ]);
    const count = watched ? OTHER_FILES_CHECKED : 1;
    return new Set([file, ...random.sample(changed, CHANGED_FILES_CHECKED), ...[...chosen].slice(0, count)]);
  }

  /**
   * Returns the errors that the edit caused: those in neither the original project nor the text that the trial broke on
   * purpose. Most files have no errors, and need no comparison.
   */
  async #newAmong(errors, file, asked, undo) {
    if (errors.length === 0) return [];
    // A new file's code comes from the file of the request, so compare with that file's errors.
    if (!this.project.scripts.has(file)) file = asked.file;
    if (!this.#originalErrors.has(file)) {
      this.stage.show();
      this.#originalErrors.set(file, await this.stage.errors(file));
    }
    const suspects = newErrors(this.#originalErrors.get(file), errors, undo);
    if (suspects.length === 0) return [];
    this.stage.show(asked.texts);
    return newErrors(await this.stage.errors(file), errors, undo).filter((error) => suspects.includes(error));
  }
}
