import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually } from "./support/eventually.js";
import { Sandbox } from "./support/sandbox.js";

test("a download that the user cancels does not start again by itself", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/silent.ts", () => {});
    sandbox.serve("$B/later.ts", "export {};");
    sandbox.writeAll({ "main.ts": `import "$A/silent.ts";`, "later.ts": `import "$B/later.ts";` });
    const { A, B } = sandbox.hosts;
    const editor = await sandbox.startEditor({ engine: "native" });
    editor.open("main.ts");
    await eventually(() => assert(A.requests.length && editor.progress.length));
    editor.connection.notify("window/workDoneProgress/cancel", { token: editor.progress[0].token });
    await eventually(() => assert(editor.progress.some(({ value }) => value.kind === "end")));

    // Wait for a later download. If the cancelled one were restarted, its host would get the request before then.
    editor.open("later.ts");
    await eventually(() => assert.equal(B.requests.length, 1));
    await editor.ask("diagnostic", "later.ts");
    assert.equal(A.requests.length, 1);
  }));
