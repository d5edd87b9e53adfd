// The versions that complete after `name@`, when the cache holds an older list than the registry.
import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually } from "./support/eventually.js";
import { cache } from "./support/observations.js";
import { Sandbox } from "./support/sandbox.js";

const PACKAGES = [
  { registry: "jsr", name: "@own/kit", list: "$JSR/@own/kit/meta.json", files: { "mod.ts": "export {};" } },
  { registry: "npm", name: "kit", list: "$NPM/kit", files: { "index.js": "" } },
];

async function offered(editor) {
  const { items, isIncomplete } = await editor.ask("completion", "main.ts", `kit@|"`, { context: { triggerKind: 1 } });
  return { versions: items.map(({ label }) => label), isIncomplete: Boolean(isIncomplete) };
}

/** Repeats the completion request while the list is marked incomplete, as an editor does. */
function finallyOffered(editor) {
  return eventually(async () => {
    const { versions, isIncomplete } = await offered(editor);
    assert(!isIncomplete, `Still incomplete: ${versions}`);
    return versions;
  });
}

for (const { registry, name, list, files } of PACKAGES) {
  /** Caches 1.0.0, publishes 1.1.0, and types the specifier up to its version. */
  async function typeAfterRelease(sandbox, settings) {
    sandbox[registry].publish(name, "1.0.0", { files });
    await cache(sandbox, 0, `${registry}:${name}@1`);
    sandbox[registry].publish(name, "1.1.0", { files });
    sandbox.forgetRequests();
    sandbox.write("main.ts", "");
    const editor = await sandbox.startEditor({ engine: "native", settings });
    editor.open("main.ts");
    editor.change("main.ts", `import "${registry}:${name}@";`);
    return editor;
  }

  test(`${registry}: a cached list is renewed, once for several keystrokes`, () =>
    Sandbox.use(async (sandbox) => {
      const editor = await typeAfterRelease(sandbox);
      for (let keystroke = 0; keystroke < 3; keystroke++)
        assert.deepEqual(await finallyOffered(editor), ["1.1.0", "1.0.0"]);
      assert.deepEqual(
        sandbox.requests.map(({ url }) => url),
        [sandbox.expand(list)],
      );
    }));

  test(`${registry}: the cached list serves, as incomplete, until a slow registry answers`, () =>
    Sandbox.use(async (sandbox) => {
      const editor = await typeAfterRelease(sandbox);
      const body = await (await fetch(sandbox.expand(list))).text();
      const asked = new Promise((resolve) => sandbox.serve(list, (_, response) => resolve(response)));
      assert.deepEqual(await offered(editor), { versions: ["1.0.0"], isIncomplete: true });
      (await asked).writeHead(200, { "content-type": "application/json" }).end(body);
      assert.deepEqual(await finallyOffered(editor), ["1.1.0", "1.0.0"]);
    }));

  test(`${registry}: the cached list serves while the registry is offline`, () =>
    Sandbox.use(async (sandbox) => {
      const editor = await typeAfterRelease(sandbox);
      sandbox.setOnline(false);
      assert.deepEqual(await finallyOffered(editor), ["1.0.0"]);
      assert.notEqual(sandbox.requests.length, 0);
    }));

  test(`${registry}: without autoDownload, the registry is not asked`, () =>
    Sandbox.use(async (sandbox) => {
      const editor = await typeAfterRelease(sandbox, { autoDownload: false });
      assert.deepEqual(await finallyOffered(editor), ["1.0.0"]);
      assert.deepEqual(sandbox.requests, []);
    }));
}
