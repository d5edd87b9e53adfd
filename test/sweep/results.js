import path from "node:path";
import { createPatch } from "diff";
import { rangeOfSpan } from "./text.js";

const DIFF_LINES = 120;
const COLUMNS = { applied: "applied", refused: "refused", theirs: "TypeScript's own", ours: "ours" };

function table(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => `${row[column]}`.length)));
  const pad = (cell, column) => `${cell}`[column === 0 ? "padEnd" : "padStart"](widths[column]);
  return rows.map((row) => row.map(pad).join("  ")).join("\n");
}

/** A sweep's counts and harmful edits. An edit is "ours" if any of its harms is urlsense's and not TypeScript's. */
export class Results {
  /** The harmful edits, as `{ isOurs, text }`. */
  findings = [];
  #refusals = new Map();
  #byCheck = new Map();

  constructor({ root, engine, seed, kinds }) {
    Object.assign(this, { root, engine, seed });
    this.counts = Object.fromEntries(kinds.map((kind) => [kind, { applied: 0, refused: 0, theirs: 0, ours: 0 }]));
  }

  total(column) {
    return Object.values(this.counts).reduce((sum, counts) => sum + counts[column], 0);
  }

  addRefusal(kind, reason) {
    this.counts[kind].refused++;
    this.#refusals.set(`${kind}: ${reason}`, (this.#refusals.get(`${kind}: ${reason}`) ?? 0) + 1);
  }

  /** `theirs` lists the `harms` that TypeScript causes too. An error response counts as an applied, harmful edit. */
  addEdit(edit) {
    const { kind, harms, theirs } = edit;
    this.counts[kind].applied++;
    if (harms.length === 0) return;
    const isOurs = theirs.length < harms.length;
    this.counts[kind][isOurs ? "ours" : "theirs"]++;
    for (const check of new Set(harms.map((harm) => harm.check))) {
      const counts = this.#byCheck.get(`${kind}: ${check}`) ?? { theirs: 0, ours: 0 };
      counts[harms.some((harm) => harm.check === check && !theirs.includes(harm)) ? "ours" : "theirs"]++;
      this.#byCheck.set(`${kind}: ${check}`, counts);
    }
    this.findings.push({ isOurs, text: this.#describe(edit, isOurs) });
  }

  get summary() {
    const columns = Object.keys(COLUMNS);
    const kinds = Object.entries(this.counts).map(([kind, counts]) => [kind, ...columns.map((each) => counts[each])]);
    const checks = [...this.#byCheck].sort().map(([name, { theirs, ours }]) => [name, theirs, ours]);
    return [
      table([["kind", ...Object.values(COLUMNS)], ...kinds, ["all", ...columns.map((each) => this.total(each))]]),
      table([["edits that fail a check", COLUMNS.theirs, COLUMNS.ours], ...checks]),
      ...[...this.#refusals].sort().map(([reason, count]) => `Refused ${count} times, ${reason}`),
    ].join("\n\n");
  }

  /** The summary and every harmful edit, ours first. */
  get report() {
    const findings = this.findings.toSorted((one, other) => other.isOurs - one.isOurs);
    return `${[this.summary, ...findings.map(({ text }) => text)].join("\n\n")}\n`;
  }

  #describe({ trial, file, original, text, proposal: { title, span }, changes, harms, theirs }, isOurs) {
    const name = (each) => path.relative(this.root, each);
    const diff = (each, before, after) => {
      const lines = createPatch(name(each), before, after, "", "", { context: 2 }).split("\n").slice(2);
      return lines.slice(0, DIFF_LINES).join("\n").replaceAll("\r", "␍") + (lines.length > DIFF_LINES ? "\n…" : "");
    };
    const place = span ? Object.values(rangeOfSpan(text, span)) : [];
    const range = place.map(({ line, character }) => `${line + 1}:${character + 1}`).join("-");
    const isConverted = text.includes("\r\n") && !original.includes("\r\n");
    const disturbed = isConverted ? text.replaceAll("\r\n", "\n") : text;
    return [
      `=== ${isOurs ? "Ours" : "TypeScript's own"}: ${title}`,
      `${name(file)} ${range}${isConverted ? " as CRLF" : ""}; --engine ${this.engine} --seed ${this.seed} --trial ${trial}`,
      ...harms.map((harm) => {
        const whose = theirs.includes(harm) ? "TypeScript's" : "ours";
        return `* ${harm.check} (${whose})${harm.file ? ` in ${name(harm.file)}` : ""}: ${harm.detail}`;
      }),
      ...(disturbed === original ? [] : ["The disturbance:", diff(file, original, disturbed)]),
      ...(changes.length > 0 ? ["The edit:"] : []),
      ...changes.map((change) => diff(change.file, change.before, change.after)),
    ].join("\n");
  }
}
