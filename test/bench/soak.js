import assert from "node:assert/strict";
import fs from "node:fs";
import { CancellationTokenSource } from "vscode-jsonrpc/node";
import { eventually } from "../support/eventually.js";
import { startAndDiagnose } from "./day.js";
import { Probe } from "./probe.js";
import { processTree, survivors } from "./process-tree.js";
import { amount, judged, printTable } from "./report.js";
import { median } from "./sampling.js";
import { generatedGraph } from "./workloads.js";

const MEMORY_TARGET = 1.2;
const SIDE_FILES = 8;
/** RequestCancelled, ContentModified and ServerCancelled: the valid error codes for an outdated request. */
const GAVE_UP = [-32800, -32801, -32802];

/** Simulates a long day of editing. Memory is compared at the end of the first tenth and at the end of the run. */
export async function benchSoak({ engines, operations }) {
  const rows = [];
  for (const engine of engines) {
    await generatedGraph(100).use(async (sandbox, { entry }) => {
      const probe = new Probe(sandbox.read(entry));
      const { editor } = await startAndDiagnose(sandbox, engine, entry, probe);
      const soak = new Soak(editor, entry, probe);
      const early = await soak.runUntil(operations / 10);
      const late = await soak.runUntil(operations);
      assert.equal(await editor.quit(), 0, "The server did not exit cleanly.");
      await eventually(() => assert.deepEqual(survivors(soak.pids), [], "Processes outlived the server."));
      assert.deepEqual(temporaryFiles(sandbox), [], "Temporary files were left.");
      const memory = [amount(early, "MB"), amount(late, "MB"), judged(late / early, MEMORY_TARGET)];
      rows.push([engine, String(soak.answered), String(soak.givenUp), ...memory]);
    });
  }
  printTable(`Soak of ${operations.toLocaleString("en")} operations: no stale answer, nothing left at exit`, [
    ["", "answered", "cancelled", "memory after a tenth", "at the end", "ratio"],
    ...rows,
  ]);
}

function temporaryFiles({ temp, stateDir, denoDir, workspace }) {
  const list = (folder) => (fs.existsSync(folder) ? fs.readdirSync(folder, { recursive: true }) : []);
  return [...list(temp), ...[stateDir, denoDir, workspace].flatMap(list).filter((file) => /\.te?mp\b/.test(file))];
}

class Soak {
  answered = 0;
  givenUp = 0;
  /** Every process that has been seen in the server's tree. */
  pids = new Set();
  #operations = 0;
  #round = 0;
  #stamp = 0;

  constructor(editor, entry, probe) {
    Object.assign(this, { editor, entry, probe });
  }

  /** Returns the resident memory at the end, as a median of a few rounds, since garbage collection makes it vary. */
  async runUntil(operations) {
    const resident = [];
    do {
      await this.#nextRound();
      if (this.#round % 20 !== 0 && operations - this.#operations > 100) continue;
      const tree = processTree(this.editor.connection.process.pid);
      for (const { pid } of tree) this.pids.add(pid);
      resident.push(tree.reduce((sum, member) => sum + member.resident, 0));
    } while (this.#operations < operations);
    return median(resident.slice(-10));
  }

  async #nextRound() {
    const round = ++this.#round;
    // Send requests that the next edit makes outdated. In every other round, the editor also cancels them.
    this.#edit();
    const cancellation = new CancellationTokenSource();
    const overtaken = this.#askAll(cancellation.token).map((answer) => answer.catch((error) => this.#gaveUp(error)));
    if (round % 2 === 0) cancellation.cancel();
    if (round % 5 === 0) this.#toggleSideFile(`side${(round / 5) % SIDE_FILES}.ts`);
    if (round % 50 === 0) this.#reconfigure(round / 50);
    this.#edit();
    await Promise.all([...overtaken, ...this.#askAll()]);
  }

  #edit() {
    this.#operations++;
    this.editor.change(this.entry, this.probe.text(++this.#stamp));
  }

  #askAll(token) {
    const { editor, entry, probe } = this;
    const asked = this.#stamp;
    const fresh = (stamp) => assert(stamp >= asked, `Version ${asked} got the answer for ${stamp}.`);
    const requests = [
      ["diagnostic", undefined, ({ items }) => fresh(probe.stampIn(items))],
      ["hover", "void |stamped", (hover) => fresh(Number(/stamped: (\d+)/.exec(JSON.stringify(hover))?.[1]))],
      ["completion", probe.place, (completion) => probe.checkCompletion(completion)],
    ];
    this.#operations += requests.length;
    return requests.map(async ([feature, place, check]) => {
      check(await editor.ask(feature, entry, place, {}, token));
      this.answered++;
    });
  }

  #gaveUp(error) {
    if (!GAVE_UP.includes(error.code)) throw error;
    this.givenUp++;
  }

  #toggleSideFile(name) {
    this.#operations++;
    if (this.editor.isOpen(name)) return this.editor.close(name);
    this.editor.write(name, this.probe.source);
    this.editor.open(name);
  }

  #reconfigure(turn) {
    this.#operations++;
    if (turn % 2 === 0) return this.editor.configure({ autoDownload: turn % 4 === 0 });
    const compilerOptions = { noImplicitReturns: turn % 4 === 1 };
    this.editor.write("deno.json", JSON.stringify({ lock: false, compilerOptions }));
  }
}
