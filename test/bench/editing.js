import { eventually } from "../support/eventually.js";
import { Probe } from "./probe.js";
import { PeakMemory } from "./process-tree.js";
import { amount, judged, printBesideDeno, printTable } from "./report.js";
import { timed, turnAbout } from "./sampling.js";
import { generatedGraph } from "./workloads.js";

const METRICS = {
  start: { label: "start to first diagnostics", unit: "ms", targets: { native: 0.2, classic: 1 } },
  diagnostics: { label: "diagnostics after an edit", unit: "ms", targets: { native: 0.75 } },
  completion: { label: "completion after an edit", unit: "ms", targets: { native: 1 } },
  hover: { label: "hover after an edit's diagnostics", unit: "ms", targets: { native: 1 } },
  memory: { label: "peak memory", unit: "MB", targets: { native: 0.6 } },
};
const GROWTH = 10;
const START_PATIENCE_MS = 120_000;

export async function benchEditing(plan) {
  for (const workload of plan.workloads) {
    const { title, results } = await measure(workload, plan.servers, plan);
    printBesideDeno(`Editing: ${title}`, METRICS, results);
  }
}

/** The same shape of graph at two sizes, so that only the size differs. */
export async function benchGrowth(plan) {
  const sizes = [Math.ceil(plan.modules / GROWTH), plan.modules];
  const small = (await measure(generatedGraph(sizes[0]), plan.engines, plan)).results;
  const large = (await measure(generatedGraph(sizes[1]), plan.engines, plan)).results;
  for (const engine of plan.engines) {
    printTable(`Growth with the graph: ${engine}`, [
      ["", ...sizes.map((size) => `${size} modules`), "ratio"],
      ...Object.entries(METRICS).map(([metric, { label, unit }]) => {
        const [before, after] = [small[engine][metric], large[engine][metric]];
        return [label, amount(before, unit), amount(after, unit), judged(after / before, GROWTH)];
      }),
    ]);
  }
}

function measure(workload, servers, { runs, edits }) {
  return workload.use(async (sandbox, { entry, title }) => {
    const probe = new Probe(sandbox.read(entry));
    const results = await turnAbout(servers, runs, (server, { warmUp }) =>
      editingRun(sandbox, server, entry, probe, warmUp ? 1 : edits),
    );
    return { title, results };
  });
}

/** Starts a server and opens the entry. `elapsed` runs until its diagnostics are right. */
export async function startAndDiagnose(sandbox, engine, entry, probe) {
  const start = performance.now();
  const editor = await sandbox.startEditor({ engine });
  editor.connection.timeout = START_PATIENCE_MS;
  editor.open(entry, probe.text(0));
  await eventually(async () => probe.checkDiagnostics(await editor.diagnostics(entry), 0));
  return { editor, elapsed: performance.now() - start };
}

async function editingRun(sandbox, server, entry, probe, edits) {
  const { editor, elapsed } = await startAndDiagnose(sandbox, server, entry, probe);
  const memory = new PeakMemory(editor.connection.process.pid);
  memory.sample();
  const sample = { start: elapsed, diagnostics: [], hover: [], completion: [] };
  const position = editor.range(entry, probe.place).start;
  const context = { triggerKind: 2, triggerCharacter: "." };
  // The first completion of a name makes a server load what auto-import offers, as happens early in any real use.
  await editor.ask("completion", entry, editor.range(entry, "void |stamped").start);
  let stamp = 0;
  const afterEdit = (request) => () => {
    editor.change(entry, probe.text(++stamp));
    return request();
  };

  const steps = {
    diagnostics: [afterEdit(() => editor.diagnostics(entry)), (answer) => probe.checkDiagnostics(answer, stamp)],
    hover: [() => editor.ask("hover", entry, position), (answer) => probe.checkHover(answer)],
    completion: [
      afterEdit(() => editor.ask("completion", entry, position, { context })),
      (answer) => probe.checkCompletion(answer),
    ],
  };
  for (let round = 0; round < edits; round++) {
    for (const [metric, [action, check]] of Object.entries(steps)) sample[metric].push(await timed(action, check));
  }
  sample.memory = memory.sample();
  await editor.quit();
  return sample;
}
