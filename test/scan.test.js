import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import ts from "typescript";
import { scan } from "../shared/graph/scan.ts";
import { REPOSITORY } from "./support/programs.js";

const found = (text) => scan(text).imports.map(({ kind, specifier }) => `${kind} ${specifier}`);

const CASES = {
  "a half-typed statement": [`import { a, from "a";\nimport b from "b"`, ["static a", "static b"]],
  "strings, comments and patterns": [`"import 'a'"; /* import "b" */ x = /import "c"/; import "d"`, ["static d"]],
  "a template's expressions": ['`import "a" ${await import("b")} import "c"`', ["dynamic b"]],
  "members called import and from": [`x.import("a"); Array.from("b"); x = { from: "c" }`, []],
  "quotes in JSX text": ['<p>it\'s a `b` and a ` too</p>;\nimport("a"); `x`', ["dynamic a"]],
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

/** The places of the specifiers in TypeScript's own syntax tree. */
function parsedSpecifiers(file, text) {
  const starts = [];
  const visit = (node) => {
    const isCall = ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;
    const literal = isCall
      ? node.arguments[0]
      : ts.isImportTypeNode(node)
        ? node.argument.literal
        : node.moduleSpecifier;
    if (literal && ts.isStringLiteralLike(literal)) starts.push(literal.getStart() + 1);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
  return starts.sort((a, b) => a - b);
}

test("the scanner finds the imports that TypeScript's parser finds in real packages", () => {
  const folders = process.env.SCAN_FOLDERS?.split(path.delimiter) ?? ["rxjs/src", "zod/src", "@types/node"];
  const files = folders
    .map((folder) => path.resolve(REPOSITORY, "node_modules", folder))
    .flatMap((folder) => fs.readdirSync(folder, { recursive: true }).map((name) => path.join(folder, name)))
    .filter((file) => /\.[mc]?[jt]sx?$/.test(file) && fs.statSync(file).isFile());
  assert(files.length > 300);
  const differing = files.filter((file) => {
    const text = fs.readFileSync(file, "utf8");
    const scanned = scan(text).imports.filter(({ kind }) => kind === "static" || kind === "dynamic");
    return scanned.map(({ start }) => start).join() !== parsedSpecifiers(file, text).join();
  });
  assert.deepEqual(differing, []);
});
