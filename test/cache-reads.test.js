import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { eventually } from "./support/eventually.js";
import { Sandbox } from "./support/sandbox.js";

test("an entry is read once while it is unchanged, whatever else changes", () =>
  Sandbox.use(async (sandbox) => {
    const log = sandbox.path("../reads.txt");
    const source = `import { value } from "$A/mod.ts";\nexport const text: string = value;\n`;
    sandbox.serve("$A/mod.ts", `export * from "./value.ts";`);
    sandbox.serve("$A/value.ts", "export const value = 1;");
    sandbox.write("main.ts", source);
    await sandbox.deno("cache", "--allow-import", "main.ts");
    sandbox.write(
      "../observer.cjs",
      `const fs = require("node:fs"), read = fs.readFileSync;
      fs.readFileSync = (file, ...rest) => (fs.appendFileSync(${JSON.stringify(log)}, file + "\\n"), read(file, ...rest));`,
    );
    sandbox.env.NODE_OPTIONS = `--require=${JSON.stringify(sandbox.path("../observer.cjs"))}`;

    const editor = await sandbox.startEditor({ engine: "native" });
    const expectCodes = (codes) =>
      eventually(async () => {
        const errors = (await editor.diagnostics("main.ts")).filter(({ severity }) => severity === 1);
        assert.deepEqual(
          errors.map(({ code }) => code),
          codes,
        );
      });
    editor.open("main.ts");
    await expectCodes([2322]);
    editor.change("main.ts", sandbox.expand(`import "named";\n${source}`));
    await expectCodes(["unmapped-specifier", 2322]);
    sandbox.write("deno.json", `{ "imports": { "named": "$A/value.ts" } }`);
    await expectCodes([2322]);

    const reads = fs
      .readFileSync(log, "utf8")
      .split("\n")
      .filter((file) => file.startsWith(sandbox.denoDir));
    assert.deepEqual(
      reads,
      ["$A/mod.ts", "$A/value.ts"].map((url) => sandbox.hashedFile(url)),
    );
  }));
