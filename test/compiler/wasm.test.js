import assert from "node:assert/strict";
import { eventually } from "../support/eventually.js";
import { build, places, scenario } from "./library-user.js";
import { assertCleanAndExports, runFiles } from "./run-output.js";
import { wasmImporting } from "./wasm-bytes.js";

const FILES = {
  "math.wasm": wasmImporting("./twice.ts"),
  "twice.ts": "export const twice = (n: number) => n * 2;",
  "$A/math.wasm": { body: wasmImporting("./twice.js"), headers: { "content-type": "application/wasm" } },
  "$A/twice.js": "export const twice = (n) => n * 20;",
  "main.ts": `import { addTwice, answer, big, memory } from "./math.wasm";
    import * as remote from "$A/math.wasm";
    export const all: number[] = [addTwice(1, 2), remote.addTwice(1, 2), answer, Number(remote.delete() + big() + 1n), memory.buffer.byteLength];`,
};

scenario("local and remote WebAssembly runs with its own imports", FILES, async (sandbox) => {
  const all = [6, 60, 42, 15, 65536];
  await assertCleanAndExports(sandbox, await build(sandbox, "main.ts"), { all });
  const { files } = await build(sandbox, "main.ts", { options: { module: "commonjs" } });
  assert.deepEqual((await runFiles(sandbox, files, "/main.js", "commonjs")).default, { all });
});

scenario(
  "damaged WebAssembly, and an import that it lacks, are diagnostics",
  {
    "main.ts": `import "./cut.wasm";\nimport "./needy.wasm";`,
    "cut.wasm": wasmImporting("./twice.ts").subarray(0, 30),
    "needy.wasm": wasmImporting("./absent.ts"),
  },
  async (sandbox) => {
    const { diagnostics } = await build(sandbox, "main.ts");
    assert.deepEqual(places(sandbox, diagnostics), ["main.ts:1:8 unsupported-media-type", "needy.wasm:1:1 no-local"]);
  },
);

for (const engine of ["native", "classic"]) {
  scenario(`WebAssembly is typed in the editor (${engine})`, FILES, async (sandbox) => {
    const editor = await sandbox.startEditor({ engine });
    editor.open("main.ts", `${sandbox.read("main.ts")}\nremote.addTwice("1", 2);\nexport const n: number = big();`);
    await eventually(async () =>
      assert.deepEqual(
        (await editor.diagnostics("main.ts")).map(({ code }) => code),
        [2345, 2322],
      ),
    );
    const { contents } = await editor.ask("hover", "main.ts", "[add|Twice");
    assert.match(contents.value, / addTwice\(arg0: number, arg1: number\): number/);
  });
}
