import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { it } from "node:test";
import { eventually } from "../support/eventually.js";
import { allowFlag, cache, codesOf, contentsBelow, ENGINES, expectCodes } from "../support/observations.js";
import { run, urlsenseCommand } from "../support/programs.js";
import { Sandbox } from "../support/sandbox.js";
import { answerFile, expectLiveTypes, openTypedImport, writeTypedImport } from "../support/typed-import.js";

const POSIX = { skip: process.platform === "win32" };
const NOBODY = 65534;
const LARGE = "// padding\n".repeat(20_000);

it("a write that fails part-way keeps the good entry, and leaves nothing behind", POSIX, () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/mod.ts", "export {};");
    sandbox.npm.publish("p", "1.0.0", { files: { "index.js": LARGE } });
    await cache(sandbox, 0, "$A/mod.ts");
    const before = contentsBelow(sandbox.denoDir);
    sandbox.serve("$A/mod.ts", LARGE);
    const command = urlsenseCommand("cache", allowFlag(sandbox), "--reload", "$A/mod.ts", "npm:p");
    const { status, stderr } = await sandbox.run(["/bin/sh", "-c", 'ulimit -f 64 && exec "$@"', "sh", ...command]);
    assert.equal(status, 1);
    assert.equal(stderr.match(/could not be written to the cache/g)?.length, 2, stderr);
    const after = [...contentsBelow(sandbox.denoDir)].filter(([file]) => !file.endsWith("registry.json"));
    assert.deepEqual(after, [...before]);
  }),
);

/** Runs `body` with `folder` on a separate, full disk. `body` gets a function that frees the space. */
async function onFullDisk(test, folder, body) {
  fs.mkdirSync(folder);
  const mounted =
    process.platform === "linux" && (await run(["mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", folder]));
  if (mounted.status !== 0) return test.skip("A tmpfs cannot be mounted here.");
  try {
    const ballast = path.join(folder, "ballast");
    assert.throws(() => fs.writeFileSync(ballast, Buffer.alloc(5 << 20)), { code: "ENOSPC" });
    await body(() => fs.rmSync(ballast));
  } finally {
    await run(["umount", "--lazy", folder]);
  }
}

for (const engine of ENGINES) {
  it(`a full cache disk is named, and the server recovers when there is room (${engine})`, (test) =>
    Sandbox.use((sandbox) =>
      onFullDisk(test, sandbox.denoDir, async (makeRoom) => {
        writeTypedImport(sandbox);
        const editor = await sandbox.startEditor({ engine });
        editor.open("main.ts");
        const [{ message }] = await expectCodes(editor, "main.ts", ["cache-unwritable"]);
        assert.match(message, /disk is full/);
        makeRoom();
        await eventually(() => {
          editor.save("main.ts");
          return expectCodes(editor, "main.ts", [2322], 500);
        });
      }),
    ));

  it(`a full state disk leaves the types working, and definitions return with room (${engine})`, (test) =>
    Sandbox.use((sandbox) =>
      onFullDisk(test, sandbox.stateDir, async (makeRoom) => {
        const editor = await openTypedImport(sandbox, { engine });
        await expectLiveTypes(editor);
        makeRoom();
        assert(fs.existsSync(await answerFile(editor)));
        await editor.quit();
      }),
    ));

  it(`read-only folders serve what is cached, and say why the rest is not (${engine})`, POSIX, () =>
    Sandbox.use(async (sandbox) => {
      writeTypedImport(sandbox);
      await cache(sandbox, 0, "main.ts");
      sandbox.serve("$A/new.ts", "export {};");
      sandbox.write("main.ts", `${sandbox.read("main.ts")}import "$A/new.ts";\n`);
      fs.mkdirSync(sandbox.stateDir);
      const before = contentsBelow(sandbox.denoDir);
      await run(["chmod", "-R", "a+rX,a-w", sandbox.root]);
      // Root ignores permissions, so run as an ordinary user.
      const uid = process.getuid() === 0 ? NOBODY : undefined;
      const command = urlsenseCommand("check", "--json", allowFlag(sandbox), `--engine=${engine}`);
      const { status, stdout, stderr } = await run(command, { cwd: sandbox.workspace, env: sandbox.env, uid });
      await run(["chmod", "-R", "u+w", sandbox.root]);
      assert(status === 1 && stdout, stderr);
      assert.deepEqual(codesOf(JSON.parse(stdout).diagnostics), [2322, "cache-unwritable"]);
      assert.deepEqual(contentsBelow(sandbox.denoDir), before);
    }),
  );
}
