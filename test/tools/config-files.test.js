import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { DENO_SCHEMA } from "../../server/features/config-files/schema.ts";
import { eventually } from "../support/eventually.js";
import { denoCommand } from "../support/programs.js";
import { Sandbox } from "../support/sandbox.js";

const messagesOf = async (editor, name) =>
  (await editor.diagnostics(name)).map(({ severity, message }) => `${severity} ${message}`);

test("a misspelt key is a warning with a fix; comments and other tools' keys pass", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({
      "deno.json": `{
  // A comment.
  "$schema": "$STRANGER/schema.json",
  "description": "Another tool's.",
  "improts": {},
  "importMap": "./map.json",
  "fmt": { "lineWidth": "wide", "colour": true },
  "tasks": { "any name": "a", "b": { "comand": "b" } },
}`,
      "map.json": `{ "scope": {} }`,
      "other.json": `{ "improts": {} }`,
    });
    const editor = await sandbox.startEditor();
    for (const name of ["deno.json", "map.json", "other.json"]) editor.open(name);
    assert.deepEqual(await messagesOf(editor, "deno.json"), [
      `2 Incorrect type. Expected "number".`,
      `2 Deno ignores "improts" here. Did you mean "imports"?`,
      `2 Deno does not accept "colour" here.`,
      `2 Deno ignores "comand" here. Did you mean "command"?`,
    ]);
    assert.match(String(await messagesOf(editor, "map.json")), /Did you mean "scopes"/);
    assert.deepEqual(await messagesOf(editor, "other.json"), []);
    const range = editor.range("deno.json", "improts");
    const [fix] = await editor.ask("codeAction", "deno.json", undefined, { range, context: { diagnostics: [] } });
    editor.apply(fix.edit);
    assert.match(editor.text("deno.json"), /"imports": \{\}/);
    assert.match((await editor.ask("hover", "deno.json", "line|Width")).contents.value, /lines are broken/);
    assert.deepEqual(sandbox.requests, []);
  }));

test("keys and values are completed, also in an editor without snippets", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.write("deno.jsonc", `{ "lint": { "rules": { "exclude": ["no-"] }, "" }, "fmt": {  } }`);
    for (const capabilities of [undefined, {}]) {
      const editor = await sandbox.startEditor({ capabilities });
      editor.open("deno.jsonc");
      const items = async (place) => (await editor.ask("completion", "deno.jsonc", place)).items;
      assert.deepEqual(
        (await items(`}, "|"`)).map(({ label }) => label),
        ["include", "exclude", "plugins", "report"],
      );
      assert((await items(`"no-|"`)).some(({ label }) => label === `"no-explicit-any"`));
      const { textEdit } = (await items(`"fmt": { | }`)).find(({ label }) => label === "exclude");
      assert.equal(textEdit.newText, capabilities ? `"exclude": []` : `"exclude": [$1]`);
    }
  }));

test("an import's value has a hover and a definition", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.jsr.publish("@a/b", "1.2.0", { files: { "mod.ts": "export const b = 1;\n" } });
    sandbox.writeAll({ "deno.json": { imports: { b: "jsr:@a/b@1", own: "./own.ts" } }, "own.ts": "" });
    const editor = await sandbox.startEditor();
    editor.open("deno.json");
    await eventually(async () =>
      assert.match((await editor.ask("hover", "deno.json", "jsr:|@a")).contents.value, /@a\/b\/1\.2\.0\/mod\.ts/),
    );
    const target = async (place) => (await editor.ask("definition", "deno.json", place))[0].targetUri;
    assert.equal(fs.readFileSync(fileURLToPath(await target("jsr:|@a")), "utf8"), "export const b = 1;\n");
    assert.equal(await target("./|own.ts"), sandbox.uri("own.ts"));
  }));

test("where Deno refuses unknown keys, the schema has exactly those that Deno lists", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.write("a_test.ts", "");
    for (const tool of ["lint", "fmt", "test", "bench"]) {
      sandbox.writeAll({ "deno.json": { [tool]: { unknown: 1 } } });
      const { stderr } = await sandbox.run(denoCommand(tool));
      const listed = /expected one of (.*)/.exec(stderr)[1].match(/(?<=`)[\w.]+(?=`)/g);
      assert.deepEqual(Object.keys(DENO_SCHEMA.properties[tool].properties).sort(), listed.sort());
    }
  }));
