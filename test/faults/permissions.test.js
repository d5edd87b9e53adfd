import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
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

// The statuses are those of `deno check` 2.9.6 in the same project.
const STATUS_WITHOUT = { "b.ts": 1, "deno.lock": 1, "package.json": 0, "deno.json": 0, lib: 0 };

test("check fails without a file that Deno cannot do without, and only warns about the others", POSIX, () =>
  Sandbox.use(async (sandbox) => {
    const configuration = { "deno.json": {}, "package.json": {}, "deno.lock": { version: "5" } };
    sandbox.writeAll({ ...configuration, "a.ts": "", "b.ts": "", "lib/c.ts": "" });
    for (const [name, expected] of Object.entries(STATUS_WITHOUT)) {
      const { status, stderr } = await runWithout(sandbox, [name], "check");
      assert(stderr.includes(skipping(sandbox, name)), stderr);
      assert.deepEqual([name, status, stderr.includes("The result is incomplete")], [name, expected, expected === 1]);
    }
  }),
);

test("commands on packages and the cache fail when a file is missing from their result", POSIX, () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({ "deno.json": {}, "deno.lock": { version: "5" }, "a.ts": "" });
    const needs = { outdated: "deno.json", update: "a.ts", migrate: "a.ts", cache: "a.ts", verify: "deno.lock" };
    for (const [command, name] of Object.entries(needs)) {
      assert.equal((await runWithout(sandbox, [], command)).status, 0, command);
      const { status, stderr } = await runWithout(sandbox, [name], command);
      assert(status === 1 && stderr.includes("because 1 file could not be read"), `${command}: ${stderr}`);
    }
  }),
);

test("a folder that can be listed but not entered is not taken for an empty one", POSIX, () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({ "deno.json": {}, "a.ts": "", "lib/b.ts": "" });
    await withDenied(sandbox, ["lib"], async (urlsense) => {
      fs.chmodSync(sandbox.path("lib"), 0o444);
      const [all, named] = [await urlsense("check"), await urlsense("check", "lib")];
      assert(all.stderr.includes(skipping(sandbox, "lib")), all.stderr);
      assert(named.status === 2 && named.stderr.includes(denial(sandbox, "lib")), named.stderr);
    });
  }),
);

test("check names unreadable editor settings, and an unreadable folder of Deno's cache", POSIX, () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/a.ts", "export {};");
    sandbox.writeAll({ ".vscode/settings.json": {}, "main.ts": `import "$A/a.ts";` });
    await sandbox.deno("cache", "--allow-import", "$A/a.ts");
    const folder = path.dirname(sandbox.hashedFile("$A/a.ts"));
    const { stdout, stderr } = await runWithout(sandbox, [".vscode/settings.json", folder], "check", "--cached-only");
    assert(stderr.includes(skipping(sandbox, ".vscode/settings.json")), stderr);
    assert(stdout.includes("damaged-cache") && stdout.includes(denial(sandbox, folder)), stdout);
  }),
);
