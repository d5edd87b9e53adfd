// Measures urlsense and Deno with lint switched on. The other parts of the benchmark have it off in both.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { startAndDiagnose } from "./day.js";
import { Probe } from "./probe.js";
import { PeakMemory } from "./process-tree.js";
import { printBesideDeno } from "./report.js";
import { timed, turnAbout } from "./sampling.js";

const METRICS = {
  start: { label: "start to first diagnostics", unit: "ms", targets: { native: 0.15 } },
  diagnostics: { label: "type errors after an edit", unit: "ms", targets: { native: 0.5 } },
  finding: { label: "type errors and a lint finding after an edit", unit: "ms", targets: {} },
  memory: { label: "peak memory with one file open", unit: "MB", targets: { native: 0.5 } },
};
const READING_MS = 2000;
const PATIENCE_MS = 30_000;

let stamp = Date.now() % 1_000_000;

export async function benchLint({ workloads, servers, runs, edits }) {
  for (const workload of workloads) {
    await workload.use(async (sandbox, { entry, title }) => {
      const probe = new Probe(sandbox.read(entry));
      const results = await turnAbout(servers, runs, async (server) => {
        const { editor, elapsed } = await startAndDiagnose(sandbox, server, entry, probe, ++stamp, { lint: true });
        const sample = { start: elapsed, diagnostics: [], finding: [] };
        await sleep(READING_MS);
        for (let round = 0; round < edits; round++) {
          const start = performance.now();
          const name = `unused${++stamp}`;
          const edit = () => editor.change(entry, `${probe.text(stamp)}const ${name} = 0;\n`);
          let answer;
          const ask = async () => (answer = await editor.diagnostics(entry));
          sample.diagnostics.push(
            await timed(
              () => (edit(), ask()),
              (found) => probe.checkDiagnostics(found, stamp),
            ),
          );
          while (!answer.some(({ code, message }) => code === "no-unused-vars" && message.includes(name))) {
            assert(performance.now() - start < PATIENCE_MS, "The lint finding did not come.");
            await sleep(2).then(ask);
          }
          sample.finding.push(performance.now() - start);
        }
        sample.memory = new PeakMemory(editor.connection.process.pid).sample();
        await editor.quit();
        return sample;
      });
      printBesideDeno(`With lint: ${title}`, METRICS, results);
    });
  }
}
