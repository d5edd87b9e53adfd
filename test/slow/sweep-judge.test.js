// Applies hand-written harmful edits on a real server. The sweep must find each harm, and must say whether it is
// urlsense's or TypeScript's.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Sandbox } from "../support/sandbox.js";
import { rangeOf } from "../support/text-edits.js";
import { checkContent } from "../sweep/checks/content.js";
import { checkConfigurations } from "../sweep/checks/move.js";
import { Random } from "../sweep/random.js";
import { askNative } from "../sweep/stock/native.js";
import { prepare } from "../sweep/sweep.js";

const FILES = {
  "deno.json": '{ "exports": "./shapes.ts" }',
  "shapes.ts": "export const side = 1;\nexport const area = square(side) + 1;\n",
  "main.ts": 'import { side } from "./shapes.ts";\nconsole.log(side);\n',
};

async function withProject(body) {
  await Sandbox.use(async (sandbox) => {
    for (const [name, text] of Object.entries(FILES)) sandbox.write(name, text);
    const { stage, judge, attribution } = await prepare(sandbox, "native");
    const [file, text, uri] = [sandbox.path("shapes.ts"), FILES["shapes.ts"], sandbox.uri("shapes.ts")];
    const asked = { file, texts: new Map([[file, text]]), versions: new Map([[uri, 1]]), random: new Random(1) };
    const edit = (replacements, textDocument = { uri, version: 1 }) => {
      const edits = replacements.map(([place, newText]) => ({ range: rangeOf(text, place), newText }));
      return { documentChanges: [{ textDocument, edits }] };
    };
    /** Returns a proposal's harms, each as the failed check followed by "ours" or "TypeScript's". */
    const harmsOf = async (given) => {
      const proposal = { check: checkContent, ...given };
      stage.show(asked.texts);
      const verdict = await judge.judge(proposal, asked);
      const theirs = await attribution.typeScriptsOwn(proposal, asked, verdict);
      return verdict.harms.map((harm) => `${harm.check}: ${theirs.includes(harm) ? "TypeScript's" : "ours"}`);
    };
    await body({ sandbox, judge, asked, edit, harmsOf, file, text, uri });
  });
}

test("the sweep finds faults in an answer's form", () =>
  withProject(async ({ sandbox, judge, asked, edit, harmsOf, uri }) => {
    const harmless = [["= |1|", "2"]];
    assert.deepEqual(await harmsOf({ edit: edit(harmless) }), []);
    assert.deepEqual(await harmsOf({ edit: edit(harmless, { uri, version: null }) }), ["version: ours"]);
    assert.deepEqual(await harmsOf({ edit: edit(harmless, { uri: sandbox.uri("../a.ts") }) }), ["target: ours"]);
    assert.deepEqual(await harmsOf({ edit: edit([...harmless, ["= 1;", "= 3;"]]) }), ["overlap: ours"]);
    assert.deepEqual(await harmsOf({ error: { code: -32603, message: "Oops" } }), ["error response: ours"]);
    assert.deepEqual(await judge.judge({ error: { code: -32803, message: "No." } }, asked), { refusal: "No." });

    const [file, from, to] = ["deno.json", "shapes.ts", "moved.ts"].map((name) => sandbox.path(name));
    const stale = (after) =>
      checkConfigurations([{ file, before: FILES["deno.json"], after }], (each) => (each === from ? to : each));
    assert.equal(stale('{ "exports": "./moved.ts" }').length, 0);
    assert.equal(stale(FILES["deno.json"]).length, 1);
  }));

test("a rename that misses a file is ours, since both stock TypeScripts find the file", () =>
  withProject(async ({ sandbox, edit, harmsOf, file, text }) => {
    const request = { feature: "rename", params: { position: rangeOf(text, "|side").start, newName: "edge" } };
    const partial = edit([
      ["const |side|", "edge"],
      ["(|side|)", "edge"],
    ]);
    assert.deepEqual(await harmsOf({ edit: partial, request }), ["new error: ours"]);

    const files = new Map(["shapes.ts", "main.ts"].map((name) => [sandbox.path(name), FILES[name]]));
    const json = { allowImportingTsExtensions: true, noEmit: true };
    const { result } = await askNative(sandbox, { files, paths: new Map(), globals: [], json }, file, request);
    assert(JSON.stringify(result).includes(sandbox.uri("main.ts")));
  }));

test("a fix is TypeScript's own only in the harm that TypeScript's fix does too", () =>
  withProject(async ({ edit, harmsOf, text }) => {
    const range = rangeOf(text, "square");
    const context = { only: ["quickfix"], diagnostics: [{ range, code: 2304, message: "" }] };
    const request = { feature: "codeAction", params: { range, context } };
    const declaring = (code) => ({
      title: "Add missing function declaration 'square'",
      request,
      edit: edit([["+ 1;\n|", code]]),
    });
    // TypeScript's stub returns void, so `square(side) + 1` becomes an error.
    const stub = "function square(side: number) {}\n";
    assert.deepEqual(await harmsOf(declaring(stub)), ["new error: TypeScript's"]);
    assert.deepEqual(await harmsOf(declaring(`${stub}nowhere;\n`)), ["new error: TypeScript's", "new error: ours"]);
  }));
