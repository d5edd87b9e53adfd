// This test installs from the npm registry, so it runs with `npm run test:install` and not with the other tests.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import readline from "node:readline";
import { after, before, describe, it } from "node:test";
import { pathToFileURL } from "node:url";
import { eventually } from "./support/eventually.js";
import { withInstalledServer } from "./support/installed-server.js";
import { allowFlag, codesOf, ENGINES, filesBelow } from "./support/observations.js";
import { REPOSITORY, run } from "./support/programs.js";
import { Sandbox } from "./support/sandbox.js";
import { writeTypedImport } from "./support/typed-import.js";

const INSTALL_MS = 15 * 60_000;
const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "urlsense-install-")));
after(() => fs.rmSync(root, { recursive: true, force: true }));

/** `npm run` puts the checkout's tools on the PATH, where they could hide what the package lacks. */
const PATH = process.env.PATH.split(path.delimiter).filter((folder) => !folder.includes("node_modules"));

async function succeed(command, cwd) {
  const env = { ...process.env, PATH: PATH.join(path.delimiter) };
  const { status, stdout, stderr } = await run(command, { cwd, env, timeout: INSTALL_MS });
  assert.equal(status, 0, `${command.join(" ")} failed:\n${stdout}${stderr}`);
  return stdout;
}

const SOURCES = {
  async "the tarball"() {
    await succeed(["npm", "pack", "--pack-destination", root], REPOSITORY);
    return path.join(
      root,
      fs.readdirSync(root).find((name) => name.endsWith(".tgz")),
    );
  },
  async "a git URL"() {
    const commit = await succeed(["git", "rev-parse", "HEAD"], REPOSITORY);
    return `git+${pathToFileURL(path.resolve(REPOSITORY))}#${commit.trim()}`;
  },
};

for (const [source, specifier] of Object.entries(SOURCES)) {
  describe(`installed from ${source}`, () => {
    const folder = path.join(root, `from ${source}`);
    const installed = path.join(folder, "node_modules", "urlsense");
    const command = path.join(folder, "node_modules", ".bin", "urlsense");
    const inProject = (body) =>
      Sandbox.use(
        (sandbox) => {
          writeTypedImport(sandbox);
          return body(sandbox);
        },
        { workspace: fs.mkdtempSync(path.join(folder, "project-")) },
      );

    before(async () => {
      fs.mkdirSync(folder);
      fs.writeFileSync(path.join(folder, "package.json"), "{}");
      await succeed(["npm", "install", "--prefer-offline", "--no-audit", "--no-fund", await specifier()], folder);
    });

    it("holds only what it needs", () => {
      const files = filesBelow(installed).map((file) => path.relative(installed, file).replaceAll(path.sep, "/"));
      const needed =
        /^(package\.json|README\.md|LICENSE|node_modules\/.*|dist\/[^/]+\.([cm]?js|d\.ts|txt)|dist\/(types|lint)\/.*)$/;
      assert.deepEqual(
        files.filter((file) => !needed.test(file)),
        [],
      );
      for (const file of ["LICENSE", "dist/NOTICES.txt", "dist/library.d.ts"]) assert(files.includes(file), file);
      assert(!fs.existsSync(path.join(folder, "node_modules", "deno")));
    });

    for (const engine of ENGINES) {
      it(`the command checks a project (${engine})`, () =>
        inProject(async (sandbox) => {
          sandbox.write("globals.ts", `import { join } from "node:path";\nexport const a: 1 = join(Deno.cwd());`);
          const { stdout, stderr } = await sandbox.run([
            command,
            "check",
            "--json",
            allowFlag(sandbox),
            `--engine=${engine}`,
          ]);
          assert.doesNotMatch(stderr, /warning|error/i);
          assert.deepEqual(codesOf(JSON.parse(stdout).diagnostics), [2322, 2322]);
        }));

      it(`the server downloads and answers (${engine})`, () =>
        inProject((sandbox) =>
          withInstalledServer(sandbox, command, engine, async ({ diagnostics, messages }) => {
            await eventually(async () => assert.deepEqual(codesOf(await diagnostics()), [2322]));
            assert.deepEqual(messages, []);
          }),
        ));
    }

    it("the plugin types a URL import in a stock tsserver", () =>
      inProject(async (sandbox) => {
        assert.equal((await sandbox.run([command, "cache", allowFlag(sandbox), "main.ts"])).status, 0);
        sandbox.write("tsconfig.json", JSON.stringify({ compilerOptions: { plugins: [{ name: "urlsense" }] } }));
        assert.deepEqual(codesOf(await tsserverDiagnostics(folder, sandbox)), [2322]);
      }));

    it("the library compiles and bundles, and has its types", () =>
      inProject(async (sandbox) => {
        sandbox.write(
          "use.mjs",
          `import { bundle, compile } from "urlsense";
          const settings = { allowHosts: ["$A_HOST"] };
          const [diagnostics] = await compile("main.ts", undefined, {}, settings);
          const [, code] = await bundle("$A/mod.ts", undefined, {}, settings);
          const { answer } = await import("data:text/javascript," + encodeURIComponent(code));
          console.log(diagnostics?.[0].code, answer);`,
        );
        const { stdout, stderr } = await sandbox.run([process.execPath, "use.mjs"]);
        assert.equal(stdout, "2322 42\n", stderr);
        const tsc = path.join(folder, "node_modules/typescript/lib/tsc.js");
        const flags = ["--noEmit", "--strict", "--checkJs", "--allowJs", "--module", "nodenext"];
        assert.equal((await sandbox.run([process.execPath, tsc, ...flags, "use.mjs"])).stdout, "");
      }));
  });
}

async function tsserverDiagnostics(folder, sandbox) {
  const tsserver = path.join(folder, "node_modules/typescript/lib/tsserver.js");
  const child = spawn(process.execPath, [tsserver, "--disableAutomaticTypingAcquisition"], {
    env: sandbox.env,
    timeout: 120_000,
  });
  const exited = once(child, "exit");
  try {
    for (const [seq, command] of ["open", "semanticDiagnosticsSync"].entries())
      child.stdin.write(`${JSON.stringify({ seq, command, arguments: { file: sandbox.path("main.ts") } })}\n`);
    for await (const line of readline.createInterface(child.stdout))
      if (line.includes('"command":"semanticDiagnosticsSync"')) return JSON.parse(line).body;
    assert.fail("tsserver ended without an answer.");
  } finally {
    child.kill();
    await exited;
  }
}
