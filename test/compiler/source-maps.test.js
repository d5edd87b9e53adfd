import assert from "node:assert/strict";
import { build, scenario } from "./library-user.js";
import { runBundle, runFiles } from "./run-output.js";

const HERE = String.raw`export const here = (): string => /[\w.]+:\d+:\d+/.exec(new Error().stack!.split("\n")[2]!)![0];`;

scenario(
  "Node's stack traces lead to the sources, also after a rewritten specifier",
  {
    "main.ts": [
      `import { here } from "./here.ts";`,
      `interface Gone {}`,
      `export const sameLine: Gone = [await import("$A/remote.ts"), here()];`,
      `await import("./here.ts", {`,
      `  with: { type: "text" },`,
      `});`,
      `export const below: Gone = here();`,
    ].join("\n"),
    "here.ts": HERE,
    "$A/remote.ts": `${HERE}\nconst isMain: boolean = import.meta.main;\nexport const remote: string = here();`,
  },
  async (sandbox) => {
    const column = sandbox.read("main.ts").split("\n")[2].indexOf("here()") + 1;
    const expected = { sameLine: [{ remote: "remote.ts:3:31" }, `main.ts:3:${column}`], below: "main.ts:7:28" };
    const { files, code } = await build(sandbox, "main.ts", { options: { sourceMap: true } });
    assert.deepEqual(await runFiles(sandbox, files), expected);
    assert.deepEqual(await runBundle(sandbox, code), expected);
    assert.deepEqual(JSON.parse(files["/main.js.map"]).sourcesContent, [sandbox.read("main.ts")]);
    const inline = await build(sandbox, "main.ts", { options: { inlineSourceMap: true } });
    assert.deepEqual(
      Object.keys(inline.files).filter((name) => name.endsWith(".map")),
      [],
    );
    assert.deepEqual(await runFiles(sandbox, inline.files), expected);
  },
);
