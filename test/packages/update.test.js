import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { contentsBelow, ENGINES } from "../support/observations.js";
import { cdnUrls, importing, publishOnNpm, withPackages } from "./registries.js";

async function update(sandbox, status, ...args) {
  const result = await sandbox.urlsense("update", ...args);
  assert.equal(result.status, status, result.stdout + result.stderr);
  return result;
}

test("only the version's text changes, in all places together, and Deno accepts the result", () => {
  const filesAt = (version) => ({
    "deno.json": `{\r\n\t// kit@1.0.0 was fine\r\n\t"imports": { "tool": "jsr:@own/tool@^${version}", "kit/": "npm:/kit@~${version}/" },\r\n\t"tasks": { "run": "deno run npm:kit@${version}" }\r\n}`,
    "main.ts": `\ufeff${importing(...cdnUrls("kit", version), "tool", "kit/extra", `https://deno.land/x/old@v${version}/mod.ts`)}// npm:kit@1.0.0\n`,
    "typed.ts": `// @ts-types="https://esm.sh/kit@${version}/dist/index.d.ts"\nexport * from 'npm:kit@${version}';`,
    "site/index.html": `<script type="importmap">{"imports": {"kit": "https://esm.run/kit@${version}"}}</script>`,
  });
  return withPackages(filesAt("1.0.0"), async (sandbox) => {
    const before = contentsBelow(sandbox.workspace);
    const { stdout } = await update(sandbox, 0, "--dry-run");
    assert.match(stdout, /^-export \* from 'npm:kit@1\.0\.0';\n(.*\n)*\+export \* from 'npm:kit@1\.2\.0';$/m);
    assert.deepEqual(contentsBelow(sandbox.workspace), before);

    const { stderr } = await update(sandbox, 0);
    const expected = filesAt("1.2.0");
    // A tilde range does not include the next minor version.
    expected["deno.json"] = expected["deno.json"].replace("~1.2.0", "~1.0.0");
    for (const [name, text] of Object.entries(expected)) assert.equal(sandbox.read(name), text);
    assert.match(stderr, /Newer versions of .* outside the compatible range.*--latest/);
    await sandbox.deno("check", "--allow-import", "main.ts", "typed.ts");
  });
});

for (const engine of ENGINES)
  test(`a package that brings new errors is left, and the others move (${engine})`, () => {
    const files = {
      "deps.ts": `export { size } from "npm:kit@1.0.0";\nimport "jsr:@own/tool@1.0.0";\n`,
      "main.ts": `${importing("./deps.ts")}export const wrongAlready: string = 1;\n`,
    };
    return withPackages(files, async (sandbox) => {
      const { stdout, stderr } = await update(sandbox, 1, "--latest", "--engine", engine);
      assert.match(stdout, /main\.ts:2:\d+.*TS2322.*'string' is not assignable to type 'number'/);
      assert.doesNotMatch(stdout, /main\.ts:3/);
      assert.match(stderr, /npm:kit 1\.0\.0 → 2\.0\.0 was not applied, because it introduces 1 new error.*--force/);
      assert.equal(sandbox.read("deps.ts"), files["deps.ts"].replace("tool@1.0.0", "tool@2.0.0"));
      await update(sandbox, 0, "kit", "--latest", "--force", "--engine", engine);
      assert.equal(sandbox.read("deps.ts"), files["deps.ts"].replaceAll("1.0.0", "2.0.0"));
    });
  });

test("packages that check only together move together, beside one that cannot", () => {
  const main = `${importing("npm:third@1.0.0")}import { size as a } from "npm:kit@1.0.0";\nimport { size as b } from "jsr:@own/tool@1.0.0";\nexport const same: typeof a = b;\n`;
  return withPackages({ "main.ts": main }, async (sandbox) => {
    for (const version of ["1.0.0", "2.0.0"]) publishOnNpm(sandbox, "third", version);
    await update(sandbox, 1, "--latest");
    assert.equal(sandbox.read("main.ts"), main.replace(/(kit|tool)@1/g, "$1@2"));
  });
});

test("a version that does not load is not written, though no script imports it", () =>
  withPackages({ "deno.json": { imports: { old: "https://deno.land/x/old@v1.0.0/mod.ts" } } }, async (sandbox) => {
    sandbox.hosts["deno.land"].remove("/x/old@v1.2.0/mod.ts");
    assert.match((await update(sandbox, 1)).stdout, /deno\.json:1/);
    assert.match(sandbox.read("deno.json"), /v1\.0\.0/);
  }));

