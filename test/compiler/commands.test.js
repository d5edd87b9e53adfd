import assert from "node:assert/strict";
import { scenario } from "./library-user.js";
import { runBundle, runFiles } from "./run-output.js";

const FILES = {
  "main.ts": `export { n } from "$A/n.ts";`,
  "$A/n.ts": "export const n: number = 1;",
  "wrong.ts": "export const text: string = 1;",
  "plain.js": "export const plain = 1;",
};

scenario("compile and bundle print or write code that runs", FILES, async (sandbox) => {
  const succeed = async (...call) => {
    const { status, stdout, stderr } = await sandbox.urlsense(...call);
    assert.equal(status, 0, stderr);
    return stdout;
  };
  assert.deepEqual(await runBundle(sandbox, await succeed("bundle", "$A/n.ts", "--allow-import=$A_HOST")), { n: 1 });
  assert.deepEqual(await runFiles(sandbox, JSON.parse(await succeed("compile", "main.ts", "--allow-import=$A_HOST"))), {
    n: 1,
  });
  assert.equal(await succeed("bundle", "main.ts", "--cached-only", "-o", "out/bundle.js"), "");
  assert.deepEqual(await runBundle(sandbox, sandbox.read("out/bundle.js")), { n: 1 });
  const { stderr } = await sandbox.urlsense("bundle", "main.ts", "--minify", "-o", "out/small.js");
  const small = sandbox.read("out/small.js");
  assert(stderr.endsWith(`Wrote out/small.js (${small.length} B).\n`), stderr);
  assert(small.length < sandbox.read("out/bundle.js").length / 2);
  assert.deepEqual(await runBundle(sandbox, small), { n: 1 });
  await succeed("compile", "main.ts", "--out-dir", "out", "--compiler-options", `{"module":"commonjs"}`);
  assert.equal((await sandbox.run([process.execPath, "-p", `require("./out/main.js").n`])).stdout, "1\n");
});

scenario("problems give status 1 with the code, and a wrong call gives status 2", FILES, async (sandbox) => {
  const { status, stdout, stderr } = await sandbox.urlsense("bundle", "wrong.ts");
  assert.equal(status, 1);
  assert.match(stderr, /wrong\.ts:1:14 error TS2322[^]*> 1 \| export const text/);
  assert.deepEqual(await runBundle(sandbox, stdout), { text: 1 });
  for (const [expected, pattern, ...call] of [
    [1, /cannot be loaded/, "bundle", "$A/absent.ts", "--allow-import"],
    [2, /no file absent/, "compile", "absent.ts"],
    [2, /"outDir"/, "compile", "main.ts", "--compiler-options", `{"outDir":"x"}`],
    [2, /JSON object/, "compile", "main.ts", "--compiler-options", "strict"],
    [2, /overwrite/, "compile", "plain.js", "--out-dir", "."],
  ]) {
    const result = await sandbox.urlsense(...call);
    assert.deepEqual([result.status, result.stdout], [expected, ""]);
    assert.match(result.stderr, pattern);
  }
  assert.equal(sandbox.read("plain.js"), FILES["plain.js"]);
});
