import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { it } from "node:test";
import { build } from "esbuild";
import fc from "fast-check";
import { ReadOnlyCopies } from "../../shared/cache/read-only-copies.ts";
import { Store } from "../../shared/cache/store.ts";
import { Disk } from "../../shared/files/disk.ts";
import { writeEntry } from "../support/cache-layouts.js";
import { tarball } from "../support/npm-registry.js";
import { filesBelow } from "../support/observations.js";
import { Sandbox } from "../support/sandbox.js";

const [OLD, NEW] = ["old", "new"].map((name) => `export const ${name}Value = 1;\n`.repeat(2000));
const PACKAGE = { "package.json": "{}", "index.d.ts": NEW, "lib/index.js": OLD };
const MOMENTS = fc.sample(
  fc.record({
    kind: fc.constantFrom("entry", "package", "copy"),
    place: fc.nat(),
    percent: fc.nat(100),
    replaces: fc.boolean(),
  }),
  { seed: 7, numRuns: 200, unbiased: true },
);

it("a writer killed at 200 moments leaves the old content or the new, and verify clears up after it", () =>
  Sandbox.use(async (sandbox) => {
    const { denoDir, stateDir } = sandbox;
    const outfile = path.join(sandbox.root, "writer.mjs");
    const entryPoints = [path.join(import.meta.dirname, "doomed-writer.js")];
    await build({ entryPoints, outfile, bundle: true, platform: "node", format: "esm" });
    sandbox.write("module", NEW);
    sandbox.write("archive", tarball(PACKAGE));
    const copies = new ReadOnlyCopies(stateDir);
    const urlOf = (name) => sandbox.expand(`$A/${name}.ts`);
    const folderOf = (name) => path.join(denoDir, "npm", "registry", `p${name}`, "1.0.0");
    const write = (name, job) => {
      const source = sandbox.path(job.kind === "package" ? "archive" : "module");
      const whole = { ...job, denoDir, stateDir, source, url: urlOf(name), folder: folderOf(name) };
      return sandbox.run([process.execPath, outfile, JSON.stringify(whole)]);
    };
    const read = (file) => (fs.existsSync(file) ? fs.readFileSync(file, "utf8") : undefined);
    const readers = {
      entry(name) {
        const stored = new Store(denoDir, new Disk()).get(urlOf(name));
        return stored.kind === "uncached" ? undefined : String(stored.body);
      },
      copy: (name) => read(copies.copyFileOf(urlOf(name), "TypeScript")),
      package(name) {
        if (!fs.existsSync(folderOf(name))) return undefined;
        return Object.entries(PACKAGE).every(([file, text]) => read(path.join(folderOf(name), file)) === text) && NEW;
      },
    };
    const steps = {};
    for (const kind of Object.keys(readers)) steps[kind] = Number((await write(kind, { kind })).stdout);

    const outcomes = new Set();
    const kill = async ([name, { kind, place, percent, replaces }]) => {
      const before = replaces && kind !== "package" ? OLD : undefined;
      if (before && kind === "entry") writeEntry(denoDir, urlOf(name), OLD);
      if (before && kind === "copy") sandbox.write(copies.copyFileOf(urlOf(name), "TypeScript"), OLD);
      const { stdout, stderr } = await write(name, { kind, step: place % steps[kind], fraction: percent / 100 });
      assert.deepEqual([stdout, stderr], ["", ""], "The writer was not killed.");
      const after = readers[kind](name);
      assert(after === before || after === NEW, `Moment ${name} left half of a ${kind}.`);
      outcomes.add(`${kind} ${after === NEW}`);
    };
    const queue = MOMENTS.entries();
    await Promise.all(
      [1, 2, 3].map(async () => {
        for (const moment of queue) await kill(moment);
      }),
    );
    assert.equal(outcomes.size, 6, "Each kind is killed both before and after its rename.");

    const temporary = () => fs.readdirSync(sandbox.root, { recursive: true }).filter((name) => name.endsWith(".tmp"));
    const entries = () => filesBelow(denoDir).filter((file) => !file.includes(".tmp"));
    const whole = entries();
    assert.notDeepEqual(temporary(), []);
    assert.equal((await sandbox.urlsense("verify", "--fix")).status, 0);
    assert.deepEqual(temporary(), []);
    assert.deepEqual(entries(), whole);
  }));
