import assert from "node:assert/strict";
import fs from "node:fs";
import { statePart } from "../../shared/files/folders.ts";
import { readFolder } from "../../shared/files/read.ts";
import { eventually } from "../support/eventually.js";
import { scenario, useLibrary } from "./library-user.js";

/** Preloads `code` into the sandbox's programs, so that a test can record what they start and load. */
function observe(sandbox, code) {
  sandbox.write("../observer.mjs", code);
  sandbox.env.NODE_OPTIONS = `--import=${sandbox.uri("../observer.mjs")}`;
}

scenario(
  "after concurrent calls a script exits by itself, and leaves no process or mirror",
  { "compiler.mjs": "setInterval(() => {}, 1000); export default ({ source }) => ({ code: source });" },
  async (sandbox) => {
    const { lines, started } = await useLibrary(sandbox, async ({ bundle, compile, registerCompiler }) => {
      const children = [];
      (await import("node:diagnostics_channel")).subscribe("child_process", ({ process }) => children.push(process));
      await registerCompiler({ module: "compiler.mjs", extensions: [".a"] });
      const results = await Promise.all(
        [compile, bundle, compile, bundle].map((call, index) => {
          const sources = {
            "/main.ts": `import { n } from "./n.a";${"\n".repeat(index)}n.nope;`,
            "/n.a": `export const n = ${index};`,
          };
          return call("/main.ts", sources, {}, { engine: index ? "native" : "classic" });
        }),
      );
      return {
        lines: results.map(([[{ line, message }]]) => `${line} ${message.slice(-4)}`),
        started: children.map(({ pid }) => pid),
      };
    });
    assert.deepEqual(lines, ["1 '0'.", "2 '1'.", "3 '2'.", "4 '3'."]);
    assert(started.length >= 3, "The compiler, the engine and esbuild are processes.");
    // On a system that does not reap orphans, a process that has ended stays listed as a zombie.
    const isZombie = (pid) => /\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
    for (const pid of started)
      await eventually(() =>
        fs.existsSync(`/proc/${pid}`) ? assert(isZombie(pid)) : assert.throws(() => process.kill(pid, 0)),
      );
    assert.deepEqual([...readFolder(statePart(sandbox.stateDir, "native")), ...readFolder(sandbox.temp)], []);
  },
);

scenario(
  "the server starts and checks without the compiler's libraries",
  { "main.ts": "const a: string = 1;" },
  async (sandbox) => {
    const log = sandbox.path("../loaded.txt");
    observe(
      sandbox,
      `import fs from "node:fs"; import { createRequire } from "node:module";
      const { cache } = createRequire(import.meta.url);
      process.on("exit", () => fs.writeFileSync(${JSON.stringify(log)}, Object.keys(cache).join("\\n")));`,
    );
    const loaded = () => fs.readFileSync(log, "utf8").match(/\b(typescript\.js|esbuild)\b/g) ?? [];
    const editor = await sandbox.startEditor({ engine: "native" });
    editor.open("main.ts");
    await eventually(async () => assert.equal((await editor.diagnostics("main.ts"))[0].code, 2322));
    await editor.quit();
    assert.deepEqual(loaded(), []);
    await sandbox.urlsense("bundle", "main.ts");
    assert.deepEqual(loaded(), ["typescript.js", "esbuild"]);
  },
);
