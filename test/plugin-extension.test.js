import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { layOutExtension } from "../scripts/vsix-contents.ts";
import { Tsserver } from "./plugin/tsserver.js";
import { Sandbox } from "./support/sandbox.js";

const VIEW = `import React from "./react.ts";\nexport const view = <p />;\n`;
const FILES = {
  ".vscode/settings.json": `{ "urlsense.enablePaths": ["edge"] }`,
  "edge/main.ts": "export const edge = 1;",
  "node/main.ts": `export const list=["a"]\n`,
  "deno/deno.json": `{ "fmt": { "singleQuote": true } }`,
  "deno/main.ts": `export const list=["a"]\n`,
  "deno/view.tsx": VIEW,
};

// VS Code configures no plugin in the tsserver that it runs for outlines and formatting.
test("the extension's plugin knows the server's files without being configured", () =>
  Sandbox.use(async (sandbox) => {
    const extension = path.join(sandbox.root, "extension");
    await layOutExtension(extension, true);
    for (const [name, text] of Object.entries(FILES)) sandbox.write(name, text);
    const options = { probe: extension, names: [], args: ["--globalPlugins", "urlsense"] };
    const body = async (tsserver) => {
      await tsserver.request("compilerOptionsForInferredProjects", { options: { jsx: "react-jsx" } });
      for (const name of Object.keys(FILES)) if (/\.tsx?$/.test(name)) await tsserver.open(name);
      assert.equal((await tsserver.ask("navtree", "edge/main.ts")).childItems, undefined);
      assert.equal((await tsserver.ask("navtree", "node/main.ts")).childItems.length, 1);

      const format = async (name) =>
        (await tsserver.ask("format", name, "|export", { endLine: 2, endOffset: 1 })).map(({ newText }) => newText);
      assert.deepEqual(await format("deno/main.ts"), ["export const list = ['a'];\n"]);
      assert.deepEqual(await format("node/main.ts"), [" ", " "]);

      const scope = { type: "file", args: { file: sandbox.path("deno/view.tsx") } };
      const changes = await tsserver.request("organizeImports", { scope });
      for (const { newText } of changes.flatMap(({ textChanges }) => textChanges)) assert.match(newText, /React/);
    };
    await Tsserver.use(sandbox, body, options);
  }));
