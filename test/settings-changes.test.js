import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually } from "./support/eventually.js";
import { Sandbox } from "./support/sandbox.js";

const errorCodes = async (editor) =>
  (await editor.diagnostics("main.ts")).filter(({ severity }) => severity === 1).map(({ code }) => code);

test("autoDownload holds for a file that is opened before the settings arrive", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/early.ts", "export {};");
    sandbox.serve("$A/asked.ts", "export {};");
    sandbox.write("main.ts", `import "$A/early.ts";`);
    const editor = await sandbox.startEditor({ engine: "native" });
    editor.configuration.urlsense.autoDownload = false;
    editor.open("main.ts");
    assert.deepEqual(await errorCodes(editor), ["no-cache"]);
    const asked = sandbox.expand("$A/asked.ts");
    await editor.request("workspace/executeCommand", {
      command: "urlsense.cache",
      arguments: [[asked], sandbox.uri("main.ts")],
    });
    assert.deepEqual(
      sandbox.requests.map(({ url }) => url.replace(/.*\//, "")),
      ["asked.ts"],
    );
  }));

test("a download that the lockfile refused works once its entry is removed", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/mod.ts", "export {};");
    sandbox.write("deno.json", "{}");
    sandbox.write("deno.lock", `{ "version": "5", "remote": { "$A/mod.ts": "${"0".repeat(64)}" } }`);
    sandbox.write("main.ts", `import "$A/mod.ts";`);
    const editor = await sandbox.startEditor({ engine: "native" });
    editor.open("main.ts");
    await eventually(async () => assert.deepEqual(await errorCodes(editor), ["lockfile-mismatch"]));
    editor.write("deno.lock", `{ "version": "5" }`);
    await eventually(async () => assert.deepEqual(await errorCodes(editor), []));
  }));

test("an empty --allow-import= is a wrong call, and allows nothing", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$STRANGER/mod.ts", "export {};");
    assert.equal((await sandbox.urlsense("cache", "--allow-import=", "$STRANGER/mod.ts")).status, 2);
    assert.deepEqual(sandbox.requests, []);
    assert.equal((await sandbox.urlsense("cache", "--allow-import", "$STRANGER/mod.ts")).status, 0);
  }));

test("a variable in a registry's path is in no message", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.env.PRIVATE = "very-secret-token";
    sandbox.write(".npmrc", "@own:registry=$STRANGER/${PRIVATE}/");
    sandbox.write("main.ts", `import "npm:@own/kit";`);
    const { stdout, stderr } = await sandbox.urlsense("check", "main.ts");
    assert.match(stdout, /not-allowed.*\/\*\*\*\//);
    assert.doesNotMatch(stdout + stderr, /very-secret/);
  }));
