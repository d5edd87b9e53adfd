import assert from "node:assert/strict";
import { places, scenario, useLibrary } from "../compiler/library-user.js";
import { runBundle } from "../compiler/run-output.js";

/** Pairs of code that the user's compiler runs, and the error that the module's import must then show. */
const FAILURES = [
  [`throw new Error("Thrown")`, /Thrown/],
  [`process.exit(3)`, /crashed with status 3/],
  [`return new Promise(() => setTimeout(() => { throw new Error("Late"); }))`, /crashed.*Late/],
  [`for (;;);`, /timed out/],
  // Either the heap's limit or, on a busy machine, the time limit ends it.
  [`for (const all = []; ; ) all.push(new Array(1e6).fill(0.5))`, /more memory|timed out/],
  [`return "text"`, /malformed/],
  [`return { code: 1 }`, /malformed/],
  [`return { code: 1n }`, /BigInt/],
  [`return { code: "", mediaType: "text/html" }`, /malformed.*mediaType/],
  [`return { code: "", map: "{" }`, /malformed.*map/],
  [`return { code: "", diagnostics: [null] }`, /malformed.*diagnostics/],
];

scenario(
  "a crash, a hang, too much memory and a malformed answer are each a diagnostic on that import",
  {
    "compiler.mjs": "export default ({ source }) => new Function(source)();",
    ...Object.fromEntries(FAILURES.map(([source], index) => [`${index}.a`, source])),
    "good.a": `console.log("Noise"); return { code: "export const good = 1;" }`,
    "main.ts": `${FAILURES.map((_, index) => `() => import("./${index}.a");\n`).join("")}export const good: string = (await import("./good.a")).good;`,
  },
  async (sandbox) => {
    const [diagnostics, code] = await useLibrary(sandbox, async ({ bundle, registerCompiler }) => {
      await registerCompiler({ module: "compiler.mjs", extensions: [".a"] });
      return bundle("main.ts");
    });
    assert.deepEqual(places(sandbox, diagnostics), [
      ...FAILURES.map((_, index) => `main.ts:${index + 1}:14 compiler-failed`),
      `main.ts:${FAILURES.length + 1}:14 2322`,
    ]);
    for (const [index, [, pattern]] of FAILURES.entries()) assert.match(diagnostics[index].message, pattern);
    assert.deepEqual(await runBundle(sandbox, code), { good: 1 });
  },
);
