import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { it } from "node:test";
import { processTree, survivors } from "../bench/process-tree.js";
import { Connection } from "../support/connection.js";
import { eventually } from "../support/eventually.js";
import { withInstalledServer } from "../support/installed-server.js";
import { codesOf, ENGINES, filesBelow } from "../support/observations.js";
import { REPOSITORY, urlsenseCommand } from "../support/programs.js";
import { Sandbox } from "../support/sandbox.js";
import { expectLiveTypes, openTypedImport, writeTypedImport } from "../support/typed-import.js";

const POSIX = { skip: process.platform === "win32" };
const childrenOf = ({ connection }) =>
  processTree(connection.process.pid)
    .slice(1)
    .filter(({ resident }) => resident > 0)
    .map(({ pid }) => pid);

it("the native engine restarts when it is killed, and gives way to classic the third time", POSIX, () =>
  Sandbox.use(async (sandbox) => {
    const editor = await openTypedImport(sandbox, { engine: "native" });
    editor.change("main.ts", `${editor.text("main.ts")}export const unsaved = answer;\n`);
    for (const childrenLeft of [1, 1, 0]) {
      assert.deepEqual(editor.messages, []);
      process.kill(childrenOf(editor)[0], "SIGKILL");
      assert.match((await editor.ask("hover", "main.ts", "unsa|ved")).contents.value, /unsaved: number/);
      await expectLiveTypes(editor);
      assert.equal(childrenOf(editor).length, childrenLeft);
    }
    assert.equal(editor.messages.length, 1);
    assert.match(editor.messages[0].message, /classic engine/);
  }),
);

for (const [fault, binary] of Object.entries({ missing: undefined, crashing: "#!/bin/sh\nexit 3\n", empty: "" })) {
  it(`a native binary that is ${fault} gives way to classic, which is said once`, POSIX, () =>
    Sandbox.use(async (sandbox) => {
      const installation = path.join(sandbox.root, "installation");
      for (const name of ["dist", "package.json"])
        fs.cpSync(path.join(REPOSITORY, name), path.join(installation, name), { recursive: true });
      const modules = path.join(installation, "node_modules");
      fs.mkdirSync(modules);
      fs.symlinkSync(path.join(REPOSITORY, "node_modules/typescript"), path.join(modules, "typescript"));
      if (binary !== undefined) {
        const platform = path.join(modules, `@typescript/typescript-${process.platform}-${process.arch}`);
        sandbox.write(path.join(platform, "package.json"), "{}");
        sandbox.write(path.join(platform, "lib/tsc"), binary);
        if (binary) fs.chmodSync(path.join(platform, "lib/tsc"), 0o755);
      }
      writeTypedImport(sandbox);
      await withInstalledServer(sandbox, path.join(installation, "dist/cli.cjs"), "auto", async (server) => {
        await eventually(async () => assert.deepEqual(codesOf(await server.diagnostics()), [2322]));
        assert.equal(server.messages.length, 1);
        assert.match(server.messages[0], /classic engine/);
      });
    }),
  );
}

const ENDINGS = {
  "is asked to": (editor) => editor.quit(),
  "loses its input": ({ connection }) => connection.process.stdin.end(),
  "is terminated": ({ connection }) => connection.process.kill("SIGTERM"),
};

for (const engine of ENGINES) {
  for (const [ending, end] of Object.entries(ENDINGS)) {
    it(`a server that ${ending} exits, and leaves no child or temporary file (${engine})`, POSIX, () =>
      Sandbox.use(async (sandbox) => {
        const editor = await openTypedImport(sandbox, { engine });
        sandbox.serve("$B/endless.ts", (_, response) => response.write("// and so on"));
        editor.open("other.ts", `import "$B/endless.ts";`);
        await eventually(() => assert.equal(sandbox.hosts.B.requests.length, 1));
        const processes = new Set([editor.connection.process.pid, ...childrenOf(editor)]);
        await end(editor);
        await eventually(() => assert.deepEqual(survivors(processes), []));
        await editor.connection.exited;
        assert.deepEqual(filesBelow(sandbox.temp), []);
        assert.doesNotMatch(filesBelow(sandbox.root).join("\n"), /\.tmp$|derived-1\/native\//m);
      }),
    );
  }
}

it("the engine ends with a server that is killed, and the next server removes its files", POSIX, () =>
  Sandbox.use(async (sandbox) => {
    const editor = await openTypedImport(sandbox, { engine: "native" });
    const { pid } = editor.connection.process;
    const left = () => filesBelow(sandbox.stateDir).filter((file) => file.includes(`/native/${pid}-`));
    const children = new Set(childrenOf(editor));
    editor.connection.process.kill("SIGKILL");
    await eventually(() => assert.deepEqual(survivors(children), []));
    assert.notDeepEqual(left(), []);
    await sandbox.startEditor({ engine: "native" });
    await eventually(() => assert.deepEqual(left(), []));
  }),
);

it("the server exits when the editor's process dies, though the pipe stays open", POSIX, () =>
  Sandbox.use(async (sandbox) => {
    const parent = spawn(process.execPath, ["-e", "process.stdin.resume()"]);
    const connection = new Connection(urlsenseCommand("lsp"), { cwd: sandbox.workspace, env: sandbox.env }, () => null);
    try {
      await connection.request("initialize", { processId: parent.pid, rootUri: null, capabilities: {} });
      const processes = new Set([connection.process.pid, ...childrenOf({ connection })]);
      parent.kill("SIGKILL");
      await eventually(() => assert.deepEqual(survivors(processes), []));
      await connection.exited;
    } finally {
      parent.kill();
      await connection.close();
    }
  }),
);
