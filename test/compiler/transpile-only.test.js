import assert from "node:assert/strict";
import { scenario, useLibrary } from "./library-user.js";
import { runFiles } from "./run-output.js";

const transpile = (sandbox, ...call) =>
  useLibrary(sandbox, ({ transpileOnly }, ...call) => transpileOnly(...call), ...call);

scenario("transpileOnly strips types, and neither checks nor resolves", {}, async (sandbox) => {
  const sources = {
    "/a.ts": "enum E { A = 2 }\nexport const wrong: string = E.A;",
    "b.tsx": `export * from "$A/absent.ts"; export const b = <b />;`,
    "c.json": "[1]",
  };
  const result = await transpile(sandbox, sources);
  assert.deepEqual(Object.keys(result), Object.keys(sources));
  assert.deepEqual(await runFiles(sandbox, { "a.js": result["/a.ts"].source }), { wrong: 2 });
  const { file, sources: names, sourcesContent } = JSON.parse(result["/a.ts"].map);
  assert.deepEqual([file, names, sourcesContent], ["a.js", ["/a.ts"], [sources["/a.ts"]]]);
  assert.match(result["b.tsx"].source, /absent\.ts[^]*React\.createElement/);
  assert.deepEqual(result["c.json"], { source: "[1]" });
  assert.deepEqual(sandbox.requests, []);
});

scenario("transpileOnly's maps can be switched off, and a script stays a script", {}, async (sandbox) => {
  const result = await transpile(sandbox, { "a.ts": "const a: number = 1;" }, { sourceMap: false });
  assert.deepEqual(Object.keys(result["a.ts"]), ["source"]);
  assert.equal(new Function(`${result["a.ts"].source}; return a`)(), 1);
});

scenario("transpileOnly refuses a source that is no script", {}, async (sandbox) => {
  const message = await useLibrary(sandbox, ({ transpileOnly }) => transpileOnly({ "a.css": "a {}" }).catch(String));
  assert.match(message, /^TypeError: The source "a.css"/);
});
