import assert from "node:assert/strict";
import fs from "node:fs";
import { it } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { cache, check, filesBelow } from "../support/observations.js";
import { Sandbox } from "../support/sandbox.js";

const MODULES = 60;
const textOf = (index) =>
  [2 * index + 1, 2 * index + 2].map((next) => (next < MODULES ? `import "./${next}.ts";\n` : "")).join("") +
  `export const value = ${index};\n${"// padding\n".repeat(3000)}`;

it("eight processes, two of them Deno, download one graph at once while a reader watches", () =>
  Sandbox.use(async (sandbox) => {
    const indexes = [...Array(MODULES).keys()];
    for (const index of indexes) sandbox.serve(`$A/${index}.ts`, textOf(index));
    sandbox.jsr.publish("@s/p", "1.0.0", { files: { "mod.ts": "export const fromJsr = 1;" } });
    const files = Object.fromEntries(indexes.map((index) => [`${index}.js`, textOf(MODULES)]));
    sandbox.npm.publish("p", "1.0.0", {
      files: { ...files, "index.js": "export const fromNpm = 2;" },
      manifest: { type: "module" },
    });
    sandbox.write(
      "main.ts",
      `import { value } from "$A/0.ts";\nimport { fromJsr } from "jsr:@s/p@1";\nimport { fromNpm } from "npm:p@1";
      console.log(value, fromJsr, fromNpm);`,
    );
    // Hold back the first module until all eight processes have requested it, so that their downloads overlap.
    const waiting = [];
    sandbox.serve("$A/0.ts", (_, response) => {
      if (waiting.push(response) === 8) for (const each of waiting) each.end(textOf(0));
    });
    sandbox.env.URLSENSE_TIMEOUT = "100";

    let running = true;
    const writers = Promise.all([
      ...Array.from({ length: 6 }, () => cache(sandbox, 0, "--reload", "main.ts")),
      ...Array.from({ length: 2 }, () => sandbox.deno("cache", "--allow-import", "main.ts")),
    ]).finally(() => (running = false));
    const seen = new Set();
    const watch = async () => {
      do {
        await pause(5);
        for (const index of indexes.filter((each) => fs.existsSync(sandbox.hashedFile(`$A/${each}.ts`)))) {
          const content = fs.readFileSync(sandbox.hashedFile(`$A/${index}.ts`), "utf8");
          assert(content.startsWith(textOf(index)) && content.endsWith("}"), `Half of ${index}.ts was visible.`);
          seen.add(index);
        }
      } while (running);
    };
    const reader = watch();
    // Wait for the writers even if the reader fails, because a failure deletes the folders that they write to.
    await Promise.allSettled([writers, reader]);
    await Promise.all([writers, reader]);
    assert.equal(seen.size, MODULES);

    sandbox.setOnline(false);
    assert.equal((await sandbox.deno("run", "--cached-only", "--allow-import", "main.ts")).stdout, "0 1 2\n");
    assert.deepEqual(await check(sandbox, "--cached-only"), []);
    assert.match((await sandbox.urlsense("verify")).stderr, /^Found no problems\.$/m);
    assert.doesNotMatch(filesBelow(sandbox.denoDir).join("\n"), /\.tmp/);
  }));
