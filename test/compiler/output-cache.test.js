import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { statePart } from "../../shared/files/folders.ts";
import { scenario, useLibrary } from "./library-user.js";

scenario("TypeScript runs again only after a change, damage or urlsense clean", {}, async (sandbox) => {
  const transpile = (text, options = {}) =>
    useLibrary(
      sandbox,
      async ({ transpileOnly }, text, options) => {
        const { source } = (await transpileOnly({ "a.ts": text }, options))["a.ts"];
        const loaded = Object.keys((await import("node:module")).createRequire(import.meta.url).cache);
        return [source.split("\n")[0], loaded.some((file) => file.endsWith("typescript.js")) ? "compiled" : "kept"];
      },
      text,
      options,
    );
  const folder = statePart(sandbox.stateDir, "compiled");
  const [one, two] = ["export const a = 1 ** 1;", "export const a = 2;"];
  assert.deepEqual(await transpile(one), [one, "compiled"]);
  assert.deepEqual(await transpile(one), [one, "kept"]);
  for (const name of fs.readdirSync(folder)) fs.truncateSync(path.join(folder, name), 80);
  assert.deepEqual(await transpile(one), [one, "compiled"]);
  assert.deepEqual(await transpile(two), [two, "compiled"]);
  assert.deepEqual(await transpile(one, { target: "es2015" }), ["export const a = Math.pow(1, 1);", "compiled"]);
  assert.equal((await sandbox.urlsense("clean")).status, 0);
  assert(!fs.existsSync(folder));
});

scenario(
  "a user's compiler runs again only after a change of the source, a resource, itself or its package",
  {
    "x.a": "source1",
    "part.txt": "part1",
    "node_modules/word/package.json": `{ "name": "word", "version": "1.0.0" }`,
    "node_modules/word/index.js": `module.exports = "package1";`,
    "compiler.mjs": `import { createRequire } from "node:module"; const require = createRequire(import.meta.url);
      export default async ({ source }, host) => ({ code: "export default " + JSON.stringify(
        [Math.random(), source, (await host.load("./part.txt")).source, "compiler1", require("word")].join()) });`,
  },
  async (sandbox) => {
    const outputsAfter = (...edits) =>
      useLibrary(
        sandbox,
        async ({ compile, registerCompiler }, edits) => {
          const fs = await import("node:fs");
          await registerCompiler({ module: "compiler.mjs", extensions: [".a"] });
          const outputs = [];
          for (const [file, word] of edits) {
            if (file) fs.writeFileSync(file, fs.readFileSync(file, "utf8").replace(`${word}1`, `${word}22`));
            outputs.push(/"(.*)"/.exec((await compile("x.a"))[1]["/x.js"])[1]);
          }
          return outputs;
        },
        edits,
      );
    const [first, ...later] = await outputsAfter(
      [],
      [],
      ["x.a", "source"],
      ["part.txt", "part"],
      ["compiler.mjs", "compiler"],
    );
    assert.equal(later[0], first);
    assert.deepEqual(
      later.slice(1).map((output) => output.replace(/.*?,/, "")),
      [
        "source22,part1,compiler1,package1",
        "source22,part22,compiler1,package1",
        "source22,part22,compiler22,package1",
      ],
    );
    assert.deepEqual(await outputsAfter([]), [later.at(-1)]);
    sandbox.write("node_modules/word/index.js", `module.exports = "package22";`);
    assert.match((await outputsAfter([]))[0], /package22$/);
  },
);
