// Times the typical actions of a working day on one server, and checks each response that it times.
import assert from "node:assert/strict";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { eventually } from "../support/eventually.js";
import { Probe } from "./probe.js";
import { PeakMemory, processorSeconds } from "./process-tree.js";
import { timed } from "./sampling.js";

/** The user reads before typing, and every server may use that time for background work. */
const READING_MS = 2000;
const BETWEEN_MOMENTS_MS = 300;
const IDLE_MS = 6000;
const START_PATIENCE_MS = 120_000;
const LONGEST_WORK_S = 30;
const REPEATS = 3;
const REST_MS = 1000;
const NOT_ASSIGNABLE = 2322;
const [INVOKED, AUTOMATIC] = [1, 2];

let stamps = Date.now() % 1_000_000;

/** Starts a server and opens the entry file. `elapsed` is the time until the file's diagnostics are correct. */
export async function startAndDiagnose(sandbox, engine, entry, probe, stamp = 0, settings = {}) {
  const start = performance.now();
  const editor = await sandbox.startEditor({ engine, settings });
  editor.connection.timeout = START_PATIENCE_MS;
  editor.open(entry, probe.text(stamp));
  await eventually(async () => probe.checkDiagnostics(await editor.diagnostics(entry), stamp));
  return { editor, elapsed: performance.now() - start };
}

/** `others` are files to open besides the entry. */
export async function workingDay(sandbox, server, { entry, others, source }, edits, isWarmUp) {
  const beside = (name) => path.posix.join(path.posix.dirname(entry), name);
  const probe = new Probe(`${source}\nimport { near } from "./bench_near.ts";\nexport const fromNear: 0 = near;\n`);
  let stamp = ++stamps;
  sandbox.write(beside("bench_near.ts"), "export const near = 0;\n");
  sandbox.write(entry, probe.text(stamp));
  const { editor, elapsed } = await startAndDiagnose(sandbox, server, entry, probe, stamp);
  const { pid } = editor.connection.process;
  const memory = new PeakMemory(pid);
  const sample = { start: elapsed };
  const time = async (metric, action, check) => (sample[metric] ??= []).push(await timed(action, check));
  const moment = (...parts) => sleep(BETWEEN_MOMENTS_MS).then(() => time(...parts));
  const edit = (more = "") => editor.change(entry, probe.text((stamp = ++stamps)) + more);
  const diagnostics = () => editor.diagnostics(entry);
  const areCurrent = (answer) => probe.checkDiagnostics(answer, stamp);
  const member = () => editor.range(entry, probe.place).start;
  const complete = () =>
    editor.ask("completion", entry, member(), { context: { triggerKind: 2, triggerCharacter: "." } });
  const offersMember = (answer) => probe.checkCompletion(answer);

  await sleep(READING_MS);
  await time(
    "firstCompletion",
    () => editor.ask("completion", entry, "void stam|ped"),
    (answer) => assert((answer.items ?? answer).some(({ label }) => label === "stamped")),
  );
  for (let round = 0; round < edits; round++) {
    await time("diagnostics", () => (edit(), diagnostics()), areCurrent);
    await time(
      "hover",
      () => editor.ask("hover", entry, member()),
      (answer) => probe.checkHover(answer),
    );
    await time("completion", () => (edit(), complete()), offersMember);
  }
  if (isWarmUp) return firstQuickFix(editor, entry, (edit(), stamp)).then(() => editor.quit());
  for (const other of others) {
    const number = ++stamps;
    const open = () => editor.open(other, `${sandbox.read(other)}\nexport const planted: 0 = ${number};\n`);
    await moment(
      "open",
      () => (open(), editor.diagnostics(other)),
      (answer) => assert(quotes(answer, number)),
    );
    editor.change(other, sandbox.read(other));
  }
  await sleep(READING_MS);
  sample.memory = memory.sample();
  for (const other of others.slice(0, REPEATS)) {
    await diagnostics();
    await moment("close", () => (editor.close(other), diagnostics()), areCurrent);
  }
  for (let round = 0; round < REPEATS; round++) {
    const number = ++stamps;
    const change = async () => {
      editor.write(beside("bench_near.ts"), `export const near = ${number};\n`);
      for (const start = Date.now(); !quotes(await diagnostics(), number);)
        assert(Date.now() - start < START_PATIENCE_MS, "The change on disk was not seen.");
    };
    await moment("dependency", change, () => {});
    await moment("addImport", () => (edit(`import * as again from "./bench_near.ts";\n`), diagnostics()), areCurrent);
    edit();
    await diagnostics();
    editor.save(entry);
    await time("afterSave", () => (edit(), complete()), offersMember);
    await sleep(REST_MS);
  }

  await workIsDone(pid);
  const before = processorSeconds(pid);
  await sleep(IDLE_MS);
  sample.idle = ((processorSeconds(pid) - before) * 100_000) / IDLE_MS;
  sample.quickFix = await firstQuickFix(editor, entry, stamp);
  await editor.quit();

  const again = await startAndDiagnose(sandbox, server, entry, probe, stamp);
  sample.quickFixAtRest = await firstQuickFix(again.editor, entry, stamp, { afterRest: true });
  await again.editor.quit();
  return sample;
}

/**
 * Waits until the server is idle. A save starts a check of the files that are not open, which must not be measured as
 * idle CPU use.
 */
async function workIsDone(pid) {
  for (let second = 0; second < LONGEST_WORK_S; second++) {
    const before = processorSeconds(pid);
    await sleep(1000);
    if (second > 2 && !(processorSeconds(pid) - before > 0.02)) return;
  }
}

/**
 * Times the first request for quick fixes. With `afterRest`, an automatic request comes first, like the one that VS
 * Code sends when the cursor rests on an error.
 */
async function firstQuickFix(editor, entry, stamp, { afterRest } = {}) {
  const isPlanted = ({ code, message }) => code === NOT_ASSIGNABLE && message.includes(`'${stamp}'`);
  const error = (await editor.diagnostics(entry)).find(isPlanted);
  const ask = (triggerKind) =>
    editor.ask("codeAction", entry, undefined, { range: error.range, context: { diagnostics: [error], triggerKind } });
  if (afterRest)
    await sleep(READING_MS)
      .then(() => ask(AUTOMATIC))
      .then(() => sleep(REST_MS));
  return timed(
    () => ask(INVOKED),
    (answer) => assert(answer.length > 0),
  );
}

function quotes(diagnostics, number) {
  return diagnostics.some(({ code, message }) => code === NOT_ASSIGNABLE && message.startsWith(`Type '${number}'`));
}
