import assert from "node:assert/strict";
import { test } from "node:test";
import { inProject } from "./plugin/project.js";
import { applyServerEdits } from "./plugin/tsserver.js";

const FILES = {
  "$A/mod.ts": `import type { Unit } from "./unit.ts";\nexport interface Shape { measure(unit: Unit): number }\nexport const make = 1;`,
  "$A/unit.ts": "export interface Unit { name: string }",
  "main.ts": `import type { Shape } from "$A/mod.ts";\nexport class Disc implements Shape {}\n`,
  "z.js": "export const z = 1;",
  "z.d.ts": "export const z: number;",
  "typed.ts": `// @ts-types="./z.d.ts"\nimport { z } from "./z.js";\nconsole.log(z, make);\n`,
};

function fixesAt(tsserver, name, line, offset, code) {
  const range = { startLine: line, startOffset: offset, endLine: line, endOffset: offset + 4 };
  return tsserver.ask("getCodeFixes", name, undefined, { ...range, errorCodes: [code] });
}

test("the plugin leaves out a fix that would import a module's inner file", () =>
  inProject({ files: FILES }, async (tsserver) => {
    await tsserver.open("main.ts");
    assert.match((await tsserver.errors("main.ts")).join(), /2: 2420/);
    assert.deepEqual(await fixesAt(tsserver, "main.ts", 2, 14, 2420), []);
  }));

test("the plugin adds no import between a types directive and its import", () =>
  inProject({ files: { ...FILES, "a.ts": "export const make = 1;" } }, async (tsserver, sandbox) => {
    await tsserver.open("typed.ts");
    const fixes = await fixesAt(tsserver, "typed.ts", 3, 16, 2304);
    const { textChanges } = fixes.find(({ description }) => description.includes('"./a')).changes[0];
    assert.match(applyServerEdits(sandbox.read("typed.ts"), textChanges), /make.*\n\/\/ @ts-types.*\nimport \{ z \}/);
  }));
