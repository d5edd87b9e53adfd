import { workingDay } from "./day.js";
import { amount, judged, printBesideDeno, printTable } from "./report.js";
import { turnAbout } from "./sampling.js";
import { generatedGraph, supabaseFunctions } from "./workloads.js";

const inMs = (label, native) => ({ label, unit: "ms", targets: { native } });
const METRICS = {
  start: inMs("start to first diagnostics", 0.15),
  firstCompletion: inMs("the first completion of a name", 0.5),
  diagnostics: inMs("diagnostics after an edit", 0.5),
  completion: inMs("completion after an edit", 0.5),
  hover: inMs("hover after an edit's diagnostics", 0.75),
  addImport: inMs("diagnostics after adding an import", 0.5),
  afterSave: inMs("completion after a save", 0.5),
  open: inMs("opening a file", 0.5),
  close: inMs("diagnostics after closing a tab", 0.5),
  dependency: inMs("diagnostics after a dependency changed on disk", 0.5),
  quickFix: inMs("the first Ctrl+. on an error", 2),
  quickFixAtRest: inMs("the same, a second after the cursor came there", 2),
  memory: { label: "peak memory with the files open", unit: "MB", targets: { native: 0.5 } },
  idle: { label: "idle processor use", unit: "%", most: { native: 0.3 } },
};
const GROWTH = 10;

export async function benchEditing(plan) {
  for (const workload of plan.workloads) {
    const { title, results } = await measure(workload, plan.servers, plan);
    printBesideDeno(`Editing: ${title}`, METRICS, results);
  }
}

/** Measures each kind of project at two sizes, so that only the size differs. */
export async function benchGrowth(plan) {
  const shapes = [
    ["modules", generatedGraph, plan.modules],
    ["functions", supabaseFunctions, 100],
  ];
  for (const [noun, make, size] of shapes) {
    const sizes = [Math.ceil(size / GROWTH), size];
    const small = (await measure(make(sizes[0]), plan.engines, plan)).results;
    const large = (await measure(make(sizes[1]), plan.engines, plan)).results;
    for (const engine of plan.engines) {
      printTable(`Growth with the ${noun}: ${engine}`, [
        ["", ...sizes.map((each) => `${each} ${noun}`), "ratio"],
        ...Object.entries(METRICS).map(([metric, { label, unit, most }]) => {
          const [before, after] = [small[engine][metric], large[engine][metric]];
          return [label, amount(before, unit), amount(after, unit), most ? "" : judged(after / before, GROWTH)];
        }),
      ]);
    }
  }
}

function measure(workload, servers, { runs, edits }) {
  return workload.use(async (sandbox, { title, ...files }) => {
    const source = sandbox.read(files.entry);
    const results = await turnAbout(servers, runs, (server, { warmUp }) =>
      workingDay(sandbox, server, { ...files, source }, warmUp ? 1 : edits, warmUp),
    );
    return { title, results };
  });
}
