import assert from "node:assert/strict";
import { test } from "node:test";
import { processTree } from "../bench/process-tree.js";
import fs from "node:fs";
import { eventually } from "../support/eventually.js";
import { Sandbox } from "../support/sandbox.js";
import { denoFindings } from "./findings.js";

const shown = async (editor, name) => (await editor.diagnostics(name)).filter(({ severity }) => severity <= 2);
const shows = (editor, name, ...expected) =>
  eventually(async () =>
    assert.deepEqual(
      (await shown(editor, name)).map(({ range, code }) => `${range.start.line + 1} ${code}`),
      expected,
    ),
  );

async function actionsFor(editor, name, rule) {
  const diagnostic = await eventually(
    async () => (await shown(editor, name)).find(({ code }) => code === rule) ?? assert.fail(rule),
  );
  assert.equal(diagnostic.severity, 2);
  const context = { diagnostics: [diagnostic], only: ["quickfix"], triggerKind: 2 };
  return editor.ask("codeAction", name, undefined, { range: diagnostic.range, context });
}

async function apply(editor, name, rule, title) {
  const actions = await actionsFor(editor, name, rule);
  editor.apply(
    (actions.find((action) => title.test(action.title)) ?? assert.fail(actions.map((each) => each.title).join())).edit,
  );
}

for (const diagnostics of ["pull", "push"]) {
  test(`findings follow the typing, the configuration and the settings (${diagnostics})`, () =>
    Sandbox.use(async (sandbox) => {
      sandbox.writeAll({ "edge/deno.json": {}, "edge/a.ts": "", "web/tsconfig.json": {}, "web/a.ts": "debugger;\n" });
      const editor = await sandbox.startEditor({ diagnostics, settings: { lint: undefined } });
      editor.open("web/a.ts");
      // With pull diagnostics, a file is linted only after a request for it. Request web/a.ts first, so that any
      // findings in it would arrive before those of edge/a.ts.
      await shows(editor, "web/a.ts");
      editor.open("edge/a.ts", "export const a: 0 = 1;\ndebugger;\n");
      await shows(editor, "edge/a.ts", "1 2322", "2 no-debugger");
      await shows(editor, "web/a.ts");
      editor.change("edge/a.ts", "debugger;\nexport const a: any = 1;\n");
      await shows(editor, "edge/a.ts", "1 no-debugger", "2 no-explicit-any");
      editor.write(
        "edge/deno.json",
        JSON.stringify({ lint: { plugins: ["./own.ts"], rules: { exclude: ["no-debugger"] } } }),
      );
      await shows(editor, "edge/a.ts", "2 no-explicit-any");
      editor.configure({ lint: false });
      await shows(editor, "edge/a.ts");
      editor.configure({ lint: true });
      await shows(editor, "edge/a.ts", "2 no-explicit-any");
      editor.write(".vscode/settings.json", `{ "deno.lint": false }`);
      await shows(editor, "edge/a.ts");
      assert.deepEqual(
        editor.messages.map(({ message }) => message),
        ["urlsense does not run the lint plugin ./own.ts; deno lint does."],
      );
    }));
}

test("a finding has its rule's fix, and ignore comments that Deno accepts", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({
      "deno.json": {},
      "a.ts":
        "#!/usr/bin/env deno\r\nexport function f(unused: any) {\r\n  let a = 1;\r\n  debugger;\r\n  return `\r\n${a as any}`;\r\n}\r\n",
    });
    const editor = await sandbox.startEditor({ settings: { lint: true } });
    editor.open("a.ts");
    await apply(editor, "a.ts", "prefer-const", /const/);
    await apply(editor, "a.ts", "no-unused-vars", /on this line/);
    await apply(editor, "a.ts", "no-explicit-any", /on this line/);
    await shows(editor, "a.ts", "5 no-debugger", "7 no-explicit-any");
    const inTemplate = await actionsFor(editor, "a.ts", "no-explicit-any");
    assert.deepEqual(
      inTemplate.map(({ title }) => title),
      ["Ignore no-explicit-any in this file"],
    );
    await apply(editor, "a.ts", "no-debugger", /in this file/);
    await shows(editor, "a.ts", "8 no-explicit-any");
    editor.save("a.ts");
    assert.deepEqual(editor.text("a.ts").split("\r\n").slice(0, 5), [
      "#!/usr/bin/env deno",
      "// deno-lint-ignore-file no-debugger",
      "// deno-lint-ignore no-unused-vars no-explicit-any",
      "export function f(unused: any) {",
      "  const a = 1;",
    ]);
    assert.deepEqual(await denoFindings(sandbox), ["a.ts:8 no-explicit-any"]);
  }));

test("type-aware findings come on save, on either engine, and their comment does not upset Deno", async () => {
  for (const engine of ["native", "classic"]) {
    await Sandbox.use(async (sandbox) => {
      sandbox.serve("$A/mod.ts", "export const later = () => Promise.resolve();\n");
      sandbox.writeAll({
        "deno.json": { imports: { mod: "$A/mod.ts" } },
        "a.ts": `import { later } from "mod";\nlater();\nlater();\n`,
      });
      await sandbox.deno("cache", "--allow-import", "a.ts");
      const editor = await sandbox.startEditor({ engine, settings: { lint: true, typeAwareLint: true } });
      editor.open("a.ts");
      editor.save("a.ts");
      await shows(editor, "a.ts", "2 no-floating-promises", "3 no-floating-promises");
      await apply(editor, "a.ts", "no-floating-promises", /await/);
      await shows(editor, "a.ts", "3 no-floating-promises");
      editor.save("a.ts");
      await eventually(() => apply(editor, "a.ts", "no-floating-promises", /on this line/));
      editor.save("a.ts");
      await shows(editor, "a.ts");
      assert.match(editor.text("a.ts"), /await later\(\);\n\/\/ urlsense-lint-ignore no-floating-promises\nlater/);
      assert.deepEqual(await denoFindings(sandbox), []);
    });
  }
});

test(
  "type errors do not wait for a linter that hangs, and one that dies is started again",
  { skip: process.platform !== "linux" },
  () =>
    Sandbox.use(async (sandbox) => {
      sandbox.writeAll({ "deno.json": {}, "a.ts": "debugger;\n" });
      const editor = await sandbox.startEditor({ settings: { lint: true } });
      editor.open("a.ts");
      await shows(editor, "a.ts", "1 no-debugger");
      const { pid } = processTree(editor.connection.process.pid).find(({ pid }) =>
        fs.readFileSync(`/proc/${pid}/cmdline`, "utf8").includes("lint-process"),
      );
      process.kill(pid, "SIGSTOP");
      editor.change("a.ts", "export const a: 0 = 1, b: any = 1;\ndebugger;\n");
      await shows(editor, "a.ts", "1 2322", "2 no-debugger");
      process.kill(pid, "SIGKILL");
      await shows(editor, "a.ts", "1 2322", "1 no-explicit-any", "2 no-debugger");
    }),
);
