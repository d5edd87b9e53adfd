import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import ts from "typescript";
import { mediaTypeOfName } from "../shared/base/media-type.ts";
import { scan } from "../shared/syntax/scan.ts";
import { REPOSITORY } from "./support/programs.js";

/** Asserts that the scanner finds the `declare global` blocks that TypeScript's parser finds, and returns their number. */
function compareWithParser(name, text) {
  const file = ts.createSourceFile(name, text, ts.ScriptTarget.Latest);
  const expected = [];
  const visit = (node) => {
    if (ts.isModuleDeclaration(node) && node.flags & ts.NodeFlags.GlobalAugmentation)
      expected.push({ start: node.body.getStart(file) + 1, end: node.body.end - 1 });
    ts.forEachChild(node, visit);
  };
  visit(file);
  assert.deepEqual(scan(text, mediaTypeOfName(name)).globalBlocks, expected, `${name}: ${text.slice(0, 200)}`);
  return expected.length;
}

const CASES = [
  [1, "export {}; declare global { var a: { b: `${string}}` } }"],
  [1, "declare /* a */ global // b\n{ var a: 1 }"],
  [2, "declare global { var a: 1 }\nlet b;\n  declare global { var c: '}' }"],
  [1, `declare module "a" { global { var a: 1 } }`],
  [1, "export const a = <p>don't {1}</p>;\ndeclare global { var b: 1 }"],
  [1, "declare global { function a<T>(): Map<T, T>; var b: <T>() => T }\nexport const c = <p>}</p>;"],
  [1, "export const a = b.\ndeclare global { var c: 1 }"],
  [0, "// declare global {}\nconst a = `\ndeclare global { }`, b = 'declare global {}';"],
  [0, "export const a = <p>\ndeclare global {1}</p>;"],
  [0, "class global {}\nclass A extends global {}\nif (a) { b.global; global.c = { global: {} }; }"],
];

test("the scanner finds the global blocks that TypeScript's parser finds", () => {
  for (const [count, text] of CASES) assert.equal(compareWithParser("a.tsx", text), count, text);
});

test("the scanner finds the global blocks in Node's types", () => {
  const folder = path.join(REPOSITORY, "node_modules/node-types");
  const names = fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".d.ts"));
  const counts = names.map((name) => compareWithParser(name, fs.readFileSync(path.join(folder, name), "utf8")));
  assert(counts.filter(Boolean).length > 10);
});
