import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { eventually } from "../support/eventually.js";
import { withInstalledServer } from "../support/installed-server.js";
import { REPOSITORY, urlsenseCommand } from "../support/programs.js";
import { Sandbox } from "../support/sandbox.js";
import { denoFindings, ourFindings } from "./findings.js";

const BAD = "export const a: any = b == c;\ndebugger;\n";

test("files and rules are chosen as by deno lint, in a workspace too", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({
      "deno.json": {
        workspace: ["./strict", "./some"],
        exclude: ["build"],
        lint: { exclude: ["**/*.gen.ts", "!build/kept.ts"], rules: { exclude: ["no-debugger"] } },
      },
      "strict/deno.json": { lint: { rules: { include: ["eqeqeq", "no-debugger"] } } },
      "some/deno.json": { lint: { include: ["src"] } },
      ".gitignore": "ignored/\n*.tmp.ts\n",
    });
    const names = `a.ts a.gen.ts a.tmp.ts .hidden/a.ts build/a.ts build/kept.ts ignored/a.ts node_modules/a/a.ts
      strict/a.ts strict/b.gen.ts some/a.ts some/src/a.ts`;
    for (const name of names.split(/\s+/)) sandbox.write(name, BAD);
    for (const paths of [[], ["strict"], ["ignored"], ["a.ts", "a.gen.ts"]]) {
      const expected = await denoFindings(sandbox, ...paths);
      assert(expected.length > 0);
      assert.deepEqual(await ourFindings(sandbox, ...paths), expected, String(paths));
    }
    assert.equal((await sandbox.urlsense("lint", "missing.ts")).status, 2);
  }));

test("what does not run is named once, a Node project is left alone, and check does not lint", () =>
  Sandbox.use(async (sandbox) => {
    const marker = sandbox.path("ran");
    const program = `import fs from "node:fs";\nfs.writeFileSync(${JSON.stringify(marker)}, "");\nexport default {};\n`;
    sandbox.writeAll({
      "package.json": {},
      "app.ts": BAD,
      "edge/deno.json": { lint: { plugins: ["./plugin.js"], rules: { include: ["prefer-primordials", "no-such"] } } },
      "edge/plugin.js": program,
      "edge/.oxlintrc.json": { jsPlugins: ["./plugin.js"], rules: { "no-debugger": "off" } },
      "edge/a.ts": "// deno-lint-ignore own/rule\ndebugger;\n",
      "edge/broken.ts": "const = ;\n",
    });
    const { stderr } = await sandbox.urlsense("lint");
    for (const name of ["./plugin.js", "prefer-primordials", "no-such", "1 file in a Node project"])
      assert.equal(stderr.split(name).length, 2, stderr);
    assert.deepEqual(await ourFindings(sandbox), ["edge/a.ts:2 no-debugger", "edge/broken.ts:1 syntax-error"]);
    assert(!fs.existsSync(marker));
    assert.equal((await sandbox.urlsense("check", "edge/a.ts")).status, 0);
  }));

test("--fix makes the safe fixes, and keeps line ends, marks, modes and what is ignored", () =>
  Sandbox.use(async (sandbox) => {
    const lines = (...all) => `\ufeff${all.join("\r\n")}\r\n`;
    const kept = ["// deno-lint-ignore prefer-const", "let b = 2;", `f(a, b, <p id={'"'} />);`, "debugger;"];
    const latin1 = Buffer.from("let a = 'é';\nf(a);\n", "latin1");
    sandbox.writeAll({
      "deno.json": {},
      "a.tsx": lines(`let a = "😀" + window.name + <p id={"a"} hidden={true} />;`, ...kept),
      "broken.ts": "let a = 1;\nf(a;\n",
      "latin1.ts": latin1,
    });
    const unsound = String.raw`f(/a\  b/, window.ownAddition)
!![f].length ? f() : f();
if (!!/* why */ f) f();
export const tag: "a" = "a";
let assigned = 1;
eval("assigned = 2");
`;
    sandbox.write("unsound.ts", unsound);
    fs.chmodSync(sandbox.path("a.tsx"), 0o775);
    const { status, stderr } = await sandbox.urlsense("lint", "--fix");
    assert.equal(status, 1);
    assert.equal(sandbox.read("a.tsx"), lines(`const a = "😀" + globalThis.name + <p id="a" hidden />;`, ...kept));
    if (process.platform !== "win32") assert.equal(fs.statSync(sandbox.path("a.tsx")).mode & 0o777, 0o775);
    assert.equal(sandbox.read("unsound.ts"), unsound);
    assert.equal(sandbox.read("broken.ts"), "let a = 1;\nf(a;\n");
    assert.deepEqual(fs.readFileSync(sandbox.path("latin1.ts")), latin1);
    assert.match(stderr, /latin1\.ts was not changed: it is not valid UTF-8/);
  }));

