import assert from "node:assert/strict";
import { test } from "node:test";
import { cdnUrls, importing, publishOnDenoLand, withPackages } from "./registries.js";

const SIZE = "export const size: number = 1;";

async function migrate(sandbox, status, ...args) {
  const result = await sandbox.urlsense("migrate", ...args);
  assert.equal(result.status, status, result.stdout + result.stderr);
  return result;
}

/** std's files, and packages on JSR that export them under the names that the real ones have. */
function publishStd(sandbox) {
  publishOnDenoLand(
    sandbox,
    "std",
    ["0.190.0"],
    ["testing/asserts.ts", "media_types/type_by_extension.ts", "encoding/yaml.ts", "node/fs.ts"],
  );
  sandbox.jsr.publish("@std/assert", "0.200.0", { files: { "mod.ts": SIZE } });
  sandbox.jsr.publish("@std/yaml", "0.200.0", { files: { "mod.ts": `export const size = "other";` } });
  sandbox.jsr.publish("@std/yaml", "1.0.0", { files: { "mod.ts": SIZE } });
  sandbox.jsr.publish("@std/media-types", "0.200.0", {
    files: { "type_by_extension.ts": SIZE },
    exports: { "./type-by-extension": "./type_by_extension.ts" },
  });
}

test("each CDN's URL becomes the specifier of the same module, and Deno accepts it", () =>
  withPackages({ "main.ts": importing(...cdnUrls("kit", "1.0.0")) }, async (sandbox) => {
    await migrate(sandbox, 0);
    const subpaths = ["", "/extra", "", "", "/extra", "", "", ""];
    assert.equal(sandbox.read("main.ts"), importing(...subpaths.map((subpath) => `npm:kit@1.0.0${subpath}`)));
    await sandbox.deno("check", "main.ts");
  }));

test("std moves to the nearest release on JSR that checks, under its new paths", () => {
  const old = ["testing/asserts.ts", "media_types/type_by_extension.ts", "encoding/yaml.ts", "node/fs.ts"].map(
    (file) => `https://deno.land/std@0.190.0/${file}`,
  );
  return withPackages({ "main.ts": importing(...old) }, async (sandbox) => {
    publishStd(sandbox);
    const { stderr } = await migrate(sandbox, 0);
    assert.equal(
      sandbox.read("main.ts"),
      importing(
        "jsr:@std/assert@^0.200.0",
        "jsr:@std/media-types@^0.200.0/type-by-extension",
        "jsr:@std/yaml@^1.0.0",
        old[3],
      ),
    );
    assert.match(stderr, /Left deno\.land\/std\/node\/fs\.ts \(main\.ts:4\): no package on JSR has it/);
    await sandbox.deno("check", "main.ts");
  });
});

test("a name that is imported through a prefix of std gets an entry of its own", () => {
  const files = {
    "deno.json": `{\n  "imports": {\n    "std/": "https://deno.land/std@0.190.0/"\n  }\n}\n`,
    "main.ts": importing("std/testing/asserts.ts"),
  };
  return withPackages(files, async (sandbox) => {
    publishStd(sandbox);
    await migrate(sandbox, 0);
    assert.equal(
      sandbox.read("deno.json"),
      files["deno.json"].replace(`"std/"`, `"std/testing/asserts.ts": "jsr:@std/assert@^0.200.0",\n    "std/"`),
    );
    await sandbox.deno("check", "main.ts");
  });
});

test("what a browser or k6 loads, and a URL whose query has a meaning, are left with the reason", () => {
  const url = "https://esm.sh/kit@1.0.0";
  const files = {
    "site/index.html": `<script type="module">import "${url}";</script><script type="module" src="app.js"></script>`,
    "site/app.js": `import "${url}";`,
    "load.js": `import "k6/http";\nimport "${url}";`,
    "main.ts": `import "${url}?external=react";\nimport "https://deno.land/x/old@v1.0.0/mod.ts";`,
  };
  return withPackages(files, async (sandbox) => {
    const { stderr } = await migrate(sandbox, 0);
    for (const [name, text] of Object.entries(files)) assert.equal(sandbox.read(name), text);
    assert.match(stderr, /site.app\.js:1, site.index\.html:1\): a browser loads it/);
    assert.match(stderr, /load\.js:2\): k6 does not load/);
    assert.match(stderr, /main\.ts:1\): "external=react" in its query/);
    assert.match(stderr, /main\.ts:2\): a module of deno\.land\/x/);
  });
});
