// The first list of code actions comes from a reduced program: the file and a few of its imports. It must be the same
// as the list that the whole project gives.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Sandbox } from "./support/sandbox.js";
import { applyEdits, editsByUri } from "./support/text-edits.js";

const CASES = {
  name: "const total = 1;\nexport const a = totl;",
  quoted: "const o = { color: 1 };\nexport const a = o['colour'];",
  dashed: "const h = { 'content-type': 1 };\nexport const a = h.contenttype;",
  hidden: "export class A {\n  #count = 1;\n  get() { return this.count; }\n}",
  own: "interface User { name: string }\nexport const a = (users: User[]) => users.at(0)!.names;",
  foreign: "export const a = new Response().statis;",
  imported: "export const a = helper();",
  missing: `import type { Point } from "$A/point.ts";\nexport const a: Point = {};`,
  awaited: `import { later } from "$A/point.ts";\nexport async function f() {\n  return later().length;\n}`,
  plain: `export const a: string = Deno.pid;`,
};

/** Returns the actions for each case. Each has its own project, so that the request comes before that is loaded. */
async function actionsOn(sandbox, engine) {
  const editor = await sandbox.startEditor({ engine });
  const found = {};
  for (const name of Object.keys(CASES)) {
    const file = `${name}/main.ts`;
    editor.open(file);
    const error = (await editor.diagnostics(file)).find(({ severity }) => severity === 1);
    const context = { diagnostics: [error], triggerKind: 1, only: ["quickfix", "refactor"] };
    found[name] = {};
    for (const action of await editor.ask("codeAction", file, undefined, { range: error.range, context })) {
      const isFix = action.kind === "quickfix";
      const { edit } = isFix && !action.edit ? await editor.request("codeAction/resolve", action) : action;
      found[name][action.title] = isFix
        ? [...editsByUri(edit)].map(([uri, edits]) => applyEdits(editor.text(uri), edits))
        : [];
    }
  }
  return found;
}

test("the native engine's first list has the classic engine's actions, and their edits", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/point.ts", `export interface Point { x: number }\nexport const later = async () => "";`);
    for (const [name, text] of Object.entries(CASES)) {
      sandbox.write(`${name}/deno.json`, "{}");
      sandbox.write(`${name}/main.ts`, `${text}\n`);
      sandbox.write(`${name}/helper.ts`, "export const helper = () => 1;\n");
    }
    await sandbox.urlsense("cache", "--allow-import", "$A/point.ts");
    const expected = await actionsOn(sandbox, "classic");
    assert.match(Object.keys(expected.missing).join(), /Add missing properties/);
    assert.match(Object.keys(expected.awaited).join(), /Add 'await'/);
    assert.deepEqual(await actionsOn(sandbox, "native"), expected);
  }));
