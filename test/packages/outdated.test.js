import assert from "node:assert/strict";
import { test } from "node:test";
import { cdnUrls, importing, publishOnDenoLand, publishOnJsr, publishOnNpm, withPackages } from "./registries.js";

async function outdated(sandbox, ...args) {
  const { status, stdout, stderr } = await sandbox.urlsense("outdated", "--json", ...args);
  assert(stdout, stderr);
  return { status, stderr, packages: Object.fromEntries(JSON.parse(stdout).packages.map((each) => [each.name, each])) };
}
const versionsOf = ({ current, compatible, latest }) => [current, compatible, latest];

test("each host's URLs count for the package behind them, in every kind of file", () => {
  const urls = cdnUrls("@own/kit", "1.0.0");
  const files = {
    "deno.json": `{\n  // "old": "npm:commented@1"\n  "imports": { "tool": "jsr:@own/tool@1.0.0" }\n}`,
    "main.ts": importing(...urls, "npm:@own/kit@1.0.0/extra"),
    "typed.ts": `// @ts-types="https://esm.sh/kit@1.0.0/dist/index.d.ts"\nimport "./local.js";\nconst text = "npm:quoted@1";`,
    "land.ts": importing("https://deno.land/x/old@v1.0.0/mod.ts", "https://deno.land/std@0.1.0/path/mod.ts"),
    "through.ts": importing("https://esm.sh/jsr/@own/tool@1.0.0", "https://jsr.io/@own/tool/1.0.0/mod.ts"),
    "site/index.html": `<script type="importmap">\n{"imports": {"kit": "https://esm.run/kit@1.0.0"}}</script>\n<script type="module">import "https://unpkg.com/kit@1.0.0";</script>`,
    "node_modules/other/index.js": importing("npm:installed@1"),
  };
  return withPackages(files, async (sandbox) => {
    for (const version of ["1.0.0", "1.1.0"]) publishOnNpm(sandbox, "@own/kit", version);
    publishOnDenoLand(sandbox, "std", ["0.1.0", "0.1.1", "0.2.0"]);
    const { status, packages } = await outdated(sandbox);
    assert.equal(status, 1);
    const seen = Object.values(packages).map((each) => [
      each.name,
      versionsOf(each).join(" "),
      each.places.map(({ file, line }) => `${file.slice(sandbox.workspace.length + 1)}:${line}`).join(" "),
    ]);
    assert.deepEqual(seen, [
      ["deno.land/std", "0.1.0 0.1.1 0.2.0", "land.ts:2"],
      ["deno.land/x/old", "v1.0.0 v1.2.0 v2.0.0", "land.ts:1"],
      ["jsr:@own/tool", "1.0.0 1.2.0 2.0.0", "deno.json:3 through.ts:1 through.ts:2"],
      ["npm:@own/kit", "1.0.0 1.1.0 1.1.0", [1, 2, 3, 4, 5, 6, 7, 8, 9].map((line) => `main.ts:${line}`).join(" ")],
      ["npm:kit", "1.0.0 1.2.0 2.0.0", "site/index.html:2 site/index.html:3 typed.ts:1"],
    ]);
    assert.equal(packages["npm:@own/kit"].places[1].specifier, urls[1]);
    assert.deepEqual(Object.keys((await outdated(sandbox, "site")).packages), ["npm:kit"]);
    assert.match(
      (await sandbox.urlsense("outdated")).stdout,
      /^npm:kit +1\.0\.0 +1\.2\.0 +2\.0\.0 +site.index\.html:2 \+2$/m,
    );
  });
});

test("the versions are those of deno outdated, past previews, yanked releases and young ones", () => {
  const imports = { kit: "npm:kit@^1.0.0", tool: "jsr:@own/tool@^1.0.0" };
  return withPackages({ "deno.json": { imports }, "main.ts": importing("kit", "tool") }, async (sandbox) => {
    await sandbox.deno("install");
    publishOnNpm(sandbox, "kit", "3.0.0-beta.1");
    publishOnNpm(sandbox, "kit", "1.3.0");
    publishOnNpm(sandbox, "kit", "1.4.0", { time: new Date().toISOString() });
    publishOnNpm(sandbox, "kit", "2.1.0");
    publishOnJsr(sandbox, "@own/tool", "1.3.0");
    publishOnJsr(sandbox, "@own/tool", "1.4.0", { yanked: true });
    publishOnJsr(sandbox, "@own/tool", "3.0.0", { yanked: true });
    publishOnJsr(sandbox, "@own/tool", "4.0.0-rc.1");
    const { packages } = await outdated(sandbox);
    const { stdout } = await sandbox.deno("outdated");
    const rows = stdout.split("\n").map((line) =>
      line
        .split("│")
        .slice(1, 5)
        .map((cell) => cell.trim()),
    );
    for (const name of Object.values(imports).map((specifier) => specifier.replace("@^1.0.0", "")))
      assert.deepEqual(
        [name, ...versionsOf(packages[name])],
        rows.find(([first]) => first === name),
      );
  });
});

test("it marks what is yanked, deprecated, unpinned or loaded twice", () => {
  const files = {
    "main.ts": importing(
      "jsr:@own/gone@1.0.0",
      "npm:dated@1.0.0",
      "https://esm.sh/loose@1",
      "npm:kit@1.0.0",
      "npm:kit@2.0.0",
    ),
  };
  return withPackages(files, async (sandbox) => {
    publishOnJsr(sandbox, "@own/gone", "1.0.0", { yanked: true });
    publishOnNpm(sandbox, "dated", "1.0.0", { deprecated: "Use kit" });
    publishOnNpm(sandbox, "loose", "1.0.0");
    const { packages } = await outdated(sandbox);
    assert.deepEqual(
      Object.values(packages).map(({ name, marks }) => `${name} ${marks}`),
      ["jsr:@own/gone yanked", "npm:dated deprecated", "npm:kit duplicate", "npm:loose unpinned"],
    );
  });
});

test("it exits with 0 only if every package is known to be the latest", () =>
  withPackages({ "main.ts": importing("npm:kit@2.0.0") }, async (sandbox) => {
    assert.deepEqual(await outdated(sandbox).then(({ status, packages }) => [status, packages]), [0, {}]);
    const expectUnknown = async (reason, ...args) => {
      const { status, packages, stderr } = await outdated(sandbox, ...args);
      assert.equal(status, 1);
      assert.equal(Object.values(packages)[0].latest, null);
      assert.match(stderr, reason);
      assert.doesNotMatch(stderr, /none is outdated/);
    };
    await expectUnknown(/npm:kit could not be looked up/, "--cached-only");
    sandbox.write("main.ts", importing("npm:absent@1"));
    await expectUnknown(/does not have npm:absent/);
    sandbox.write("main.ts", importing("$STRANGER/x/old@v1.0.0/mod.ts"));
    await expectUnknown(/--allow-import/);
    assert.deepEqual(sandbox.hosts.STRANGER.requests, []);
    sandbox.write("main.ts", importing("npm:kit@2.0.0"));
    sandbox.setOnline(false);
    await expectUnknown(/npm:kit could not be looked up/);
  }));
