// What differs in Windows' file system. `npm run test:windows` runs these.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { eventually } from "../support/eventually.js";
import { allowFlag, cache, check, codesOf, ENGINES, expectCodes, filesBelow } from "../support/observations.js";
import { Sandbox } from "../support/sandbox.js";
import { editsByUri } from "../support/text-edits.js";

/** VS Code's spelling of a file's URI. */
const asVsCode = (uri) => uri.replace(/^file:\/\/\/([A-Z]):/, (_, drive) => `file:///${drive.toLowerCase()}%3A`);
const definitionOf = async (editor, name, place) => {
  const [found] = await editor.ask("definition", name, place);
  return found.targetUri ?? found.uri;
};

for (const engine of ENGINES) {
  const inEditor = (title, files, body) =>
    test(`${title} (${engine})`, () =>
      Sandbox.use(async (sandbox) => {
        sandbox.write("deno.json", "{}");
        for (const [name, text] of Object.entries(files)) sandbox[name.startsWith("$") ? "serve" : "write"](name, text);
        await body(await sandbox.startEditor({ engine }), sandbox);
      }));

  const inTwoCases = { "$A/Button.ts": "export const big = 1;", "$A/button.ts": `export const small = "";` };
  inEditor(
    "two URLs that differ only in case are two modules",
    {
      ...inTwoCases,
      "main.ts": `import { big } from "$A/Button.ts";\nimport { small } from "$A/button.ts";\nbig * small;`,
    },
    async (editor) => {
      editor.open("main.ts");
      await expectCodes(editor, "main.ts", [2363]);
      for (const [index, place] of ["b|ig *", "* sm|all"].entries()) {
        const copy = fileURLToPath(await definitionOf(editor, "main.ts", place));
        assert.equal(fs.readFileSync(copy, "utf8"), Object.values(inTwoCases)[index]);
      }
    },
  );

  inEditor(
    "a local file that is imported in another case is that file, with its unsaved edits",
    {
      "lib/util.ts": "export const n = 1;",
      "main.ts": `import { n } from "./Lib/Util.ts";\nexport const all: number[] = [n];`,
    },
    async (editor, sandbox) => {
      await sandbox.deno("check", "main.ts");
      editor.open("main.ts");
      editor.open("lib/util.ts");
      await expectCodes(editor, "main.ts", []);
      assert.equal(await definitionOf(editor, "main.ts", "[|n]"), sandbox.uri("lib/util.ts"));
      const edit = await editor.ask("rename", "lib/util.ts", "const |n", { newName: "count" });
      assert.deepEqual([...editsByUri(edit)].map(([uri]) => path.basename(uri)).sort(), ["main.ts", "util.ts"]);
      editor.change("lib/util.ts", `export const n = "";`);
      await expectCodes(editor, "main.ts", [2322]);
    },
  );

  inEditor(
    "c%3A and C: are one file, and answers use the editor's spelling",
    { "util.ts": "export const n = 1;", "main.ts": `import { n } from "./util.ts";\nexport const a: number = n;` },
    async (editor, sandbox) => {
      const util = asVsCode(sandbox.uri("util.ts"));
      assert.match(util, /%3A/);
      editor.open(util, `export const n = "unsaved";`);
      editor.open("main.ts");
      await expectCodes(editor, "main.ts", [2322]);
      assert.equal(await definitionOf(editor, "main.ts", "= |n;"), util);
      const edit = await editor.ask("rename", util, "const |n", { newName: "count" });
      assert.deepEqual([...editsByUri(edit)].map(([uri]) => uri).sort(), [sandbox.uri("main.ts"), util].sort());
      editor.close(util);
      assert.equal(await definitionOf(editor, "main.ts", "= |n;"), sandbox.uri("util.ts"));
    },
  );

  const deep = `${"a-folder-with-a-long-name/".repeat(11)}mod.ts`;
  inEditor(
    "a file and a URL can be longer than 260 characters",
    {
      [`$A/${deep}`]: "export const far = 1;",
      [deep]: `export { far } from "$A/${deep}";`,
      "main.ts": `import { far } from "./${deep}";\nexport const a: string = far;`,
    },
    async (editor, sandbox) => {
      editor.open("main.ts");
      await expectCodes(editor, "main.ts", [2322]);
      const copy = fileURLToPath(await definitionOf(editor, "main.ts", "= f|ar;"));
      assert(copy.length < 260, "Many editors cannot open a longer path.");
      assert.equal(fs.readFileSync(copy, "utf8"), "export const far = 1;");
      assert.deepEqual(codesOf(await check(sandbox, "--engine", engine)), [2322]);
    },
  );
}

/**
 * Runs a command while this process has a file open. With `letsGo`, the file is closed as soon as the new content has
 * been written beside it.
 */
async function whileOpen(file, letsGo, command) {
  const descriptor = fs.openSync(file, "r");
  const running = command();
  const hasTemporary = () => assert(fs.readdirSync(path.dirname(file)).some((name) => name.endsWith(".tmp")));
  try {
    await (letsGo ? eventually(hasTemporary) : running);
  } finally {
    fs.closeSync(descriptor);
  }
  return running;
}

test("a file that another program has open is replaced once it lets go, and is otherwise left whole", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.writeAll({ "deno.json": {}, "a.ts": "let  a" });
    const format = () => sandbox.urlsense("fmt", "a.ts");
    const refused = await whileOpen(sandbox.path("a.ts"), false, format);
    assert.equal(refused.status, 1);
    assert.match(refused.stderr, /a\.ts.*another program/);
    assert.equal(sandbox.read("a.ts"), "let  a");
    assert.equal(filesBelow(sandbox.workspace).length, 2);
    assert.equal((await whileOpen(sandbox.path("a.ts"), true, format)).status, 0);
    assert.equal(sandbox.read("a.ts"), "let a;\n");
  }));

test("so is an entry of the cache, which Deno then runs", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/a.ts", "console.log(1);");
    await cache(sandbox, 0, "$A/a.ts");
    sandbox.serve("$A/a.ts", "console.log(2);");
    const reload = () => sandbox.urlsense("cache", allowFlag(sandbox), "--reload", "$A/a.ts");
    const printed = async () => (await sandbox.deno("run", "--cached-only", "--allow-import", "$A/a.ts")).stdout;
    assert.match((await whileOpen(sandbox.hashedFile("$A/a.ts"), false, reload)).stderr, /another program/);
    assert.equal(await printed(), "1\n");
    assert.equal((await whileOpen(sandbox.hashedFile("$A/a.ts"), true, reload)).status, 0);
    assert.equal(await printed(), "2\n");
  }));

test("the command that npm installs runs, and clean removes the read-only copies", () =>
  Sandbox.use(async (sandbox) => {
    sandbox.serve("$A/a.ts", "export {};");
    await sandbox.urlsense("info", allowFlag(sandbox), "$A/a.ts");
    assert.notDeepEqual(filesBelow(sandbox.stateDir), []);
    const shim = path.join(process.env.TEST_INSTALLATION, "..", ".bin", "urlsense.cmd");
    const { status, stderr } = await sandbox.run([process.env.ComSpec, "/c", "call", shim, "clean"]);
    assert.equal(status, 0, stderr);
    assert.deepEqual(filesBelow(sandbox.stateDir), []);
  }));
