import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { test } from "node:test";
import { eventually } from "./support/eventually.js";
import { allowFlag, cache, filesBelow } from "./support/observations.js";
import { urlsenseCommand } from "./support/programs.js";
import { Sandbox } from "./support/sandbox.js";

test("check --watch checks again when a file is changed, added or deleted", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/n.ts", "export const n = 1;");
    sandbox.writeAll({ "deno.json": {}, "src/main.ts": "export const a = 1;" });
    const [node, ...args] = urlsenseCommand("check", "--watch", allowFlag(sandbox), "src");
    const child = spawn(node, args, { cwd: sandbox.workspace, env: sandbox.env });
    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
    const after = (change, pattern) => {
      output = "";
      change();
      return eventually(() => [pattern, /Watching/].forEach((each) => assert.match(output, each)));
    };
    try {
      await after(() => {}, /1 file: no problems/);
      await after(() => sandbox.write("src/main.ts", "export const a: string = 1;"), /TS2322/);
      await after(() => sandbox.write("src/new.ts", `import { m } from "$A/n.ts";\nm;`), /2 files: 2 errors/);
      await after(() => fs.rmSync(sandbox.path("src"), { recursive: true }), /no file or folder src/);
      await after(() => sandbox.write("src/main.ts", "export {};"), /1 file: no problems/);
    } finally {
      if (child.kill()) await once(child, "close");
    }
  }));

test("cache takes the folder by default, and --allow-import takes hosts after a space", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/a.ts", "export {};");
    sandbox.serve("$B/b.ts", "export {};");
    sandbox.writeAll({ "a.ts": `import "$A/a.ts";`, "v1.0/b.ts": `import "$B/b.ts";` });
    const one = await sandbox.urlsense("cache", "--allow-import", "$A_HOST");
    assert.match(one.stderr, /not an allowed host/);
    assert(fs.existsSync(sandbox.hashedFile("$A/a.ts")));
    assert.deepEqual(sandbox.hosts.B.requests, []);

    const all = await sandbox.urlsense("cache", "--allow-import", "v1.0");
    assert.match(all.stderr, /The imports of 1 module are in the cache/);
    assert(fs.existsSync(sandbox.hashedFile("$B/b.ts")));
    const unsure = await sandbox.urlsense("update", "--allow-import", "example.com");
    assert.match(unsure.stderr, /write --allow-import=example\.com/);
  }));

test("info --tree has sizes, a summary and a legend", () =>
  Sandbox.use(async (sandbox) => {
    const padded = (text, size) => text.padEnd(size);
    sandbox.serve("$A/mod.ts", padded(`import "./a.ts"; import "./b.ts";`, 2048));
    sandbox.serve("$A/a.ts", padded(`import "./b.ts";`, 1000));
    sandbox.serve("$A/b.ts", padded("export {};", 24));
    await cache(sandbox, 0, "$A/mod.ts");
    const { stdout } = await sandbox.urlsense("info", "--tree", "$A/mod.ts");
    const drawn = `$A/mod.ts (2.0 KB)
├─ $A/a.ts (1000 B)
│  └─ $A/b.ts (24 B)
└─ $A/b.ts *

3 modules, 3.0 KB
* Already shown above, with its imports.
`;
    assert.equal(stdout.slice(stdout.indexOf("\n\n") + 2), sandbox.expand(drawn));
  }));

test("cache --reload restores a file of an npm package, and keeps the package if it cannot", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.npm.publish("kit", "1.0.0", { files: { "index.js": "console.log(1);" } });
    sandbox.write("main.ts", `import "npm:kit@1";`);
    await cache(sandbox, 0);
    const file = filesBelow(sandbox.denoDir).find((each) => each.endsWith("index.js"));
    sandbox.write(file, "garbage(");
    sandbox.setOnline(false);
    await cache(sandbox, 1, "--reload=npm:kit");
    assert.equal(sandbox.read(file), "garbage(");
    sandbox.setOnline(true);
    await cache(sandbox, 0, "--reload");
    assert.equal((await sandbox.deno("run", "--cached-only", "main.ts")).stdout, "1\n");
  }));
