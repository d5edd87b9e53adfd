import assert from "node:assert/strict";
import { test } from "node:test";
import { fullCapabilities } from "../support/capabilities.js";
import { eventually } from "../support/eventually.js";
import { cache, expectCodes, requestsFor } from "../support/observations.js";
import { importing, publishOnJsr, publishOnNpm, withPackages } from "./registries.js";

const OLD = "https://deno.land/x/old@v1.0.0/mod.ts";
const LIST = "https://cdn.deno.land/old/meta/versions.json";

async function opened(sandbox, options) {
  const editor = await sandbox.startEditor({ ...options, settings: { lookUpVersions: true, ...options?.settings } });
  editor.open("main.ts");
  await expectCodes(editor, "main.ts", []);
  return editor;
}

function hoverMatches(editor, place, pattern) {
  return eventually(async () => assert.match((await editor.ask("hover", "main.ts", place)).contents.value, pattern));
}

function action(editor, name, place, title) {
  return eventually(async () => {
    const params = { range: editor.range(name, place), context: { diagnostics: [], triggerKind: 1 } };
    const actions = await editor.ask("codeAction", name, undefined, params);
    return actions.find((each) => each.title === title) ?? assert.fail(actions.map((each) => each.title).join("\n"));
  });
}

test("a hover has the versions, and a registry is asked once a day, across restarts", () =>
  withPackages({ "main.ts": importing(OLD) }, async (sandbox) => {
    for (let start = 0; start < 2; start++) {
      const editor = await opened(sandbox);
      await hoverMatches(editor, "x/|old", /Package: +deno\.land\/x\/old v1\.0\.0\nLatest: +v2\.0\.0\n/);
      await editor.quit();
    }
    assert.equal(requestsFor(sandbox, LIST).length, 1);
  }));

test("without autoDownload no registry is asked, and offline nothing counts as the latest", () =>
  withPackages({ "main.ts": importing(OLD) }, async (sandbox) => {
    await cache(sandbox, 0, "main.ts");
    sandbox.forgetRequests();
    await hoverMatches(
      await opened(sandbox, { settings: { autoDownload: false } }),
      "x/|old",
      /Latest: +not known.*autoDownload/,
    );
    assert.deepEqual(sandbox.requests, []);
    sandbox.setOnline(false);
    await hoverMatches(await opened(sandbox), "x/|old", /Latest: +not known\. /);
  }));

test("yanked and deprecated versions are hints, in scripts and in deno.json", () =>
  withPackages(
    { "deno.json": { imports: { gone: "jsr:@own/gone@1.0.0" } }, "main.ts": importing("npm:dated@1.0.0") },
    async (sandbox) => {
      publishOnJsr(sandbox, "@own/gone", "1.0.0", { yanked: true });
      publishOnJsr(sandbox, "@own/gone", "1.0.1");
      publishOnNpm(sandbox, "dated", "1.0.0", { deprecated: "Use kit" });
      const editor = await opened(sandbox, { diagnostics: "push" });
      editor.open("deno.json");
      const shown = async (name) =>
        (await editor.diagnostics(name)).map(({ severity, code, message }) => [severity, code, message]);
      await eventually(async () => {
        assert.deepEqual(await shown("main.ts"), [
          [4, "deprecated-version", "npm:dated 1.0.0 is deprecated: Use kit."],
        ]);
        assert.deepEqual(await shown("deno.json"), [
          [4, "yanked-version", "jsr:@own/gone 1.0.0 has been yanked. The latest is 1.0.1."],
        ]);
      });
    },
  ));

test("an action changes a package everywhere, in unsaved text too, and refuses a change that brings errors", () =>
  withPackages(
    { "main.ts": importing("https://esm.sh/kit@1.0.0"), "deno.json": { imports: { kit: "npm:kit@1.0.0" } } },
    async (sandbox) => {
      const editor = await opened(sandbox);
      editor.change("main.ts", `// Not saved.\n${editor.text("main.ts")}`);
      const resolved = async (title) =>
        editor.request("codeAction/resolve", await action(editor, "main.ts", "sh/|kit", title));
      await assert.rejects(
        resolved("Update npm:kit to the latest, 2.0.0, everywhere"),
        /introduces a new error: main\.ts:3/,
      );
      await expectCodes(editor, "main.ts", []);

      editor.apply((await resolved("Update npm:kit to 1.2.0 everywhere")).edit);
      assert.equal(editor.text("main.ts"), `// Not saved.\n${importing("https://esm.sh/kit@1.2.0")}`);
      assert.equal(editor.text("deno.json"), `{"imports":{"kit":"npm:kit@1.2.0"}}`);
      assert.match(sandbox.read("deno.json"), /1\.0\.0/);
      editor.apply((await resolved("Migrate npm:kit to npm: everywhere")).edit);
      assert.equal(editor.text("main.ts"), `// Not saved.\n${importing("npm:kit@1.2.0")}`);
    },
  ));

test("an editor that resolves no action gets a command", () =>
  withPackages({ "main.ts": importing("npm:kit").replace("number", "unknown") }, async (sandbox) => {
    const capabilities = fullCapabilities({ pull: true });
    delete capabilities.textDocument.codeAction.resolveSupport;
    const editor = await opened(sandbox, { capabilities });
    const { command } = await action(editor, "main.ts", "npm:|kit", "Pin npm:kit to 2.0.0 everywhere");
    await editor.request("workspace/executeCommand", command);
    assert.match(editor.text("main.ts"), /"npm:kit@\^2\.0\.0"/);
  }));

test("the tree is grouped by package, with versions and an update", () =>
  withPackages({ "main.ts": importing(OLD, "npm:kit@1.2.0", "npm:kit@1.2.0/extra") }, async (sandbox) => {
    const editor = await opened(sandbox);
    const below = (parent) => editor.request("urlsense/dependencies", { parent });
    const [old, kit] = await eventually(async () => {
      const rows = await below();
      assert.deepEqual(
        rows.map(({ label, description }) => `${label} ${description}`),
        ["deno.land/x/old v1.0.0 → v2.0.0", "npm:kit 1.2.0 → 2.0.0"],
      );
      return rows;
    });
    assert.deepEqual(
      (await below(kit.id)).map(({ label }) => label),
      ["extra", "kit"],
    );
    await editor.request("workspace/executeCommand", { command: "urlsense.changePackage", arguments: old.update });
    assert.match(editor.text("main.ts"), /old@v1\.2\.0/);
  }));
