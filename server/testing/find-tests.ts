/** Finds a file's tests by parsing it, under the names that Deno gives them. No code is run. */
import type TS from "typescript";
import { extensionOf } from "../../shared/base/media-type.ts";
import type { Span } from "../../shared/base/span.ts";
import type { Module } from "../../shared/modules/module.ts";
import { typeScriptParser } from "../../shared/syntax/scan-parser.ts";

export interface FoundTest extends Span {
  name: string;
  steps: FoundTest[];
}

/** Matches other test frameworks, whose `describe` and `it` do not register tests with Deno. */
const OTHER_RUNNERS = /(^|[/:@])(vitest|jest|mocha|playwright|k6|bun:test)\b|jslib\.k6/;
const MODIFIER = /\.(only|ignore|skip|todo)$/;
const HOOK = /^(before|after)(All|Each)?$/;

/** A quick check of the text, so that most files without tests need not be parsed. */
export function mayHaveTests({ text }: Module): boolean {
  return /\bDeno\s*\.\s*test\b|\btest\b[^;]{0,80}\}\s*=\s*Deno\b|\bimport\b[^;]{0,400}\b(describe|it|test|suite)\b[^;]{0,400}\bfrom\b|\/bdd\b/.test(
    text,
  );
}

export function findTests({ text, mediaType }: Module): FoundTest[] {
  const ts = typeScriptParser();
  const file = ts.createSourceFile(`module${extensionOf(mediaType)}`, text, ts.ScriptTarget.Latest);
  const { registrars, hooks } = registrarsIn(ts, file);
  const tests: FoundTest[] = [];
  /** The suites by variable name. `describe` returns a suite, which a later test may pass as its first argument. */
  const suites = new Map<string, FoundTest>();
  const calleeOf = (call: TS.CallExpression) =>
    call.expression.end - call.expression.pos > 2000
      ? ""
      : call.expression.getText(file).replace(/\s/g, "").replace(MODIFIER, "");

  const visit = (node: TS.Node, siblings: FoundTest[], stepCallees: string[], variable?: string): void => {
    const call = ts.isCallExpression(node) && (registrars.has(calleeOf(node)) || stepCallees.includes(calleeOf(node)));
    const declared = ts.isVariableDeclaration(node) ? node.name.getText(file) : undefined;
    if (!call) return ts.forEachChild(node, (child) => visit(child, siblings, stepCallees, declared));
    const { name, body, suite } = describeCall(ts, node, file);
    // Skip a test whose name is computed at run time, and its steps, whose full names would be unknown too.
    if (!name) return;
    const test = { name, start: node.getStart(file), end: node.end, steps: [] };
    (suites.get(suite ?? "")?.steps ?? siblings).push(test);
    if (variable) suites.set(variable, test);
    const context = body?.parameters.find((each) => each.name.getText(file) !== "this")?.name;
    const callees = !context
      ? []
      : ts.isIdentifier(context)
        ? [`${context.text}.step`, `${context.text}.test`]
        : ["step"];
    if (body?.body) visit(body.body, test.steps, callees);
  };
  visit(file, tests, []);

  // If a file calls a hook such as `beforeAll` at its top level, std's `bdd` turns all the file's suites into steps of
  // one test, called "global".
  const hasHook = file.statements.some(
    (each) =>
      ts.isExpressionStatement(each) && ts.isCallExpression(each.expression) && hooks.has(calleeOf(each.expression)),
  );
  const steps = hasHook ? tests.filter(({ start }) => !text.startsWith("Deno", start)) : [];
  if (!steps[0]) return tests;
  return [
    ...tests.filter((test) => !steps.includes(test)),
    { name: "global", start: steps[0].start, end: steps.at(-1)!.end, steps },
  ];
}

