// What the editor and the terminal say when something is wrong, or when there is nothing to do.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Connection } from "./support/connection.js";
import { eventually } from "./support/eventually.js";
import { allowFlag, cache, check, expectCodes } from "./support/observations.js";
import { urlsenseCommand } from "./support/programs.js";
import { Sandbox } from "./support/sandbox.js";

const messagesOf = (diagnostics) => diagnostics.map(({ message }) => message).join("\n");

test("the editor speaks of quick fixes and settings, and the terminal of flags", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.write("main.ts", `import "$STRANGER/a.ts";\nimport "$A/a.ts";\n`);
    const editor = await sandbox.startEditor({ settings: { autoDownload: false } });
    editor.open("main.ts");
    const inEditor = messagesOf(await expectCodes(editor, "main.ts", ["not-allowed", "no-cache"]));
    assert.match(inEditor, /quick fix.*allowHosts.*\n.*quick fix/);
    assert.doesNotMatch(inEditor, /--|urlsense/);
    const inTerminal = messagesOf(await check(sandbox, "--cached-only"));
    assert.match(inTerminal, /--allow-import=.*\n.*--cached-only/);
    assert.doesNotMatch(inTerminal, /quick fix|setting/);
  }));

test("an error of JSR names the package", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.jsr.publish("@s/p", "1.0.0", { files: { "mod.ts": "" } });
    sandbox.serve("$JSR/@s/p/1.0.0_meta.json", { status: 403 });
    sandbox.write("main.ts", `import "jsr:@s/absent";\nimport "jsr:@s/p@1";\n`);
    const said = messagesOf(await check(sandbox));
    assert.match(said, /^jsr:@s\/absent was not found.*\njsr:@s\/p@1\.0\.0 could not be downloaded/);
    assert.doesNotMatch(said, /meta\.json/);
  }));

test("info says why a download failed", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/private.ts", { status: 401 });
    const { status, stderr } = await sandbox.urlsense("info", allowFlag(sandbox), "$A/private.ts");
    assert.equal(status, 1);
    assert.match(stderr, /error: .*401 Unauthorized/);
  }));

test("a cached redirect to a sign-in page names the command that ends it", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/private.ts", { redirect: "/login" });
    sandbox.serve("$A/login", { body: "<html>", headers: { "content-type": "text/html" } });
    sandbox.write("main.ts", `import "$A/private.ts";\n`);
    await cache(sandbox, 1);
    sandbox.serve("$A/private.ts", "export {};");
    const [, flag] = /"urlsense cache (--reload=\S+)"/.exec(messagesOf(await check(sandbox)));
    await cache(sandbox, 0, flag);
    assert.deepEqual(await check(sandbox), []);
  }));

test("the cache command says when there is nothing to do, and when a host is not allowed", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/a.ts", "export {};");
    sandbox.writeAll({ "main.ts": `import "$A/a.ts";`, "other.ts": `import "$STRANGER/a.ts";` });
    const editor = await sandbox.startEditor({ settings: { autoDownload: false } });
    for (const name of ["main.ts", "main.ts", "other.ts"])
      await editor.request("workspace/executeCommand", {
        command: "urlsense.cache",
        arguments: [[], sandbox.uri(name)],
      });
    await eventually(() =>
      assert.match(
        messagesOf(editor.messages),
        /^There is nothing to download for main\.ts\.\n.*not an allowed host.*$/,
      ),
    );
  }));

test("paths are completed with private modules, tests and hidden folders last", () =>
  Sandbox.use(async (sandbox) => {
    const names = ["mod.ts", "zip/a.ts", "_util.ts", "a_test.ts", "testdata/a.ts", ".github/a.ts"];
    for (const name of names) sandbox.serve(`$A/${name}`, "export {};");
    await cache(sandbox, 0, ...names.map((name) => `$A/${name}`));
    const editor = await sandbox.startEditor();
    editor.open("main.ts", `import "$A/";`);
    const { items } = await editor.ask("completion", "main.ts", `/|"`);
    assert.deepEqual(
      items.sort((a, b) => a.sortText.localeCompare(b.sortText)).map(({ label }) => label),
      names.map((name) => name.replace(/\/.*/, "/")),
    );
  }));

test("a request at the wrong time gets the code that LSP gives it", () =>
  Sandbox.use(async (sandbox) => {
    const connection = new Connection(urlsenseCommand("lsp"), { cwd: sandbox.workspace, env: sandbox.env }, () => null);
    const initialize = () => connection.request("initialize", { processId: null, rootUri: null, capabilities: {} });
    const symbols = () => connection.request("workspace/symbol", { query: "" });
    try {
      await assert.rejects(symbols, { code: -32002 });
      await assert.rejects(connection.request("shutdown"), { code: -32002 });
      await initialize();
      connection.notify("initialized", {});
      await assert.rejects(initialize, { code: -32600 });
      await assert.rejects(connection.request("no/such", {}), { code: -32601 });
      assert.deepEqual(await symbols(), []);
      await connection.request("shutdown");
      await assert.rejects(symbols, { code: -32600 });
    } finally {
      assert.equal(await connection.close(), 0);
    }
  }));
