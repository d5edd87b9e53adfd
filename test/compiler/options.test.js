import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { REPOSITORY } from "../support/programs.js";
import { build, places, scenario, useLibrary } from "./library-user.js";
import { assertBothExport, assertCleanAndExports, runBundle, runFiles } from "./run-output.js";

const DECLARATIONS = path.join(REPOSITORY, "dist", "library.d.ts");

/** Returns, for each set of options, the reason that it is refused, or null if it is accepted. */
const refusals = (sandbox, sets) =>
  useLibrary(
    sandbox,
    ({ transpileOnly }, sets) =>
      Promise.all(sets.map((options) => transpileOnly({}, options).then(() => null, String))),
    sets,
  );

scenario("an unsupported option or a wrong value is an error that names it", {}, async (sandbox) => {
  const wrong = {
    outDir: "x",
    declaration: true,
    paths: {},
    nonsense: 1,
    strict: "yes",
    target: "es3",
    module: "amd",
    lib: ["x"],
  };
  const messages = await refusals(
    sandbox,
    Object.entries(wrong).map(([name, value]) => ({ [name]: value })),
  );
  for (const [index, name] of Object.keys(wrong).entries())
    assert.match(messages[index], RegExp(`^TypeError.*"${name}"`));
});

scenario("the type CompilerOptions lists exactly the options that are accepted", {}, async (sandbox) => {
  const { statements } = ts.createSourceFile(
    "library.d.ts",
    fs.readFileSync(DECLARATIONS, "utf8"),
    ts.ScriptTarget.Latest,
  );
  const declared = statements.find(({ name }) => name?.text === "CompilerOptions").members.map(({ name }) => name.text);
  const names = [...new Set([...declared, ...ts.optionDeclarations.map(({ name }) => name)])];
  const messages = await refusals(
    sandbox,
    names.map((name) => ({ [name]: 0 })),
  );
  assert.deepEqual(
    names.filter((_, index) => !messages[index].includes("is not supported")),
    declared,
  );
});

scenario(
  "the declarations compile for a consumer",
  {
    "consumer.mts": `import { bundle, compile, registerCompiler, transpileOnly, type Compiler } from "urlsense";
      const [diagnostics, files] = await compile("/a.ts", { "/a.ts": "" }, { strict: false });
      export const all: [number | undefined, string, string, string] =
        [diagnostics?.[0].code, files["/a.js"], (await bundle("a.ts"))[1], (await transpileOnly({})).a.source];
      export const compiler: Compiler = async (_, host) => ({ code: (await host.load("./x")).source });
      await (await registerCompiler({ module: new URL("file:///c.js"), extensions: [".c"] })).terminate();
      // @ts-expect-error: not an option
      await compile("a.ts", undefined, { outDir: "x" });`,
  },
  async (sandbox) => {
    fs.mkdirSync(sandbox.path("node_modules"));
    fs.symlinkSync(REPOSITORY, sandbox.path("node_modules/urlsense"), "junction");
    const tsc = path.join(REPOSITORY, "node_modules/typescript-native/bin/tsc");
    const { status, stdout } = await sandbox.run([
      process.execPath,
      tsc,
      "--noEmit",
      "--strict",
      "--module",
      "nodenext",
      "consumer.mts",
    ]);
    assert.equal(status, 0, stdout);
  },
);

scenario(
  "options go over the project's own, for checking and for emitting",
  {
    "deno.json": `{ "compilerOptions": { "noImplicitAny": false, "noUnusedLocals": true } }`,
    "globals.d.ts": "declare const GLOBAL: number;",
    "main.ts": `const unused = 1; // comment\nexport const f = (x) => x ?? [document, GLOBAL];`,
  },
  async (sandbox) => {
    const plain = await build(sandbox, "main.ts");
    assert.deepEqual(places(sandbox, plain.diagnostics), [
      "main.ts:1:7 6133",
      "main.ts:2:31 2584",
      "main.ts:2:41 2552",
    ]);
    assert.match(plain.files["/main.js"], /comment[^]*\?\?/);
    const options = {
      noUnusedLocals: false,
      lib: ["esnext", "dom"],
      types: ["./globals.d.ts"],
      target: "es2017",
      removeComments: true,
    };
    const built = await build(sandbox, "main.ts", { options });
    assert.doesNotMatch(built.files["/main.js"] + built.code, /comment|\?\?/);
    await assertCleanAndExports(sandbox, built, {});
  },
);

scenario(
  "CommonJS output runs, and a bundle stays an ES module",
  {
    "main.ts": `import { n } from "$A/n.ts"; import text from "./a.txt" with { type: "text" };
      import json from "./a.json" with { type: "json" }; import { m } from "./m.mts";
      export const all = [n, text, json, m];`,
    "$A/n.ts": "export const n = 1;",
    "m.mts": "export const m = 3;",
    "a.txt": "text",
    "a.json": "[2]",
  },
  async (sandbox) => {
    const { files, code } = await build(sandbox, "main.ts", { options: { module: "commonjs" } });
    assert.deepEqual(
      Object.keys(files).filter((name) => name.endsWith(".mjs")),
      [],
    );
    assert.deepEqual((await runFiles(sandbox, files, "/main.js", "commonjs")).default, { all: [1, "text", [2], 3] });
    assert.deepEqual(await runBundle(sandbox, code), { all: [1, "text", [2], 3] });
  },
);

scenario("what Node 20 lacks is lowered, and preserved JSX still bundles", {}, async (sandbox) => {
  const sources = {
    "/a.ts": `const twice = (f: () => number, _: unknown) => () => f() * 2;
      class A { @twice n() { return 2; } accessor m = 1; }
      enum E { One = 1 }
      export const n = new A().n() + new A().m + E.One;`,
    "/b.jsx": "export const b = () => <b />;",
  };
  await assertBothExport(sandbox, await build(sandbox, "/a.ts", { sources }), { n: 6 });
  const { files, code } = await build(sandbox, "/b.jsx", { sources, options: { jsx: "preserve" } });
  assert.match(files["/b.jsx"], /<b \/>/);
  assert.match(code, /<b \/>/);
});
