// Windows has no signals: an editor that ends a server gives it no time to stop its children.
import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { eventually } from "../support/eventually.js";
import { expectCodes } from "../support/observations.js";
import { run } from "../support/programs.js";
import { Sandbox } from "../support/sandbox.js";

async function processes() {
  const wmic = path.join(process.env.SystemRoot, "system32", "wbem", "wmic.exe");
  const { stdout } = await run([wmic, "process", "get", "Name,ParentProcessId,ProcessId"]);
  const rows = stdout.replaceAll("\0", "").matchAll(/(\S+\.exe) +(\d+) +(\d+)/g);
  return [...rows].map(([, name, parent, id]) => ({ name, parent: Number(parent), id: Number(id) }));
}

function descendantsOf(parent, all) {
  return all.filter((each) => each.parent === parent).flatMap((child) => [child, ...descendantsOf(child.id, all)]);
}

const ENDINGS = {
  "is shut down": (editor) => editor.quit(),
  "is killed": (editor) => editor.connection.process.kill(),
  "loses its editor": (editor) => editor.connection.process.stdin.end(),
};

for (const [ending, end] of Object.entries(ENDINGS)) {
  test(`neither the engine nor the linter outlives a server that ${ending}`, () =>
    Sandbox.use(async (sandbox) => {
      sandbox.writeAll({ "deno.json": {}, "main.ts": "export const a: string = 1;\ndebugger;\n" });
      const editor = await sandbox.startEditor({ engine: "native", settings: { lint: true } });
      editor.open("main.ts");
      await expectCodes(editor, "main.ts", [2322, "no-debugger"]);
      const children = descendantsOf(editor.connection.process.pid, await processes());
      for (const name of ["tsc.exe", "node.exe"])
        assert(
          children.some((child) => child.name === name),
          name,
        );
      await end(editor);
      await editor.connection.exited;
      const isChild = ({ id, parent }) => children.some((child) => child.id === id && child.parent === parent);
      await eventually(async () => assert.deepEqual((await processes()).filter(isChild), []));
    }));
}
