import assert from "node:assert/strict";
import { build, places, scenario, useLibrary } from "./library-user.js";
import { assertCleanAndExports } from "./run-output.js";

const saying = (expression) => `({ code: "export default " + JSON.stringify(${expression}) })`;
const reexporting = (names) => names.map((name) => `export { default as ${name} } from "./x.${name}";`).join("\n");
const FORMS = ["path", "file", "http", "typed", "imports", "requires", "npm"];

scenario(
  "a compiler is a path or a URL, JavaScript or TypeScript, and may load packages",
  {
    "main.ts": reexporting(FORMS),
    ...Object.fromEntries(FORMS.map((form) => [`x.${form}`, form])),
    "path.mjs": `export default ({ source }) => ${saying("source")};`,
    "a, b/file.cjs": `exports.default = async ({ source }) => ${saying("source")};`,
    "$B/http.js": `export { default } from "./inner.js";`,
    "$B/inner.js": `export default ({ source }) => ${saying("source")};`,
    "typed.ts": `export default ({ source }: { source: string }) => ${saying("source")};`,
    "imports.mjs": `import shout from "shout"; export default ({ source }) => ${saying("shout(source)")};`,
    "requires.mjs": `import { createRequire } from "node:module"; const require = createRequire(import.meta.url);
      export default ({ source }) => ${saying(`require("shout")(source) + require("./mark.cjs")`)};`,
    "mark.cjs": `module.exports = "!";`,
    "npm.js": `import twice from "npm:twice@1"; export default ({ source }) => ${saying("twice(source)")};`,
    "node_modules/shout/package.json": `{ "name": "shout", "version": "1.0.0" }`,
    "node_modules/shout/index.js": "module.exports = (text) => text.toUpperCase();",
  },
  async (sandbox) => {
    sandbox.npm.publish("twice", "1.0.0", { files: { "index.js": "module.exports = (text) => text + text;" } });
    const modules = [
      "path.mjs",
      sandbox.uri("a, b/file.cjs"),
      "$B/http.js",
      "./typed.ts",
      sandbox.path("imports.mjs"),
      "requires.mjs",
      "npm.js",
    ];
    const compilers = modules.map((module, index) => ({ module, extensions: [FORMS[index]] }));
    await assertCleanAndExports(sandbox, await build(sandbox, "main.ts", { compilers }), {
      path: "path",
      file: "file",
      http: "http",
      typed: "typed",
      imports: "IMPORTS",
      requires: "REQUIRES!",
      npm: "npmnpm",
    });
  },
);

scenario(
  "a TypeScript compiler may load packages with createRequire",
  {
    "main.ts": reexporting(["a"]),
    "x.a": "a",
    "compiler.ts": `import { createRequire } from "node:module"; const require = createRequire(import.meta.url);
      export default ({ source }: { source: string }) => ${saying(`require("shout")(source)`)};`,
    "node_modules/shout/package.json": `{ "name": "shout", "version": "1.0.0" }`,
    "node_modules/shout/index.js": "module.exports = (text) => text.toUpperCase();",
  },
  async (sandbox) => {
    const compilers = [{ module: "compiler.ts", extensions: [".a"] }];
    await assertCleanAndExports(sandbox, await build(sandbox, "main.ts", { compilers }), { a: "A" });
  },
);

scenario(
  "a compiler may claim JavaScript, JSON and a served media type, and is told what it compiles",
  {
    "main.ts": `export { default as js } from "./x.js";
      export { default as json } from "./x.json" with { type: "json" };
      export { default as served } from "$A/page";`,
    "x.js": "one",
    "x.json": "two",
    "$A/page": { body: "three", headers: { "content-type": "text/x-mine; charset=utf-8" } },
    "echo.mjs": `export default (input) => ${saying("input")};`,
  },
  async (sandbox) => {
    const compilers = [{ module: "echo.mjs", mediaTypes: ["text/x-mine"], extensions: [".js", ".json"] }];
    const referrer = sandbox.uri("main.ts");
    await assertCleanAndExports(sandbox, await build(sandbox, "main.ts", { compilers }), {
      js: { specifier: sandbox.uri("x.js"), referrer, source: "one", mediaType: "text/javascript" },
      json: { specifier: sandbox.uri("x.json"), referrer, source: "two", mediaType: "application/json" },
      served: { specifier: sandbox.expand("$A/page"), referrer, source: "three", mediaType: "text/x-mine" },
    });
  },
);

scenario(
  "TypeScript output is checked and its imports are resolved, in given sources too",
  {
    "compiler.mjs": `export default ({ source }) =>
      ({ code: source, mediaType: "application/typescript", diagnostics: [{ message: "Hm.", line: 2, column: 3, severity: "warning" }] });`,
  },
  async (sandbox) => {
    const sources = {
      "/main.mine": `import { n } from "./n.ts";\nexport const text: string = n;`,
      "/n.ts": "export const n = 1;",
    };
    const built = await build(sandbox, "/main.mine", {
      sources,
      compilers: [{ module: "compiler.mjs", extensions: [".mine"] }],
    });
    assert.deepEqual(places(sandbox, built.diagnostics), ["/main.mine:2:3 compiler-failed", "/main.mine:1:1 2322"]);
    await assertCleanAndExports(sandbox, { ...built, diagnostics: [], bundleDiagnostics: [] }, { text: 1 });
  },
);

scenario(
  "registrations that cannot work are refused",
  { "ok.mjs": "export default () => {};", "none.mjs": "export default 1;", "broken.mjs": `throw new Error("Oops");` },
  async (sandbox) => {
    const cases = [
      ...[".ts", "TSX", ".d.ts", ".mts"].map((each) => [{ module: "ok.mjs", extensions: [each] }, /cannot claim/]),
      ...["application/typescript", "text/tsx", "video/mp2t"].map((each) => [
        { module: "ok.mjs", mediaTypes: [each] },
        /cannot claim/,
      ]),
      [{ module: "ok.mjs" }, /handles no files/],
      [{ extensions: [".a"] }, /needs a "module"/],
      [null, /needs a "module"/],
      [{ module: "absent.mjs", extensions: [".a"] }, /cannot be loaded.*absent/],
      [{ module: "none.mjs", extensions: [".a"] }, /not a function/],
      [{ module: "broken.mjs", extensions: [".a"] }, /Oops/],
    ];
    const messages = await useLibrary(
      sandbox,
      ({ registerCompiler }, all) =>
        Promise.all(all.map((each) => registerCompiler(each).then(() => "accepted", String))),
      cases.map(([registration]) => registration),
    );
    for (const [index, [, pattern]] of cases.entries()) assert.match(messages[index], pattern);
  },
);

scenario(
  "the last registration wins, and terminate removes it",
  {
    "main.ts": reexporting(["a"]),
    "x.a": "",
    "first.mjs": `export default () => ${saying(`"first"`)};`,
    "second.mjs": `export default () => ${saying(`"second"`)};`,
  },
  async (sandbox) => {
    const outcomes = await useLibrary(sandbox, async ({ bundle, registerCompiler }) => {
      const outcome = () =>
        bundle("main.ts").then(([diagnostics, code]) => diagnostics?.[0].reason ?? /first|second/.exec(code)[0]);
      const first = await registerCompiler({ module: "first.mjs", extensions: [".a"] });
      const second = await registerCompiler({ module: "second.mjs", extensions: [".a"] });
      return [
        await outcome(),
        await second.terminate().then(outcome),
        await first.terminate().then(first.terminate).then(outcome),
      ];
    });
    assert.deepEqual(outcomes, ["second", "first", "unsupported-media-type"]);
  },
);
