import assert from "node:assert/strict";
import { build, places, scenario, useLibrary } from "./library-user.js";
import { assertBothExport, assertCleanAndExports, runBundle } from "./run-output.js";

scenario("given sources emit exactly their own names, and no diagnostics are undefined", {}, async (sandbox) => {
  const sources = {
    "/foo.ts": `import { bar } from "./bar.ts"; import type { T } from "./t.d.ts"; export const foo: T = bar + 1;`,
    "/bar.ts": "export const bar: number = 1;",
    "/t.d.ts": "export type T = number;",
    "/unused.ts": "export const wrong: string = 1;",
  };
  const built = await build(sandbox, "/foo.ts", { sources });
  assert.deepEqual(Object.keys(built.files), ["/foo.js", "/foo.js.map", "/bar.js", "/bar.js.map"]);
  await assertCleanAndExports(sandbox, built, { foo: 2 });
  const kind = await useLibrary(
    sandbox,
    async ({ compile }, given) => typeof (await compile("/foo.ts", given))[0],
    sources,
  );
  assert.equal(kind, "undefined");
});

scenario(
  "nothing outside given sources is resolved",
  { "disk.ts": "export {};", "$A/mod.ts": "export {};", "deno.json": `{ "imports": { "mapped": "./disk.ts" } }` },
  async (sandbox) => {
    const outside = [sandbox.uri("disk.ts"), "./disk.ts", "$A/mod.ts", "npm:one", "jsr:@a/b", "mapped"];
    const sources = { "/main.ts": outside.map((specifier) => `import "${specifier}";`).join("\n") };
    const { diagnostics, files } = await build(sandbox, "/main.ts", { sources });
    assert.deepEqual(
      places(sandbox, diagnostics),
      outside.map((_, index) => `/main.ts:${index + 1}:8 no-local`),
    );
    assert.deepEqual([...new Set(diagnostics.map(({ code }) => code))], [2307]);
    assert.deepEqual(Object.keys(files), ["/main.js", "/main.js.map"]);
    assert.deepEqual(sandbox.requests, []);
  },
);

scenario("names may lack a slash, and hold characters that a URL escapes", {}, async (sandbox) => {
  const sources = {
    "main.ts": `export { a } from "./lib/a b.ts"; export { b } from "./100%25%23.ts"; export { c } from "bare.ts";`,
    "lib/a b.ts": "export const a = 1;",
    "100%#.ts": "export const b = 2;",
    "bare.ts": "export const c: number = 3;",
  };
  const built = await build(sandbox, "main.ts", { sources, options: { sourceMap: false } });
  assert.deepEqual(Object.keys(built.files), ["main.js", "lib/a b.js", "100%#.js", "bare.js"]);
  await assertCleanAndExports(sandbox, built, { a: 1, b: 2, c: 3 });
});

scenario("names may be URLs, which are not fetched", {}, async (sandbox) => {
  const sources = {
    "/main.ts": `export * from "$A/x/mod.ts";`,
    "$A/x/mod.ts": `export * from "../dep.ts"; export * from "./q.ts?v=1.2";`,
    "$A/dep.ts": "export const dep: number = 1;",
    "$A/x/q.ts?v=1.2": "export const q: number = 2;",
  };
  const { diagnostics, files, code } = await build(sandbox, "/main.ts", { sources, options: { sourceMap: false } });
  assert.deepEqual(diagnostics, []);
  assert.deepEqual(Object.keys(files).join(" "), sandbox.expand("/main.js $A/x/mod.js $A/dep.js $A/x/q.js"));
  assert.equal(files["/main.js"], sandbox.expand(`export * from "$A/x/mod.js";\n`));
  assert.deepEqual(await runBundle(sandbox, code), { dep: 1, q: 2 });
  await assertCleanAndExports(sandbox, await build(sandbox, "$A/x/mod.ts", { sources }), { dep: 1, q: 2 });
  assert.deepEqual(sandbox.requests, []);
});

for (const engine of ["native", "classic"]) {
  scenario(`type errors have a code and a place, and the code still runs (${engine})`, {}, async (sandbox) => {
    const sources = {
      "/main.ts": `import { absent, n } from "./n.ts";\nexport const text: string = n;\nexport const kind = typeof (() => absent);`,
      "/n.ts": "export const n = 1;\nn.nope;",
    };
    const built = await build(sandbox, "/main.ts", { sources, settings: { engine } });
    const expected = ["/main.ts:1:10 2305", "/main.ts:2:14 2322", "/n.ts:2:3 2339"];
    assert.deepEqual(places(sandbox, built.diagnostics), expected);
    assert.deepEqual(built.bundleDiagnostics, built.diagnostics);
    assert.equal(built.diagnostics[1].message, "Type 'number' is not assignable to type 'string'.");
    assert.deepEqual(await runBundle(sandbox, built.code), { kind: "function", text: 1 });
  });
}

scenario("a syntax error has a place, and what TypeScript recovers is emitted", {}, async (sandbox) => {
  const built = await build(sandbox, "/main.ts", { sources: { "/main.ts": "export const a = [1,\n2;" } });
  assert.deepEqual(places(sandbox, built.diagnostics), ["/main.ts:2:2 1005"]);
  await assertBothExport(sandbox, built, { a: [1, 2] });
});

scenario("a bundle that cannot be made is empty, and says why", {}, async (sandbox) => {
  const built = await build(sandbox, "/main.ts", { sources: { "/main.ts": "\nexport const a = ;" } });
  assert.deepEqual(places(sandbox, built.bundleDiagnostics), ["/main.ts:2:18 1109", "/main.ts:1:1 compiler-failed"]);
  assert.equal(built.code, "");
});

scenario("a wrong call rejects and says what is wrong", { "notes.xyz": "text", README: "text" }, async (sandbox) => {
  const messages = await useLibrary(sandbox, ({ compile }) =>
    Promise.all(
      [
        [],
        ["/a.ts", { "/b.ts": "" }],
        ["/a.ts", { "/a.ts": 1 }],
        ["absent.ts"],
        ["$A/absent.ts"],
        ["notes.xyz"],
        ["README"],
        ["a.ts", undefined, {}, { engine: "x" }],
      ].map((call) => compile(...call).catch((error) => error.message)),
    ),
  );
  const expected = [
    /root must be/,
    /"\/a.ts" cannot be loaded/,
    /"\/a.ts" is not a string/,
    /absent.ts/,
    /404|not found/i,
    /not a module/,
    /not a module/,
    /engine/,
  ];
  for (const [index, pattern] of expected.entries()) assert.match(messages[index], pattern);
});

scenario("in a bundle, only the root can be the main module", {}, async (sandbox) => {
  const sources = {
    "/main.ts": `export * from "./tool.ts"; export const asks = String(() => import.meta.main);`,
    "/tool.ts": `export const tool = [import.meta.main, "import.meta.main"];`,
  };
  const { code } = await build(sandbox, "/main.ts", { sources });
  assert.deepEqual(await runBundle(sandbox, code), {
    asks: "() => import.meta.main",
    tool: [false, "import.meta.main"],
  });
});

scenario("broken JSON is reported at its import, and missing types at the root", {}, async (sandbox) => {
  const sources = { "/main.ts": `\nexport { default } from "./a.json" with { type: "json" };`, "/a.json": "[1,]" };
  const { diagnostics } = await build(sandbox, "/main.ts", { sources, options: { types: ["./absent.d.ts"] } });
  assert.deepEqual(places(sandbox, diagnostics), ["/main.ts:1:1 no-local", "/main.ts:2:25 unsupported-media-type"]);
});