test("type-aware rules see through URL, jsr: and npm: imports and Deno's API", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/mod.ts", `export { later as fromUrl } from "./inner.ts";\nexport const now = () => 1;\n`);
    sandbox.serve("$A/inner.ts", "export const later = () => Promise.resolve(true);\n");
    sandbox.jsr.publish("@a/b", "1.0.0", {
      files: { "mod.ts": "export async function fromJsr(): Promise<void> {}\n" },
    });
    sandbox.npm.publish("c", "1.0.0", {
      files: { "index.js": "", "index.d.ts": "export function fromNpm(): Promise<void>;" },
    });
    sandbox.writeAll({
      "deno.json": { lint: { rules: { exclude: ["no-import-prefix"] } } },
      "main.ts": `import { fromUrl, now } from "$A/mod.ts"; /* é😀 */ fromUrl();
import { fromJsr } from "jsr:@a/b@1";
import { fromNpm } from "npm:c@1";
fromJsr();
fromNpm();
Deno.readTextFile("a");
await now();
if (fromUrl()) now();
// urlsense-lint-ignore no-floating-promises
fromUrl();
await fromUrl();
`,
    });
    assert.deepEqual(await ourFindings(sandbox), []);
    const flags = ["--type-aware", `--allow-import=${sandbox.allowHosts}`];
    assert.deepEqual(await ourFindings(sandbox, ...flags), [
      ...[1, 4, 5, 6].map((line) => `main.ts:${line} no-floating-promises`),
      "main.ts:7 await-thenable",
      "main.ts:8 no-misused-promises",
    ]);
    const [first] = JSON.parse((await sandbox.urlsense("lint", "--json", ...flags)).stdout).diagnostics;
    assert.equal(first.column - 1, sandbox.read("main.ts").indexOf("fromUrl();"));
  }));

test("for CI, paths start at the repository, and text from a module stays text", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve(
      "$A/mod.ts",
      String.raw`export const a = "100%\n::error::x ##[error]y [link](https://a.test) {0}" as const;`,
    );
    sandbox.writeAll({
      ".git/HEAD": "",
      "app/deno.json": {},
      "app/a, b.ts": `import { a } from "$A/mod.ts";\nexport const b: 0 = a;\n`,
    });
    const run = (...args) => sandbox.run(urlsenseCommand(...args, `--allow-import=${sandbox.allowHosts}`), "app");
    const github = await run("check", "--format", "github");
    assert.equal(github.status, 1);
    assert.match(
      github.stdout,
      /^::error file=app\/a%2C b\.ts,line=2,col=14,endLine=2,endColumn=15,title=TS2322::Type '"100%25[^\n]*\n$/,
    );
    assert(!github.stdout.includes("##["));
    assert.match((await run("lint", "--format=github")).stdout, /^::warning file=app\/.*title=no-import-prefix::/);

    const { version, runs } = JSON.parse((await run("check", "--format", "sarif")).stdout);
    const [{ ruleId, level, message, locations }] = runs[0].results;
    assert.deepEqual([version, ruleId, level], ["2.1.0", "TS2322", "error"]);
    assert(message.text.includes(String.raw`\[link\](https://a.test) {{0}}`), message.text);
    assert.deepEqual(locations[0].physicalLocation, {
      artifactLocation: { uri: "app/a%2C%20b.ts", uriBaseId: "%SRCROOT%" },
      region: { startLine: 2, startColumn: 14, endLine: 2, endColumn: 15 },
    });
    assert.equal((await run("lint", "--format", "xml")).status, 2);
  }));

test("without the linter's binary there is one message, and all else works", () =>
  Sandbox.use(async (sandbox) => {
    const root = path.join(sandbox.root, "installed");
    fs.cpSync(path.join(REPOSITORY, "dist"), path.join(root, "dist"), { recursive: true });
    fs.mkdirSync(path.join(root, "node_modules"));
    for (const name of ["typescript", "typescript-native", "@dprint"])
      fs.symlinkSync(path.join(REPOSITORY, "node_modules", name), path.join(root, "node_modules", name), "junction");
    sandbox.writeAll({ "deno.json": "{}\n", "main.ts": "export const a: 0 = 1;\ndebugger;\n" });
    const cli = path.join(root, "dist", "cli.cjs");
    const linted = await sandbox.run([process.execPath, cli, "lint"]);
    assert.equal(linted.status, 1);
    assert.match(linted.stderr, /^error: Linting is off, because this installation has no oxlint binary[^\n]*\n$/);
    assert.equal((await sandbox.run([process.execPath, cli, "fmt", "--check"])).status, 0);
    await withInstalledServer(sandbox, cli, "native", async ({ diagnostics, messages }) => {
      await diagnostics();
      await eventually(() => assert.match(String(messages), /^Linting is off/));
      assert.deepEqual(
        (await diagnostics()).map(({ code }) => code),
        [2322],
      );
      assert.equal(messages.length, 1);
    });
  }));
