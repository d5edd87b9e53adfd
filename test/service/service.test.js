import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { build } from "esbuild";
import { REPOSITORY } from "../support/programs.js";
import { Sandbox } from "../support/sandbox.js";

for (const engine of ["native", "classic"]) {
  test(`with no editor, a service downloads, checks, follows the disk and finds references (${engine})`, () =>
    Sandbox.use(async (sandbox) => {
      sandbox.serve("$A/mod.ts", "export const answer = 42;");
      sandbox.writeAll({
        "deno.json": {},
        "lib.ts": `import { answer } from "$A/mod.ts";\nexport const value = answer;`,
        "main.ts": `import { value } from "./lib.ts";\nexport const text: string = value;`,
      });
      const caller = path.join(sandbox.root, "caller.cjs");
      await build({
        entryPoints: [path.join(import.meta.dirname, "caller.js")],
        outfile: caller,
        bundle: true,
        platform: "node",
        mainFields: ["module", "main"],
        external: ["esbuild"],
        // The service looks for its type declarations and its worker beside `import.meta.filename`, so point that at
        // dist/.
        define: { "import.meta.filename": JSON.stringify(path.join(REPOSITORY, "dist", "main.cjs")) },
      });

      const { status, stdout, stderr } = await sandbox.run([process.execPath, caller, engine, "$A_HOST"]);
      assert.equal(status, 0, stderr);
      assert.deepEqual(JSON.parse(stdout), {
        before: ["main.ts 2322"],
        after: [],
        referring: ["lib.ts:1", "main.ts:0", "main.ts:1"],
        downloaded: [sandbox.expand("$A/mod.ts")],
        warnings: [],
      });
    }));
}
