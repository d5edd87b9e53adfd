import assert from "node:assert/strict";
import { build, places, scenario } from "./library-user.js";
import { assertBothExport, assertCleanAndExports, runBundle } from "./run-output.js";

scenario(
  "a local root with redirects, queries, an import map and jsr: runs, and again from the cache alone",
  {
    "deno.json": `{ "imports": { "lib/": "$A/lib/", "up": "./up.ts" } }`,
    "src/main.ts": `export { moved } from "$A/old.ts";
      export { v as one } from "lib/q.ts?v=1";
      export { v as two } from "lib/q.ts?v=2";
      export { plain } from "$A/no-extension";
      export { jsr } from "jsr:@scope/name@^1";
      export { up } from "up";
      export { data } from "data:text/javascript,export const data = 7";`,
    "up.ts": "export const up: number = 6;",
    "$A/old.ts": { redirect: "/new/mod.ts" },
    "$A/new/mod.ts": `export { moved } from "./beside.ts";`,
    "$A/new/beside.ts": "export const moved: number = 3;",
    "$A/lib/q.ts?v=1": "export const v = 1;",
    "$A/lib/q.ts?v=2": "export const v = 2;",
    "$A/no-extension": "export const plain = 4;",
  },
  async (sandbox) => {
    sandbox.jsr.publish("@scope/name", "1.2.0", { files: { "mod.ts": "export const jsr: number = 5;" } });
    const built = await build(sandbox, "src/main.ts");
    assert.deepEqual(
      Object.keys(built.files).filter((name) => !name.startsWith("/_remote/")),
      ["/src/main.js", "/src/main.js.map", "/up.js", "/up.js.map"],
    );
    await assertCleanAndExports(sandbox, built, { one: 1, two: 2, moved: 3, plain: 4, jsr: 5, up: 6, data: 7 });
    sandbox.forgetRequests();
    assert.deepEqual(await build(sandbox, sandbox.uri("src/main.ts")), built);
    assert.deepEqual(sandbox.requests, []);
  },
);

scenario(
  "a URL root's host is allowed and its modules are checked, but no other host is asked",
  {
    "$B/mod.ts": `export { wrong } from "./dep.ts";\nexport const later = () => import("$STRANGER/x.ts");`,
    "$B/dep.ts": "export const wrong: string = 1;",
  },
  async (sandbox) => {
    const built = await build(sandbox, "$B/mod.ts");
    assert.deepEqual(
      places(sandbox, built.diagnostics),
      ["$B/mod.ts:2:35 not-allowed", "$B/dep.ts:1:14 2322"].map((place) => sandbox.expand(place)),
    );
    assert.deepEqual(sandbox.hosts.STRANGER.requests, []);
    await assertBothExport(sandbox, built, { wrong: 1 });
  },
);

scenario("cachedOnly downloads nothing", { "main.ts": `import "$A/mod.ts";`, "$A/mod.ts": "" }, async (sandbox) => {
  const { diagnostics } = await build(sandbox, "main.ts", { settings: { cachedOnly: true } });
  assert.deepEqual(places(sandbox, diagnostics), ["main.ts:1:8 no-cache"]);
  assert.deepEqual(sandbox.requests, []);
});

scenario(
  "what JavaScript with declarations lacks is reported at its import",
  {
    "main.ts": `export { a } from "$A/a.js";`,
    "$A/a.js": { body: `export const a = 1;\n\n  import "./gone.js";`, headers: { "x-typescript-types": "./a.d.ts" } },
    "$A/a.d.ts": "export const a: number;",
  },
  async (sandbox) => {
    const { diagnostics } = await build(sandbox, "main.ts");
    assert.deepEqual(places(sandbox, diagnostics), [sandbox.expand("$A/a.js:3:10 not-found")]);
  },
);

