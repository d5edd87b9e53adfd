// What urlsense caches must really be used. Other tests show that the caches cause no wrong result, but they would pass
// just as well if nothing were cached.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { eventually } from "./support/eventually.js";
import { cache, check, codesOf, filesBelow } from "./support/observations.js";
import { Sandbox } from "./support/sandbox.js";

const OBSERVER = new URL("support/work-observer.js", import.meta.url);
/** Nothing is cached for the start of a project with fewer than 20 files or modules. */
const FILLERS = [...Array(24).keys()];
const WRONG = "export const text: string = 1;\n";

/** Makes programs that start later log their work. Returns a function that gives the entries since its last call. */
function observe(sandbox) {
  const log = path.join(sandbox.root, "work.log");
  Object.assign(sandbox.env, { NODE_OPTIONS: `--import=${OBSERVER}`, OBSERVER_LOG: log });
  let taken = 0;
  return () => {
    const lines = fs.readFileSync(log, "utf8").split("\n").slice(taken, -1);
    taken += lines.length;
    return lines.map((line) => JSON.parse(line));
  };
}

const sentToEngine = (work) => work.filter(({ kind }) => kind === "engine").map(({ text }) => text);

/** The names of the files whose diagnostics the engine was asked for. */
function filesChecked(work) {
  const requests = sentToEngine(work).filter((text) => text.includes(`"textDocument/diagnostic"`));
  return requests.map((text) => path.posix.basename(JSON.parse(text).params.textDocument.uri)).sort();
}

const statePart = (sandbox, part) => path.join(sandbox.stateDir, "derived-1", part);

/** Changes whenever the file is written again, since urlsense replaces files by renaming. */
const identityOf = (file) => {
  const { ino, mtimeMs } = fs.statSync(file);
  return { ino, mtimeMs };
};

test("check starts no engine if nothing has changed, and then asks it only about the file that has", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({ "deno.json": {}, "same.ts": WRONG, "edited.ts": "export {};" });
    const takeWork = observe(sandbox);
    assert.deepEqual(codesOf(await check(sandbox)), [2322]);
    assert.deepEqual(filesChecked(takeWork()), ["edited.ts", "same.ts"]);

    assert.deepEqual(codesOf(await check(sandbox)), [2322]);
    assert.deepEqual(sentToEngine(takeWork()), []);

    sandbox.write("edited.ts", WRONG);
    assert.deepEqual(codesOf(await check(sandbox)), [2322, 2322]);
    assert.deepEqual(filesChecked(takeWork()), ["edited.ts"]);
  }));

test("a second check neither compiles urlsense nor scans the files again", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({ "deno.json": {}, "main.ts": WRONG });
    // A state folder that exists gets no compiled code from other tests.
    fs.mkdirSync(sandbox.stateDir);
    await check(sandbox);
    const compiled = filesBelow(statePart(sandbox, "compiled"));
    const scans = filesBelow(statePart(sandbox, "kept")).filter((file) => sandbox.read(file).includes(`"imports"`));
    assert.deepEqual([compiled.length, scans.length], [1, 1]);
    const before = [...compiled, ...scans].map(identityOf);
    // A changed environment invalidates the cached result of `check`, so the project is loaded again.
    sandbox.env.ANOTHER = "variable";
    await check(sandbox);
    assert.deepEqual([...compiled, ...scans].map(identityOf), before);
  }));

test("after an edit, the server asks the engine only about the files that the edit reaches", () =>
  Sandbox.use(async (sandbox) => {
    const files = { "edited.ts": "export {};", "importer.ts": `import "./edited.ts";`, "unrelated.ts": WRONG };
    sandbox.writeAll({ "deno.json": {}, ...files });
    const takeWork = observe(sandbox);
    const editor = await sandbox.startEditor({ engine: "native" });
    const names = Object.keys(files);
    const pullAll = async () => {
      for (const name of names) await editor.diagnostics(name);
      return filesChecked(takeWork());
    };
    for (const name of names) editor.open(name);
    assert.deepEqual(await pullAll(), names);
    // Completion loads what the server would otherwise load when idle, which could cause extra checks below.
    await editor.ask("completion", "edited.ts", { line: 0, character: 0 });
    await pullAll();
    editor.change("edited.ts", "export const added = 1;");
    assert.deepEqual(await pullAll(), ["edited.ts", "importer.ts"]);
  }));

test("a second server takes over the engine's modules, and answers before it reads the rest of the project", () =>
  Sandbox.use(async (sandbox) => {
    for (const index of FILLERS) sandbox.serve(`$A/${index}.ts`, "export {};");
    sandbox.writeAll({
      "deno.json": {},
      "main.ts": FILLERS.map((index) => `import "$A/${index}.ts";\n`).join("") + WRONG,
      ...Object.fromEntries(FILLERS.map((index) => [`rest/${index}.ts`, "export {};"])),
    });
    await cache(sandbox, 0, "main.ts");
    const takeWork = observe(sandbox);
    /** Starts a server, and counts the files below rest/ that it reads before its first diagnostics. */
    const start = async () => {
      const editor = await sandbox.startEditor({ engine: "native" });
      editor.open("main.ts");
      assert.deepEqual(codesOf(await editor.diagnostics("main.ts")), [2322]);
      const work = takeWork();
      const answer = work.findIndex(({ kind, text }) => kind === "output" && text.includes(`"code":2322`));
      assert.notEqual(answer, -1);
      const reads = work
        .slice(0, answer)
        .filter(({ kind, text }) => kind === "read" && text.startsWith(sandbox.path("rest")));
      return { editor, filesRead: new Set(reads.map(({ text }) => text)).size };
    };
    const keptFolders = () => fs.readdirSync(statePart(sandbox, "native")).filter((name) => name.startsWith("kept-"));

    const first = await start();
    assert.equal(first.filesRead, FILLERS.length);
    // The server caches the root files for the next start when it is first idle.
    const records = () => filesBelow(statePart(sandbox, "kept")).map((file) => sandbox.read(file));
    await eventually(() => assert(records().some((text) => text.includes(`"stamps"`))));
    await first.editor.quit();
    assert.equal(keptFolders().length, 1);

    takeWork();
    assert.equal((await start()).filesRead, 0);
    assert.deepEqual(keptFolders(), []);
  }));
