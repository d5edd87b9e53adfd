import path from "node:path";
import { Attribution } from "./attribution.js";
import { vary } from "./disturb.js";
import { Judge } from "./judge.js";
import { Project } from "./project.js";
import { Random } from "./random.js";
import { Results } from "./results.js";
import { Stage } from "./stage.js";
import { writeDenoTypes } from "./stock/options.js";
import { quickfix, refactor, source } from "./trials/actions.js";
import { autoImport } from "./trials/auto-import.js";
import { format } from "./trials/format.js";
import { move } from "./trials/move.js";
import { rename } from "./trials/rename.js";

/** For each kind of edit: its trial (see trials/ask.js) and its share of the edits. Moves are slowest to check. */
export const KINDS = {
  format: { propose: format, share: 8 },
  quickfix: { propose: quickfix, share: 7 },
  refactor: { propose: refactor, share: 7 },
  source: { propose: source, share: 4 },
  rename: { propose: rename, share: 4 },
  "auto-import": { propose: autoImport, share: 5 },
  move: { propose: move, share: 1 },
};

/** The sweep stops trying a kind of edit after this many rounds in a row without one. */
const BARREN_ROUNDS = 25;
const ROUNDS_IN_A_PACKAGE = 3;
const REQUEST_TIMEOUT_MS = 120_000;

/** Starts a server on the sandbox's workspace, and creates the objects that check its edits. */
export async function prepare(sandbox, engine) {
  // Turn off placeholders: a `$A` in a real project is ordinary text, not one of the sandbox's hosts.
  sandbox.expand = (text) => text;
  const editor = await sandbox.startEditor({ engine, settings: { autoDownload: false } });
  editor.connection.timeout = REQUEST_TIMEOUT_MS;
  const stage = new Stage(editor);
  const project = await Project.read(sandbox.workspace, stage);
  if (project.swept.length === 0) throw new Error("The workspace has no scripts.");
  return {
    stage,
    project,
    judge: new Judge({ stage, project, privateFolders: [sandbox.stateDir, sandbox.denoDir] }),
    attribution: new Attribution({ sandbox, stage, project, engine, denoTypes: await writeDenoTypes(sandbox) }),
  };
}

/**
 * Requests about `edits` edits at random positions in the sandbox's workspace, checks each for harm, and returns the
 * `Results`. A trial depends only on the seed and its name, so passing a name as `trial`, such as `12.refactor.0`,
 * repeats just that trial.
 */
export async function sweep(sandbox, { engine, seed, edits, kinds = Object.keys(KINDS), trial }) {
  const parts = await prepare(sandbox, engine);
  const run = { ...parts, seed, results: new Results({ root: sandbox.workspace, engine, seed, kinds }) };
  await (trial ? runTrial(run, trial) : runRounds(run, kinds, edits));
  return run.results;
}

/** Each round stays in one file, as a user would, so that the engine needs no new program for each edit. */
async function runRounds(run, kinds, edits) {
  const shares = kinds.reduce((sum, kind) => sum + KINDS[kind].share, 0);
  const applied = (kind) => run.results.counts[kind].applied;
  const lastFruitful = Object.fromEntries(kinds.map((kind) => [kind, 0]));
  for (let round = 0; ; round++) {
    const isWanted = (kind) =>
      applied(kind) < (edits * KINDS[kind].share) / shares && round - lastFruitful[kind] < BARREN_ROUNDS;
    if (!kinds.some(isWanted)) return;
    for (const kind of kinds) {
      const [before, { share }] = [applied(kind), KINDS[kind]];
      for (let turn = 0; turn < share && applied(kind) - before < share && isWanted(kind); turn++) {
        await runTrial(run, `${round}.${kind}.${turn}`);
      }
      if (applied(kind) > before) lastFruitful[kind] = round;
    }
  }
}

/** Several rounds in a row stay in one package, since loading another takes as long as dozens of edits. */
function fileOfRound(project, seed, round) {
  const stay = Math.floor(round / ROUNDS_IN_A_PACKAGE);
  const folder = project.packageOf(new Random(seed, "package", stay).pick(project.swept));
  return new Random(seed, round).pick(project.swept.filter((file) => project.packageOf(file) === folder));
}

async function runTrial(run, name) {
  const { seed, stage, project, judge, attribution, results } = run;
  const [round, kind] = name.split(".");
  const file = fileOfRound(project, seed, round);
  const random = new Random(seed, name);
  const original = project.scripts.get(file);
  try {
    stage.editor.open(file, original);
    // Close the other files, because renames and moves must also find files that are not open.
    if (run.file !== file || kind === "rename" || kind === "move") stage.closeAllBut(file);
    run.file = file;
    const proposals = await KINDS[kind].propose({ file, text: vary(file, original, random), random, stage, project });
    const texts = new Map([[file, stage.text(file)]]);
    const versions = new Map([...stage.editor.documents].map(([uri, { version }]) => [uri, version]));
    for (const proposal of proposals) {
      const asked = { file, texts, versions, random };
      const verdict = await judge.judge(proposal, asked);
      if (verdict?.refusal) results.addRefusal(kind, verdict.refusal);
      if (!verdict?.harms) continue;
      const theirs = await attribution.typeScriptsOwn(proposal, asked, verdict);
      results.addEdit({ kind, trial: name, file, original, text: texts.get(file), proposal, theirs, ...verdict });
    }
  } catch (error) {
    error.stack = `In trial ${name}, in ${path.relative(project.root, file)}: ${error.stack}`;
    throw error;
  }
}