scenario(
  "JSON, text, bytes, dynamic imports, top-level await, cycles and each extension run",
  {
    "main.ts": `import json from "./data.json" with { type: "json" };
      import text from "./data.json" with { type: "text" };
      import bytes from "$A/x.bin" with { type: "bytes" };
      import cjs from "./old.cjs";
      import cts from "./older.cts";
      export { even } from "./cycle.mts";
      export { twin } from "./main.js";
      const late = await import("./late.ts");
      const note = await import("./note.txt", {
        with: { type: "text" },
      });
      export const all = [json.n, text, [...bytes], late.default, note.default, cjs.n, cts.n];`,
    "main.js": "export const twin = true;",
    "data.json": `{"n":1}`,
    "note.txt": "a “note”\n",
    "$A/x.bin": Buffer.from([0, 255, 128]),
    "late.ts": `export default await Promise.resolve("late");`,
    "old.cjs": `exports.n = require("./a 1%.cjs") + require("./data.json").n;`,
    "a 1%.cjs": "module.exports = 1;",
    "older.cts": `import old = require("./old.cjs");\nexport = { n: old.n + 1 };`,
    "cycle.mts": `import { isOdd } from "./odd.ts";
      export function isEven(n: number): boolean { return n === 0 || isOdd(n - 1); }
      export const even = isEven(4);`,
    "odd.ts": `import { isEven } from "./cycle.mts"; export const isOdd = (n: number): boolean => n > 0 && isEven(n - 1);`,
  },
  async (sandbox) => {
    const all = [1, `{"n":1}`, [0, 255, 128], "late", "a “note”\n", 2, 3];
    await assertCleanAndExports(sandbox, await build(sandbox, "main.ts"), { all, even: true, twin: true });
  },
);

const JSX_TYPES = "export namespace JSX { export interface IntrinsicElements { b: object } }";

scenario(
  "JSX runs with a factory and with a remote runtime",
  {
    "deno.json": `{ "compilerOptions": { "jsx": "precompile", "jsxImportSource": "ui" }, "imports": { "ui/": "$A/ui/" } }`,
    "main.tsx": `export const tree = <b>bold</b>;`,
    "$A/ui/jsx-runtime": {
      body: `export const jsx = (tag: string, props: object) => [tag, props]; ${JSX_TYPES}`,
      headers: { "content-type": "application/typescript" },
    },
  },
  async (sandbox) => {
    await assertCleanAndExports(sandbox, await build(sandbox, "main.tsx"), { tree: ["b", { children: "bold" }] });
    const sources = { "/a.jsx": "const h = (...parts) => parts; export const tree = <b>bold</b>;" };
    const built = await build(sandbox, "/a.jsx", { sources, options: { jsxFactory: "h" } });
    await assertCleanAndExports(sandbox, built, { tree: ["b", null, "bold"] });
  },
);

scenario(
  "npm packages run: ES modules and CommonJS, transitive, with built-in modules",
  {
    "main.ts": `import { esm } from "npm:esm@1";
      import cjs, { named } from "npm:@old/cjs@1";
      import { posix } from "node:path";
      export const all: unknown[] = [esm, cjs.default, named, posix.basename("/a/b")];`,
  },
  async (sandbox) => {
    sandbox.npm.publish("leaf", "1.0.0", { files: { "index.js": "module.exports = 1;" } });
    sandbox.npm.publish("leaf", "2.0.0", {
      manifest: { exports: { import: "./i.mjs", require: "./r.js" } },
      files: { "i.mjs": `export default "imported";`, "r.js": `module.exports = "required";` },
    });
    sandbox.npm.publish("esm", "1.0.0", {
      manifest: { type: "module", exports: "./index.js", imports: { "#own": "./own.js" }, dependencies: { leaf: "1" } },
      files: {
        "index.js": `import leaf from "leaf"; import { format } from "util"; import "#own"; export const esm = format("%d", leaf);`,
        "own.js": "await 0;",
        "index.d.ts": "export const esm: string;",
      },
    });
    sandbox.npm.publish("@old/cjs", "1.0.0", {
      manifest: { main: "lib", dependencies: { leaf: "2" } },
      files: {
        "lib/index.js": `Object.defineProperty(exports, "__esModule", { value: true });
          try { require("optional"); } catch { exports.default = "no optional"; }
          exports.named = require("path").posix.join(require("leaf"), require("../package").version, typeof __dirname);`,
        "lib/index.d.ts": "declare const all: { default: string }; export default all; export const named: string;",
      },
    });
    const all = ["1", "no optional", "required/1.0.0/string", "b"];
    await assertCleanAndExports(sandbox, await build(sandbox, "main.ts"), { all });
  },
);

scenario("a package may be the root", {}, async (sandbox) => {
  sandbox.jsr.publish("@scope/name", "1.0.0", { files: { "mod.ts": "export const jsr: number = 5;" } });
  sandbox.npm.publish("cjs", "1.0.0", { files: { "index.js": "module.exports = [1];" } });
  await assertCleanAndExports(sandbox, await build(sandbox, "jsr:@scope/name"), { jsr: 5 });
  assert.deepEqual(await runBundle(sandbox, (await build(sandbox, "npm:cjs")).code), { default: [1] });
});
