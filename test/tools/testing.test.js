import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { eventually } from "../support/eventually.js";
import { denoCommand } from "../support/programs.js";
import { Sandbox } from "../support/sandbox.js";

const [DENO] = denoCommand();
const TESTS = `import { describe, it as spec } from "node:test";
const { test } = Deno;
Deno.test("passes (really?); $(touch ran)", () => {});
Deno.test({ name: "has > steps", async fn(t) {
  await t.step("first", async ({ step }) => {
    await step("inner", () => {});
  });
  await t.step("fails", () => {
    throw new Error("a <b> & c");
  });
} });
test(function byFunction() {});
Deno.test.ignore(\`skipped\`, () => {});
describe("suite", () => {
  spec("case", () => {});
});
const NAME = "with\\ta tab";
Deno.test(NAME + "!", () => {});
// Deno.test("in a comment", () => {});
`;
const flat = (tests, outer = []) =>
  tests.flatMap(({ name, steps }) => [[...outer, name], ...flat(steps, [...outer, name])]);

test("tests are found under the names that Deno gives them, and results come with their lines", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({
      "deno.json": { test: { exclude: ["old"] } },
      "ä b/a_test.ts": TESTS,
      "old/b.test.ts": "",
      "c.ts": "",
    });
    const editor = await sandbox.startEditor({ settings: { denoPath: DENO } });
    const uri = sandbox.uri("ä b/a_test.ts");
    assert.deepEqual((await editor.request("urlsense/testFiles", {})).map(decodeURIComponent), [
      decodeURIComponent(uri),
    ]);
    const { results, failure } = await editor.request("urlsense/runTests", { id: 1, uri });
    assert.equal(failure, undefined);
    assert.deepEqual(
      flat(await editor.request("urlsense/tests", { uri })).sort(),
      results.map(({ names }) => names).sort(),
    );
    const of = (name) => results.find(({ names }) => names.at(-1) === name);
    assert.deepEqual(
      ["inner", "fails", "skipped"].map((name) => of(name).outcome),
      ["passed", "failed", "skipped"],
    );
    assert.equal(of("fails").line, 8);
    assert.match(of("fails").message, /a <b> & c/);

    const names = [flat(await editor.request("urlsense/tests", { uri }))[0][0]];
    const one = await editor.request("urlsense/runTests", { id: 2, uri, names });
    assert.deepEqual(
      one.results.map((result) => [result.names, result.outcome]),
      [[names, "passed"]],
    );
    assert(!fs.existsSync(sandbox.path("ran")));

    editor.write("c.ts", `import "./missing.ts";`);
    assert.match(
      (await editor.request("urlsense/runTests", { id: 3, uri: sandbox.uri("c.ts") })).failure,
      /missing\.ts/,
    );
  }));

test("a lens runs its test only when it is chosen, and without Deno says so once", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({ "deno.json": {}, "a_test.ts": `Deno.writeTextFileSync("loaded", "");\n${TESTS}` });
    const editor = await sandbox.startEditor();
    editor.open("a_test.ts");
    const lenses = await editor.ask("codeLens", "a_test.ts");
    const choose = async (name) => {
      editor.messages.length = 0;
      await editor.request(
        "workspace/executeCommand",
        lenses.find(({ command }) => command.arguments[1].at(-1) === name).command,
      );
      await eventually(() => assert.equal(editor.messages.length, 1));
      return editor.messages[0].message;
    };
    assert.deepEqual(
      lenses.map(({ range }) => range.start.line),
      [3, 4, 5, 6, 8, 12, 13, 14, 15, 18],
    );
    assert.match(await choose("byFunction"), /run by Deno, which was not found/);
    assert(!fs.existsSync(sandbox.path("loaded")));
    editor.configure({ denoPath: DENO });
    assert.equal(await choose("inner"), `"has > steps > first > inner" passed.`);
    assert.match(await choose("has > steps"), /^"has > steps > fails" failed on line 10: Error: a <b> & c/);
  }));

test("references and implementations are counted in lenses, if the settings ask", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({
      "deno.json": {},
      "a.ts": "export interface Shape {}\nexport const unused = 1;\nconst own = 1;\n",
      "b.ts": `import type * as a from "./a.ts";\nexport class Circle implements a.Shape {}\nexport let b: a.Shape;\n`,
    });
    for (const engine of ["native", "classic"]) {
      const configuration = {
        typescript: { referencesCodeLens: { enabled: true } },
        deno: { codeLens: { implementations: true } },
      };
      const editor = await sandbox.startEditor({ engine, configuration });
      editor.open("a.ts");
      const lenses = await Promise.all(
        (await editor.ask("codeLens", "a.ts")).map((lens) => editor.request("codeLens/resolve", lens)),
      );
      assert.deepEqual(lenses.map(({ range, command }) => `${range.start.line} ${command.title}`).sort(), [
        "0 1 implementation",
        "0 2 references",
        "1 0 references",
      ]);
    }
  }));

test("each deno.json's tasks are listed with a command that runs them", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({
      "deno.json": { tasks: { "say it": "echo root", "--eval": "a" } },
      "api/deno.jsonc": { tasks: { build: { command: "echo api", description: "Builds." } } },
      "node_modules/a/deno.json": { tasks: { foreign: "a" } },
    });
    const editor = await sandbox.startEditor({ settings: { denoPath: DENO } });
    const tasks = await editor.request("urlsense/tasks", {});
    assert.deepEqual(
      tasks.map(({ name, description }) => [name, description]),
      [
        ["say it", "echo root"],
        ["build", "Builds."],
      ],
    );
    assert.equal((await sandbox.run(tasks[1].run, tasks[1].cwd)).stdout, "api\n");
  }));
