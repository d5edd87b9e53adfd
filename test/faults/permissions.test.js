import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { run, urlsenseCommand } from "../support/programs.js";
import { Sandbox } from "../support/sandbox.js";

const POSIX = { skip: process.platform === "win32" && "Windows has no file modes." };
const NOBODY = 65534;

/**
 * Makes the whole sandbox readable and writable except for the `denied` paths, and calls `body` with a function that
 * runs the command line as an ordinary user.
 */
async function withDenied(sandbox, denied, body) {
  await run(["chmod", "-R", "a+rwX", sandbox.root]);
  for (const name of denied) fs.chmodSync(sandbox.path(name), 0);
  // Root ignores permissions, so run as an ordinary user.
  const uid = process.getuid() === 0 ? NOBODY : undefined;
  try {
    return await body((...args) => run(urlsenseCommand(...args), { cwd: sandbox.workspace, env: sandbox.env, uid }));
  } finally {
    for (const name of denied) fs.chmodSync(sandbox.path(name), 0o777);
  }
}

const runWithout = (sandbox, denied, ...args) => withDenied(sandbox, denied, (urlsense) => urlsense(...args));
const denial = (sandbox, name) => `Permission to read ${sandbox.path(name)} is denied.`;
const skipping = (sandbox, name) => `${sandbox.path(name)} is skipped, because permission to read it is denied.`;

test("an import that may not be read names the file or the folder that is in the way", POSIX, () =>
  Sandbox.use(async (sandbox) => {
    const main = `import "./a.ts";\nimport "./lib/inner/b.ts";\nimport "./c.ts";`;
    sandbox.writeAll({ "main.ts": main, "a.ts": "", "lib/inner/b.ts": "" });
    const { stdout } = await runWithout(sandbox, ["a.ts", "lib"], "check", "--json", "main.ts");
    const [file, folder, absent] = JSON.parse(stdout).diagnostics.map(({ message }) => message);
    assert(file.includes(denial(sandbox, "a.ts")), file);
    assert(folder.includes(denial(sandbox, "lib")), folder);
    assert.match(absent, /^There is no file/);
  }),
);

test("check warns on every run about what it may not read, and checks the rest", POSIX, () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({ "deno.json": {}, "main.ts": "export const a: 1 = 2;", "a.ts": "", "lib/b.ts": "" });
    const denied = ["deno.json", "a.ts", "lib"];
    const runs = await withDenied(sandbox, denied, async (urlsense) => [
      await urlsense("check"),
      await urlsense("check"),
    ]);
    for (const { stdout, stderr } of runs) {
      assert.match(stdout, /main\.ts:1:14 error TS2322/);
      for (const name of denied) assert.equal(stderr.split(skipping(sandbox, name)).length, 2, stderr);
    }
  }),
);

test("an argument that may not be read is an error that says so", POSIX, () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({ "lib/a.ts": "" });
    for (const command of ["check", "fmt", "info", "outdated", "bundle"]) {
      const { status, stderr } = await runWithout(sandbox, ["lib"], command, "lib/a.ts");
      assert(status === 2 && stderr.includes(denial(sandbox, "lib")), `${command}: ${stderr}`);
    }
  }),
);

test("fmt changes nothing while deno.json may not be read", POSIX, () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({ "deno.json": { fmt: { singleQuote: true } }, "a.ts": "'a';\n" });
    const { status, stderr } = await runWithout(sandbox, ["deno.json"], "fmt");
    assert(status === 2 && stderr.includes(denial(sandbox, "deno.json")), stderr);
    assert.equal(sandbox.read("a.ts"), "'a';\n");
  }),
);

test("verify --fix does not remove a cache entry that it may not read", POSIX, () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/a.ts", "export {};");
    await sandbox.deno("cache", "--allow-import", "$A/a.ts");
    const entry = sandbox.hashedFile("$A/a.ts");
    const { status, stdout } = await runWithout(sandbox, [entry], "verify", "--fix");
    assert(status === 1 && stdout.includes(denial(sandbox, entry)), stdout);
    assert.match(fs.readFileSync(entry, "utf8"), /^export \{\};/);
  }),
);
