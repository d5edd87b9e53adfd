// A short sweep on real packages. `npm run sweep` makes a long one on any project.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Sandbox } from "../support/sandbox.js";
import { writeRealProject } from "../sweep/real-project.js";
import { sweep } from "../sweep/sweep.js";

const EDITS = 120;
const FEWEST = { format: 20, quickfix: 18, refactor: 18, source: 10, rename: 10, "auto-import": 12, move: 3 };

for (const [engine, seed] of [
  ["native", 1],
  ["classic", 2],
]) {
  test(`no edit of the ${engine} engine does a harm that TypeScript would not`, async () => {
    const results = await Sandbox.use(async (sandbox) => {
      await writeRealProject(sandbox);
      return sweep(sandbox, { engine, seed, edits: EDITS });
    });
    for (const [kind, fewest] of Object.entries(FEWEST)) {
      assert(results.counts[kind].applied >= fewest, `Too few edits of the kind ${kind}:\n${results.summary}`);
    }
    const ours = results.findings.filter(({ isOurs }) => isOurs).map(({ text }) => text);
    assert(ours.length === 0, [results.summary, ...ours.slice(0, 5)].join("\n\n"));
  });
}
