import assert from "node:assert/strict";
import { test } from "node:test";
import { cdnUrls, importing, publishOnDenoLand, withPackages } from "./registries.js";

const SIZE = "export const size: number = 1;";

async function migrate(sandbox, status, ...args) {
  const result = await sandbox.urlsense("migrate", ...args);
  assert.equal(result.status, status, result.stdout + result.stderr);
  return result;
}

/** Publishes std's files on deno.land, and JSR packages with the same export names as the real `@std` packages. */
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
    assert.match(stderr, /Did not change deno\.land\/std\/node\/fs\.ts \(main\.ts:4\): no package on JSR has it/);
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

test("what would check but not run through npm: is mended or left, and Deno runs the result", () => {
  const files = {
    "path.ts": `import utc from "https://esm.sh/old@1.0.0/plugin/utc";\nimport fp from "https://esm.sh/old@1.0.0/fp";\nconsole.log(utc + fp);`,
    "seen.ts": `import { seen } from "https://esm.sh/old@1.0.0/again.js";\nconsole.log(seen);`,
    "hidden.ts": `export { hidden } from "https://esm.sh/old@1.0.0";`,
    "default.ts": `export { default } from "https://esm.sh/old@1.0.0/built.js";`,
    "types.ts": `import "https://esm.sh/old@1.0.0/globals.d.ts";`,
  };
  return withPackages(files, async (sandbox) => {
    const contents = {
      "index.js": "Object.assign(exports, { hidden: 1 });",
      "plugin/utc.js": "module.exports = 1;",
      "fp/index.js": "module.exports = 2;",
      "again.js": `module.exports = require("./built");`,
      "built.js": "exports.__esModule = true; exports.default = 1; exports.seen = 4;",
      "globals.d.ts": "declare namespace Old {}",
    };
    sandbox.npm.publish("old", "1.0.0", { files: contents, manifest: { type: "commonjs", main: "index.js" } });
    const { stderr } = await migrate(sandbox, 0);
    assert.match(sandbox.read("path.ts"), /npm:old@1\.0\.0\/plugin\/utc\.js.*\n.*npm:old@1\.0\.0\/fp\/index\.js/);
    assert.equal((await sandbox.deno("run", "path.ts")).stdout, "3\n");
    assert.equal((await sandbox.deno("run", "seen.ts")).stdout, "4\n");
    assert.match(stderr, /hidden\.ts:1\): it is CommonJS.*"hidden"/);
    assert.match(stderr, /default\.ts:1\): it is CommonJS.*default export/);
    assert.match(stderr, /types\.ts:1\): it is a declaration file/);
  });
});

test("a possible worker, code beside a package.json and a package that a remote module shares are left", () => {
  const url = "https://esm.sh/kit@1.0.0";
  const files = {
    "worker.js": `import "${url}";`,
    "node/package.json": "{}",
    "node/supabase/functions/a/index.ts": `import "${url}";`,
    "shared/deno.json": `{ "tasks": { "run": "deno run ${url}" } }`,
    "shared/main.ts": `import "${url}";\nimport "https://deno.land/x/frame@v1/mod.ts";`,
  };
  return withPackages(files, async (sandbox) => {
    sandbox.serve("https://deno.land/x/frame@v1/mod.ts", `export * from "${url}";`);
    const { stderr } = await migrate(sandbox, 0);
    for (const [name, text] of Object.entries(files)) assert.equal(sandbox.read(name), text);
    assert.match(stderr, /worker\.js:1\): nothing shows that Deno runs/);
    assert.match(stderr, /index\.ts:1\): beside a package\.json/);
    assert.match(stderr, /deno\.json:1\): it is not an import/);
    assert.match(stderr, /main\.ts:1\): .*frame.* would be loaded twice/);
    await migrate(sandbox, 0, "worker.js");
    assert.equal(sandbox.read("worker.js"), `import "npm:kit@1.0.0";`);
  });
});
