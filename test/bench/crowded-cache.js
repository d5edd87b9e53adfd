import assert from "node:assert/strict";
import { writeEntry } from "../support/cache-layouts.js";
import { eventually } from "../support/eventually.js";
import { startAndDiagnose } from "./day.js";
import { Probe } from "./probe.js";
import { amount, judged, printTable } from "./report.js";
import { median, timed, turnAbout } from "./sampling.js";
import { generatedGraph } from "./workloads.js";

const SLOWDOWN_TARGET = 1.3;
const COMPLETION_TARGET_MS = 20;
const INDEXING_PATIENCE_MS = 120_000;
const PACKAGE_SIZE = 100;
const OTHER_ORIGINS = 20;

/**
 * Measures how a large cache slows urlsense down. The project is small, so that checking it does not hide that cost.
 */
export async function benchCrowdedCache(plan) {
  const project = generatedGraph(20);
  await project.use((bare, { entry }) =>
    project.use(async (crowded) => {
      crowd(crowded, plan.entries);
      const others = `${plan.entries.toLocaleString("en")} other entries`;
      // Completion runs first because it builds the cache's index, so that the lookups are timed with a full index.
      if (plan.engines.length > 0) await reportCompletion(crowded, entry, others, plan);
      await reportLookups({ bare, crowded }, entry, others, plan);
    }),
  );
}

/** Adds `entries` unrelated modules to the cache. Every second package is on the host that the project imports from. */
function crowd(sandbox, entries) {
  for (let index = 0; index < entries; index++) {
    const number = Math.floor(index / PACKAGE_SIZE);
    const origin = number % 2 === 0 ? sandbox.hosts.A.origin : `https://cdn${(number >> 1) % OTHER_ORIGINS}.test`;
    const url = `${origin}/package${number}@1.0.0/module${index % PACKAGE_SIZE}.ts`;
    writeEntry(sandbox.denoDir, url, `export const value = ${index};\n`);
  }
}

async function reportLookups(sandboxes, entry, others, { engines, runs }) {
  const { bare, crowded } = await turnAbout(Object.keys(sandboxes), runs, async (name) => {
    const sandbox = sandboxes[name];
    const probe = new Probe(sandbox.read(entry));
    const sample = await timeInfo(sandbox, probe.specifier);
    for (const engine of engines) {
      const { editor, elapsed } = await startAndDiagnose(sandbox, engine, entry, probe);
      sample[`start to first diagnostics, ${engine}`] = elapsed;
      await editor.quit();
    }
    return sample;
  });
  printTable("A crowded cache", [
    ["", "alone", others, "ratio"],
    ...Object.keys(bare).map((label) => [
      label,
      amount(bare[label], "ms"),
      amount(crowded[label], "ms"),
      judged(crowded[label] / bare[label], SLOWDOWN_TARGET),
    ]),
  ]);
}

async function timeInfo(sandbox, url) {
  let info;
  const lookUp = (subject) =>
    timed(
      () => sandbox.urlsense("info", "--json", subject),
      ({ status, stdout, stderr }) => {
        assert.equal(status, 0, stderr);
        info = JSON.parse(stdout);
        assert.deepEqual([info.url, info.filepath], [url, sandbox.hashedFile(url)]);
      },
    );
  return {
    "info, URL to file": await lookUp(url),
    "info, hashed file to URL": await lookUp(info.filepath),
    "info, read-only copy to URL": await lookUp(info.readablePath),
  };
}

async function reportCompletion(sandbox, entry, others, { engines, runs, edits }) {
  const { editor } = await startAndDiagnose(sandbox, engines[0], entry, new Probe(sandbox.read(entry)));
  const source = sandbox.read(entry);
  const cases = [
    ["origins", "https://", "cdn0.test"],
    ["an origin's packages", "$A/", "package0@1.0.0"],
    ["a package's files", "$A/package0@1.0.0/", "module7.ts"],
  ];
  const rows = [];
  for (const [label, typed, expected] of cases) {
    editor.change(entry, `${source}import "${typed}";\n`);
    const position = editor.range(entry, `import "${typed}|"`).start;
    const complete = () => editor.ask("completion", entry, position);
    const check = (answer) => {
      const offered = (answer?.items ?? answer ?? []).some((item) => item.label.includes(expected));
      assert(offered, `${expected} is not offered after ${typed}`);
    };
    const start = performance.now();
    await eventually(() => timed(complete, check), INDEXING_PATIENCE_MS);
    const first = performance.now() - start;
    const later = [];
    while (later.length < runs * edits) later.push(await timed(complete, check));
    rows.push([label, amount(first, "ms"), judged(median(later), COMPLETION_TARGET_MS, (ms) => amount(ms, "ms"))]);
  }
  await editor.quit();
  printTable(`Completion in a specifier, with ${others}`, [["", "first, with no index", "from then on"], ...rows]);
}
