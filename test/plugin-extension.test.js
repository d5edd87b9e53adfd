import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { layOutExtension } from "../scripts/vsix-contents.ts";
import { applyServerEdits, Tsserver } from "./plugin/tsserver.js";
import { Sandbox } from "./support/sandbox.js";

const VIEW = `import React from "./react.ts";\nexport const view = <p />;\n`;
const FILES = {
  ".vscode/settings.json": `{ "urlsense.enablePaths": ["edge"] }`,
  "edge/main.ts": "export const edge = 1;",
  "node/main.ts": `export const list=["a"]\n`,
  "deno/deno.json": `{ "fmt": { "singleQuote": true } }`,
  "deno/main.ts": `export const list=["a"]\n`,
  "deno/view.tsx": VIEW,
  "deno/range.ts": "if (1) {\n    if (2) {\n        f();\n    }\n}\n",
  "deno/typed.ts": `// @ts-types="./z.d.ts"\nimport { z } from "./z.js";\nimport { a } from "./a.ts";\nz(a);\n`,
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

      const edited = (name, edits) => applyServerEdits(FILES[name], edits);
      const inRange = await tsserver.ask("format", "deno/range.ts", "|    }", { endLine: 4, endOffset: 6 });
      assert.equal(edited("deno/range.ts", inRange), "if (1) {\n    if (2) {\n        f();\n  }\n}\n");

      const typed = { type: "file", args: { file: sandbox.path("deno/typed.ts") } };
      const [{ textChanges }] = await tsserver.request("organizeImports", { scope: typed });
      assert.match(edited("deno/typed.ts", textChanges), /^import \{ a \}.*\n\/\/ @ts-types.*\nimport \{ z \}/);
    };
    await Tsserver.use(sandbox, body, options);
  }));
