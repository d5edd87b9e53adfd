import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { it } from "node:test";
import { eventually } from "../support/eventually.js";
import { ENGINES, expectCodes } from "../support/observations.js";
import { Sandbox } from "../support/sandbox.js";
import { ANSWER, answerFile, expectLiveTypes, openTypedImport } from "../support/typed-import.js";

const remove = (folder) => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });

for (const engine of ENGINES) {
  it(`the server recovers by itself from lost and damaged folders (${engine})`, (test) =>
    Sandbox.use(async (sandbox) => {
      const editor = await openTypedImport(sandbox, { engine });
      const entry = sandbox.hashedFile("$A/answer.ts");
      const copy = await answerFile(editor);
      const faults = {
        "the cache is deleted": () => remove(sandbox.denoDir),
        "the state folder is deleted": () => remove(sandbox.stateDir),
        "both are deleted": () => [sandbox.denoDir, sandbox.stateDir].forEach(remove),
        "clean is run": async () => {
          const { status, stderr } = await sandbox.urlsense("clean");
          assert.equal(status, 0, stderr);
        },
        "an entry is cut short": () => fs.truncateSync(entry, 10),
        "a read-only copy is edited": () => {
          fs.chmodSync(copy, 0o644);
          fs.writeFileSync(copy, `export const answer = "edited";`);
        },
      };
      for (const [name, cause] of Object.entries(faults)) {
        await test.test(name, async () => {
          await cause();
          await eventually(() => assert(fs.readFileSync(entry, "utf8").startsWith(ANSWER)));
          await expectLiveTypes(editor);
          // Nothing is downloaded for unsaved text.
          editor.save("main.ts");
          // The server may have seen only part of the deletion so far, so wait for it to download the rest.
          await eventually(async () => assert.equal(fs.readFileSync(await answerFile(editor), "utf8"), ANSWER));
        });
      }
      await test.test("the cache is deleted while the host is away", async () => {
        sandbox.setOnline(false);
        remove(sandbox.denoDir);
        await expectCodes(editor, "main.ts", ["offline"]);
      });
      assert.deepEqual(editor.messages, []);
      assert.equal(await editor.quit(), 0);
    }));

  it(`spaces, accents and signs in the workspace, cache and state paths change nothing (${engine})`, () =>
    Sandbox.use(
      async (sandbox) => {
        const state = (sandbox.env.URLSENSE_DIR = path.join(sandbox.root, "état dérivé (e\u0301) #1 %41"));
        const editor = await openTypedImport(sandbox, { engine });
        await expectLiveTypes(editor);
        const copy = await answerFile(editor);
        assert(copy.startsWith(state), copy);
        const [link] = await editor.ask("definition", "main.ts", "/mod|.ts");
        const uri = link.targetUri ?? link.uri;
        editor.open(uri);
        const [onward] = await editor.ask("definition", uri, "{ ans|wer");
        assert.equal(fs.readFileSync(new URL(onward.targetUri ?? onward.uri), "utf8"), ANSWER);
        sandbox.write("où ça/année.ts", "export const year = 1;");
        sandbox.write("déjà vu.ts", `import { year } from "./où ça/année.ts";\nexport const text: string = year;`);
        editor.open("déjà vu.ts");
        await expectCodes(editor, "déjà vu.ts", [2322]);
        assert.deepEqual(editor.messages, []);
      },
      { workspace: "Mes projets/été [日本] #2 100%", denoDir: "cache de Zoë & co" },
    ));
}

it("clean removes what was there, while another process keeps writing into the same folders", () =>
  Sandbox.use(async (sandbox) => {
    const folder = path.join(sandbox.stateDir, "derived-1", "kept");
    const old = Array.from({ length: 500 }, (_, index) => path.join(folder, `old-${index}`));
    for (const file of old) sandbox.write(file, "");
    const writing = `for (let n = 0; ; n++) fs.closeSync(fs.openSync(path.join(process.argv[1], "new-" + (n % 50)), "a"))`;
    const keptAlive = `for (;;) try { fs.mkdirSync(process.argv[1], { recursive: true }); ${writing} } catch (error) { if (error.code !== "ENOENT") throw error; }`;
    const writer = spawn(process.execPath, ["-e", keptAlive, folder], { stdio: "inherit" });
    try {
      await eventually(() => assert(fs.existsSync(path.join(folder, "new-1"))));
      const { status, stderr } = await sandbox.urlsense("clean");
      assert.equal(status, 0, stderr);
      assert.deepEqual(old.filter(fs.existsSync), []);
    } finally {
      writer.kill();
      await once(writer, "exit");
    }
  }));