test("--pin writes the version in use", () =>
  withPackages(
    { "main.ts": importing("https://deno.land/x/old/mod.ts", "https://esm.sh/kit@1").replace("number", "unknown") },
    async (sandbox) => {
      sandbox.serve("https://esm.sh/kit@1", { redirect: "/kit@1.0.0" });
      await sandbox.deno("cache", "--no-lock", "main.ts");
      await update(sandbox, 0, "--pin");
      assert.deepEqual(sandbox.read("main.ts").match(/https[^"]+/g), [
        "https://deno.land/x/old@v2.0.0/mod.ts",
        "https://esm.sh/kit@1.0.0",
      ]);
    },
  ));

test("a URL with a hash, and a range of several parts, are left with the reason", () => {
  const files = {
    "index.html": `<script type="module" src="https://esm.run/kit@1.0.0" integrity="sha384-abc"></script>`,
    "main.ts": importing("npm:other@>=1.0.0 <2"),
  };
  return withPackages(files, async (sandbox) => {
    for (const version of ["1.0.0", "3.0.0"]) publishOnNpm(sandbox, "other", version);
    const { stderr } = await update(sandbox, 0, "--latest");
    assert.match(stderr, /Did not change npm:kit \(index\.html:1\): the URL comes with a hash/);
    assert.match(stderr, /Did not change npm:other \(main\.ts:1\): its range/);
    for (const [name, text] of Object.entries(files)) assert.equal(sandbox.read(name), text);
  });
});

test("if one file cannot be written, none is", () =>
  withPackages({ "a.ts": importing("npm:kit@1.0.0"), "b.ts": importing("npm:kit@1.0.0") }, async (sandbox) => {
    fs.chmodSync(sandbox.path("b.ts"), 0o444);
    const before = contentsBelow(sandbox.workspace);
    assert.match(
      (await update(sandbox, 1)).stderr,
      /No file was changed, because b\.ts could not be written: it is read-only/,
    );
    assert.deepEqual(contentsBelow(sandbox.workspace), before);
    assert.match((await update(sandbox, 2, "kitt")).stderr, /This project does not import kitt/);
  }));

test("the lockfile is left to Deno, and the command that is named refreshes it", () =>
  withPackages(
    {
      "deno.json": { imports: { tool: "jsr:@own/tool@1.0.0" } },
      "main.ts": importing("tool", "https://esm.sh/kit@1.0.0"),
    },
    async (sandbox) => {
      await sandbox.deno("check", "main.ts");
      const lockfile = sandbox.read("deno.lock");
      const { stderr } = await update(sandbox, 0);
      assert.equal(sandbox.read("deno.lock"), lockfile);
      await sandbox.deno(.../run "deno ([^"]+)"/.exec(stderr)[1].split(" "));
      assert.notEqual(sandbox.read("deno.lock"), lockfile);
      await sandbox.deno("check", "--frozen", "main.ts");
    },
  ));

test("JavaScript that is not checked keeps a version whose export it imports, and a page one whose file it loads", () => {
  const files = {
    "main.js": `import { size } from "https://deno.land/x/old@v1.0.0/mod.ts";\nimport * as tool from "jsr:@own/tool@1.0.0";\nsize * tool.size;`,
    "site/index.html": `<link rel="stylesheet" href="//unpkg.com/kit@1.0.0/kit.css">`,
  };
  return withPackages(files, async (sandbox) => {
    sandbox.serve("https://deno.land/x/old@v2.0.0/mod.ts", "export const renamed = 1;");
    const { stdout } = await update(sandbox, 1, "--latest");
    assert.match(stdout, /TS2305[^]*kit@2\.0\.0\/kit\.css was not found/);
    assert.equal(sandbox.read("main.js"), files["main.js"].replace("tool@1.0.0", "tool@2.0.0"));
    assert.equal(sandbox.read("site/index.html"), files["site/index.html"]);
  });
});

test("import.meta.resolve moves along, and an entry that replaces a release's file holds its package", () => {
  const files = {
    "deno.json": `{ "imports": { "https://esm.sh/kit@1.0.0/a.js": "https://esm.run/kit@1.0.0", "tool": "jsr:@own/tool@1.0.0" } }`,
    "src/main.ts": `import "tool";\nimport.meta.resolve("jsr:@own/tool@1.0.0");`,
    "only/main.ts": `import "tool";`,
  };
  return withPackages(files, async (sandbox) => {
    assert.match((await sandbox.urlsense("outdated", "only")).stdout, /^Package.*\njsr:@own\/tool .*\n$/);
    const { stderr } = await update(sandbox, 0);
    assert.match(stderr, /Did not change npm:kit .*replaces a file/);
    assert.doesNotMatch(stderr, /Newer versions of .*kit/);
    for (const name of ["deno.json", "src/main.ts"])
      assert.equal(sandbox.read(name), files[name].replace("tool@1.0.0", "tool@1.2.0"));
  });
});
