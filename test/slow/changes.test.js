// Tests that the caches never cause a wrong result: after any sequence of changes, a server must report the same
// diagnostics as a fresh one. ../warm-starts.test.js shows that the caches are used at all.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { it } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { eventually } from "../support/eventually.js";
import { Sandbox } from "../support/sandbox.js";
import { History } from "./history.js";

const FIRST_SEED = Number(process.env.CHANGES_SEED ?? 1);
const HISTORIES = Number(process.env.CHANGES_HISTORIES ?? 3);
const STEPS = 48;
const STEPS_BETWEEN_CHECKS = 6;
/** Downloads happen only as an explicit step, so that Deno's cache does not change while two servers are compared. */
const SETTINGS = { autoDownload: false };

for (let seed = FIRST_SEED; seed < FIRST_SEED + HISTORIES; seed++) {
  const engine = seed % 3 === 0 ? "classic" : "native";
  it(`history ${seed} leaves the ${engine} engine with the diagnostics of a fresh server`, () =>
    Sandbox.use(async (sandbox) => {
      const history = await History.begin(sandbox, seed, { engine, settings: SETTINGS });
      let errors = 0;
      const steps = engine === "classic" ? STEPS / 2 : STEPS;
      for (let step = 1; step <= steps; step++) {
        await history.step();
        if (step % STEPS_BETWEEN_CHECKS) continue;
        const now = await diagnosticsOf(history.editor, history.open);
        const fresh = await withEmptyState(sandbox, async () => {
          const editor = await sandbox.startEditor({ engine, settings: SETTINGS });
          for (const name of history.open.toReversed()) editor.open(name, history.editor.text(name));
          return diagnosticsOf(editor, history.open).finally(() => editor.quit());
        });
        assert.deepEqual(
          now,
          fresh,
          `After:\n${history.log.join("\n")}\n${JSON.stringify({ now, fresh }, undefined, 1)}`,
        );
        errors += Object.values(now).flat().length;
        if (engine === "classic") continue;
        const check = async () => (await sandbox.urlsense("check", "--json", "--cached-only", "--allow-import")).stdout;
        assert.equal(await check(), await withEmptyState(sandbox, check), `check after:\n${history.log.join("\n")}`);
      }
      assert(errors > 0, "The history has no error to compare.");
    }));
}

it("a server that is killed while it writes its state, or whose state is damaged, leaves nothing wrong", () =>
  Sandbox.use(async (sandbox) => {
    const options = { engine: "native", settings: SETTINGS };
    const history = await History.begin(sandbox, FIRST_SEED, options);
    await sandbox.urlsense("cache", "--allow-import", ".");
    const expected = await withEmptyState(
      sandbox,
      async () => (await history.restart(), diagnosticsOf(history.editor, history.open)),
    );
    const kept = path.join(sandbox.stateDir, "derived-1");
    fs.mkdirSync(path.join(kept, "kept"), { recursive: true });
    for (let round = 0; round < 4; round++) {
      // Delete the cached records, so that the next server writes them again, and kill that server while it does.
      await history.editor.quit();
      for (const name of fs.readdirSync(path.join(kept, "kept"))) fs.rmSync(path.join(kept, "kept", name));
      let wasKilled = false;
      let events = 0;
      const watcher = fs.watch(path.join(kept, "kept"), () => {
        if (events++ === round) wasKilled = history.editor.connection.process.kill("SIGKILL");
      });
      await history.restart();
      await eventually(() => assert(wasKilled)).finally(() => watcher.close());
      await history.restart();
      assert.deepEqual(await diagnosticsOf(history.editor, history.open), expected);
      await sleep(500);
    }
    await history.editor.quit();
    const files = fs.readdirSync(kept, { recursive: true }).filter((name) => /^(kept|native)\b/.test(name));
    const damaged = files.map((name) => path.join(kept, name)).filter((file) => fs.statSync(file).isFile());
    assert(
      damaged.some((file) => file.includes("urlsense-external")) && damaged.some((file) => /\bkept\b[\\/]/.test(file)),
    );
    for (const file of damaged) fs.writeFileSync(file, fs.readFileSync(file, "utf8").replace(/\d/g, "9"));
    await history.restart();
    assert.deepEqual(await diagnosticsOf(history.editor, history.open), expected);
  }));

async function diagnosticsOf(editor, names) {
  const found = {};
  for (const name of names)
    found[name] = (await editor.diagnostics(name)).map(
      ({ range, code, message }) => `${range.start.line} ${code} ${message}`,
    );
  return found;
}

async function withEmptyState(sandbox, run) {
  const { env } = sandbox;
  sandbox.env = { ...env, URLSENSE_DIR: fs.mkdtempSync(path.join(sandbox.temp, "state-")) };
  try {
    return await run();
  } finally {
    sandbox.env = env;
  }
}
