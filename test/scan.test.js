import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { scan } from "../shared/syntax/scan.ts";
import { parsedImports, scannedImports } from "./support/parsed-imports.js";
import { REPOSITORY } from "./support/programs.js";

const found = (text) => scan(text, "TSX").imports.map(({ kind, specifier }) => `${kind} ${specifier}`);

const CASES = {
  "a half-typed statement": [`import { a, from "a";\nimport b from "b"`, ["static a", "static b"]],
  "strings, comments and patterns": [`"import 'a'"; /* import "b" */ x = /import "c"/; import "d"`, ["static d"]],
  "a template's expressions": ['`import "a" ${await import("b")} import "c"`', ["dynamic b"]],
  "members called import and from": [`x.import("a"); Array.from("b"); x = { from: "c" }`, []],
  "quotes in JSX text": ['<p>it\'s a `b` and a ` too</p>;\nimport("a"); `x`', ["dynamic a"]],
  "prose in JSX": ['<p>You can import contacts from "Google" or require("b").</p>;', []],
  "a comment's start in JSX": ['<p>src/*.ts</p>;\nimport("a"); /* */', ["dynamic a"]],
  "half-typed JSX": ['f(<p>import x from "b" <b c={</p>);\nimport("a");', ["dynamic a"]],
  "a backtick in a regular expression": ['if (s) /[`]/.test(s);\nexport * from "a"; `x`', ["static a"]],
  "a computed specifier": ['import("a" + b); import(`c${d}`); import(`e`)', ["dynamic e"]],
  "a reference after the header": [`/// <reference path="a" />\nx;\n/// <reference path="b" />`, ["path a"]],
  "JSDoc types, but not examples": [
    `/** @example import("a")\n@type {import("b").T}\n@import { U } from "c" */`,
    ["jsdoc c", "jsdoc b"],
  ],
  escapes: [String.raw`import "\x61\u0062\u{63}"`, ["static abc"]],
};

for (const [name, [text, expected]] of Object.entries(CASES)) {
  test(`the scanner reads ${name}`, () => assert.deepEqual(found(text), expected));
}

test("a types directive counts only as the last comment before its import", () => {
  const typesOf = (text) => scan(text, "TypeScript").imports.map(({ types }) => types?.specifier);
  assert.deepEqual(typesOf(`// other\n// @ts-types="t"\n\nimport "a";\nimport "b";`), ["t", undefined]);
  assert.deepEqual(typesOf(`// @ts-types="t"\n// other\nimport "a";`), [undefined]);
  assert.deepEqual(typesOf(`// @ts-types="t"\nlet x;\nimport "a";`), [undefined]);
  assert.deepEqual(typesOf(`import "a"; // @ts-types="t"\nimport "b";`), [undefined, undefined]);
  assert.deepEqual(typesOf(`await /* @ts-types="t" */ import("a"); import(/* @ts-types="u" */ "b")`), ["t", "u"]);
});

test("the scanner finds the imports that TypeScript's parser finds in real packages", () => {
  const folders = process.env.SCAN_FOLDERS?.split(path.delimiter) ?? ["rxjs/src", "zod/src", "@types/node"];
  const files = folders
    .map((folder) => path.resolve(REPOSITORY, "node_modules", folder))
    .flatMap((folder) => fs.readdirSync(folder, { recursive: true }).map((name) => path.join(folder, name)))
    .filter((file) => /\.[mc]?[jt]sx?$/.test(file) && fs.statSync(file).isFile());
  assert(files.length > 300);
  const differing = files.filter((file) => {
    const text = fs.readFileSync(file, "utf8");
    const { imports, isValid } = parsedImports(file, text);
    return isValid && scannedImports(file, text).join() !== imports.join();
  });
  assert.deepEqual(differing, []);
});