/** Returns the file's local names for the functions that register a test, and for `bdd`'s hooks. */
function registrarsIn(ts: typeof TS, file: TS.SourceFile): { registrars: Set<string>; hooks: Set<string> } {
  const [registrars, hooks] = [new Set(["Deno.test"]), new Set<string>()];
  const names = ["describe", "it", "test", "suite"];
  for (const statement of file.statements) {
    if (ts.isImportDeclaration(statement) && !OTHER_RUNNERS.test(statement.moduleSpecifier.getText(file).slice(1))) {
      const from = statement.moduleSpecifier.getText(file).slice(1, -1);
      const { name: whole, namedBindings } = statement.importClause ?? {};
      const namespace = namedBindings && ts.isNamespaceImport(namedBindings) ? namedBindings.name : whole;
      if (whole && from === "node:test") registrars.add(whole.text);
      if (namespace && /bdd|^node:test$/.test(from))
        for (const name of names) registrars.add(`${namespace.text}.${name}`);
      for (const { name, propertyName = name } of namedBindings && ts.isNamedImports(namedBindings)
        ? namedBindings.elements
        : []) {
        if (names.includes(propertyName.text)) registrars.add(name.text);
        if (HOOK.test(propertyName.text) && from !== "node:test") hooks.add(name.text);
      }
    }
    for (const { name, initializer } of ts.isVariableStatement(statement)
      ? statement.declarationList.declarations
      : []) {
      const value = initializer?.getText(file);
      if (value === "Deno.test") registrars.add(name.getText(file));
      for (const element of value === "Deno" && ts.isObjectBindingPattern(name) ? name.elements : [])
        if ((element.propertyName ?? element.name).getText(file) === "test") registrars.add(element.name.getText(file));
    }
  }
  return { registrars, hooks };
}

/**
 * Extracts a test's name, body and parent suite from the call that registers it. The name comes from a string argument,
 * the `name` option, or the function's own name.
 */
function describeCall(
  ts: typeof TS,
  { arguments: given }: TS.CallExpression,
  file: TS.SourceFile,
): { name?: string; body?: TS.FunctionLikeDeclaration; suite?: string } {
  const options = given.find(ts.isObjectLiteralExpression);
  const option = (key: string): TS.Node | undefined => {
    const found = options?.properties.find(({ name }) => name?.getText(file).replace(/["']/g, "") === key);
    return found && ts.isPropertyAssignment(found) ? found.initializer : found;
  };
  const isBody = (node?: TS.Node): node is TS.FunctionLikeDeclaration =>
    node !== undefined && (ts.isFunctionExpression(node) || ts.isArrowFunction(node) || ts.isMethodDeclaration(node));
  const body = [...given, option("fn")].find(isBody);
  const written = given.slice(0, 2).find((each) => constantOf(ts, each, file) !== undefined) ?? option("name");
  const isNamedByBody =
    !written && body && ts.isFunctionExpression(body) && given.every((each) => each === body || each === options);
  const suite = option("suite") ?? given[0];
  return {
    name: written
      ? constantOf(ts, written, file)?.replace(/[\b\t\n\v\f\r]/g, escaped)
      : isNamedByBody
        ? body.name?.text
        : undefined,
    body,
    suite: suite?.getText(file),
  };
}

/** Escapes a control character as Deno does in test names. Deno's `--filter` matches the escaped name. */
function escaped(character: string): string {
  return character === "\v" ? "\\v" : JSON.stringify(character).slice(1, -1);
}

/**
 * Evaluates a string literal, a concatenation of strings, or a top-level constant that is a string literal. Returns
 * undefined for any other expression.
 */
function constantOf(ts: typeof TS, node: TS.Node, file: TS.SourceFile): string | undefined {
  if (ts.isStringLiteralLike(node)) return node.text;
  if (ts.isAsExpression(node) || ts.isParenthesizedExpression(node)) return constantOf(ts, node.expression, file);
  if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.PlusToken) {
    const parts = [node.left, node.right].map((part) => constantOf(ts, part, file));
    return parts.includes(undefined) ? undefined : parts.join("");
  }
  const lists = file.statements.filter(ts.isVariableStatement).map(({ declarationList }) => declarationList);
  const constants = ts.isIdentifier(node) ? lists.filter(({ flags }) => flags & ts.NodeFlags.Const) : [];
  const value = constants
    .flatMap(({ declarations }) => declarations)
    .find(({ name }) => name.getText(file) === node.getText(file))?.initializer;
  return value && ts.isStringLiteralLike(value) ? value.text : undefined;
}
