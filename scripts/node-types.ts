import fs from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import path from "node:path";
import ts from "typescript";

const require = createRequire(import.meta.url);

/**
 * Matches the references to Node's modules that neither declare nor affect a global. They take half of an engine's
 * start-up time, so they are loaded only when needed.
 */
const UNRELATED_TO_GLOBALS =
  /path="(assert|cluster|constants|crypto|dgram|diagnostics_channel|dns|domain|fs|http|inspector|punycode|querystring|readline|repl|sea|sqlite|string_decoder|test|tls|trace_events|v8|vm|wasi|zlib)/;

/**
 * Copies `@types/node` to `folder`, with three changes:
 * - Its modules are declared only under `node:`, because a declared "path" would hide an import map's "path".
 * - It gives way to Deno's web APIs as it does to the DOM's. The original detects those by a global that Deno lacks.
 * - `undici-types` is copied into a subfolder, because a published package cannot contain a `node_modules`.
 */
export function writeNodeTypes(folder: string): void {
  const source = path.dirname(require.resolve("node-types/package.json"));
  const undici = path.dirname(createRequire(path.join(source, "index.js")).resolve("undici-types/package.json"));
  for (const [from, to] of [
    [source, folder],
    [undici, path.join(folder, "undici")],
  ] as const) {
    for (const name of fs.readdirSync(from, { recursive: true, encoding: "utf8" })) {
      if (/^(node_modules|ts\d)/.test(name) || !/\.d\.ts$|^LICENSE$/.test(name)) continue;
      const file = path.join(to, name);
      const text = fs.readFileSync(path.join(from, name), "utf8");
      const undiciEntry = `./${path.relative(path.dirname(file), path.join(folder, "undici/index.js")).replaceAll("\\", "/")}`;
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, name === "LICENSE" ? text : rewrite(text, undiciEntry));
    }
  }
  const read = (name: string) => fs.readFileSync(path.join(folder, name), "utf8");
  fs.writeFileSync(path.join(folder, "stream/web-for-deno.d.ts"), withGlobalStreams(read("stream/web.d.ts")));
  const forDeno = read("index.d.ts").replace("stream/web.d.ts", "stream/web-for-deno.d.ts");
  fs.writeFileSync(path.join(folder, "for-deno.d.ts"), forDeno);
  const lines = forDeno.split("\n");
  fs.writeFileSync(
    path.join(folder, "globals-only.d.ts"),
    lines.filter((line) => !UNRELATED_TO_GLOBALS.test(line)).join("\n"),
  );
}

/** Declares the classes of `node:stream/web` as aliases of the global classes, because in Deno they are the same. */
function withGlobalStreams(text: string): string {
  const file = ts.createSourceFile("web.d.ts", text, ts.ScriptTarget.Latest, true);
  const { statements } = file.statements.find(ts.isModuleDeclaration)!.body as ts.ModuleBlock;
  const nameOf = (node: ts.Statement) =>
    ts
      .getNameOfDeclaration(
        ts.isVariableStatement(node) ? node.declarationList.declarations[0] : (node as ts.DeclarationStatement),
      )
      ?.getText();
  const classes = statements.filter((each) => ts.isVariableStatement(each) || ts.isClassDeclaration(each)).map(nameOf);
  const kept = statements.filter((each) => !ts.isModuleDeclaration(each) && !classes.includes(nameOf(each)));
  const lines = [
    ...classes.map((name) => `export import ${name} = globalThis.${name};`),
    ...kept.map((each) => each.getText()),
  ];
  return `declare module "node:stream/web" {\n    ${lines.join("\n    ")}\n}\n`;
}

function rewrite(text: string, undiciEntry: string): string {
  const file = ts.createSourceFile("types.d.ts", text, ts.ScriptTarget.Latest, true);
  const edits: { start: number; end: number; text: string }[] = [];
  const replace = (node: ts.Node, replacement: string) =>
    edits.push({ start: node.getStart(), end: node.end, text: replacement });
  const visit = (node: ts.Node): void => {
    if (ts.isModuleDeclaration(node) && isPrefixAlias(node)) return void replace(node, "");
    if (!ts.isStringLiteral(node) || !isSpecifier(node)) return ts.forEachChild(node, visit);
    if (node.text === "undici-types") replace(node, JSON.stringify(undiciEntry));
    else if (isBuiltin(node.text) && !node.text.startsWith("node:")) replace(node, `"node:${node.text}"`);
  };
  visit(file);
  const edited = edits.reduceRight(
    (result, edit) => result.slice(0, edit.start) + edit.text + result.slice(edit.end),
    text,
  );
  return edited
    .replace(/^\/\/\/ <reference types="node" \/>/gm, "")
    .replace(/(globalThis extends\s*\{\s*)onmessage: any/g, "$1reportError: any");
}

function isSpecifier({ parent }: ts.StringLiteral): boolean {
  const isImportType =
    ts.isLiteralTypeNode(parent) && ts.isImportTypeNode(parent.parent) && parent.parent.argument === parent;
  return (
    isImportType ||
    ts.isModuleDeclaration(parent) ||
    ts.isImportDeclaration(parent) ||
    ts.isExportDeclaration(parent) ||
    ts.isExternalModuleReference(parent)
  );
}

/**
 * Whether a declaration only re-exports the module's other name, as `declare module "node:fs" { export * from "fs" }`
 * does.
 */
function isPrefixAlias({ name, body }: ts.ModuleDeclaration): boolean {
  if (!ts.isStringLiteral(name) || !body || !ts.isModuleBlock(body)) return false;
  const otherName = name.text.startsWith("node:") ? name.text.slice(5) : `node:${name.text}`;
  const onlyForwards = body.statements.every(
    (each) => ts.isExportDeclaration(each) || ts.isExportAssignment(each) || ts.isImportEqualsDeclaration(each),
  );
  return onlyForwards && body.statements.some((each) => new RegExp(`["']${otherName}["']`).test(each.getText()));
}
