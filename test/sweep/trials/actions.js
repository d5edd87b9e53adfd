// Quick fixes, refactorings and source actions.
import ts from "typescript";
import { checkContent, checkNoNewSpecifiers, checkOnlyImports } from "../checks/content.js";
import { disturb, FOR_FIXES, FOR_SOURCE_ACTIONS } from "../disturb.js";
import { isInJsDoc, isSpecifier, parse, spanOf } from "../syntax.js";
import { rangeOfSpan, spanOfRange, without } from "../text.js";
import { answerOf, showText } from "./ask.js";

const INVOKED = 1;
const DIAGNOSTICS_FIXED = 2;
/** Limits the actions per request. A common name has dozens of import fixes, which would use up the sweep's edits. */
const ACTIONS_TAKEN = 8;
const ABOUT_IMPORTS = /^source\..*Imports/;
const TIDIES_IMPORTS = /^source\.(organize|sort|removeUnused)Imports/;

/** The kinds of node to request refactorings for. A kind is picked before a node, so that rare kinds come up too. */
const SELECTIONS = [
  (node) => ts.isCallExpression(node) || ts.isNewExpression(node),
  (node) => ts.isBinaryExpression(node) || ts.isConditionalExpression(node) || ts.isObjectLiteralExpression(node),
  (node) => ts.isCallExpression(node) && node.arguments.some(ts.isStringLiteralLike),
  (node) => ts.isStringLiteralLike(node.arguments?.[0] ?? node) && /^\.|\//.test((node.arguments?.[0] ?? node).text),
  (node) => ts.isStatement(node) && ts.isBlock(node.parent),
  (node) => ts.isStatement(node) && ts.isSourceFile(node.parent),
  (node) => ts.isTypeNode(node) && !ts.isToken(node),
  (node) => ts.isArrowFunction(node) || ts.isFunctionExpression(node),
  (node) => node.parent?.name === node && (ts.isFunctionLike(node.parent) || ts.isPropertyDeclaration(node.parent)),
  (node) => node.parent?.name === node && ts.isVariableDeclaration(node.parent),
  (node) => ts.isImportDeclaration(node) || isSpecifier(node),
];

function checkFor(kind) {
  const checks = [checkContent];
  if (ABOUT_IMPORTS.test(kind)) checks.push(checkOnlyImports);
  if (TIDIES_IMPORTS.test(kind)) checks.push(checkNoNewSpecifiers);
  return (changes) => checks.flatMap((check) => check(changes));
}

/** The actions of one kind that the server offers for a span. Those that only run a command are left out. */
async function actionsAt({ stage: { editor }, file, random }, span, kind, diagnostics) {
  const range = rangeOfSpan(editor.text(file), span);
  const params = { range, context: { diagnostics, only: [kind], triggerKind: INVOKED } };
  const common = { span, isLocal: ABOUT_IMPORTS.test(kind), request: { feature: "codeAction", params } };
  const offered = await answerOf(editor.ask("codeAction", file, undefined, params));
  if (offered.error) return [{ ...common, title: `List ${kind}`, error: offered.error }];
  const proposals = [];
  const usable = (offered.result ?? []).filter((each) => !each.disabled && (each.edit || !each.command));
  for (const action of random.sample(usable, ACTIONS_TAKEN)) {
    const { result, error } = action.edit
      ? { result: action }
      : await answerOf(editor.request("codeAction/resolve", action));
    proposals.push({ ...common, title: action.title, edit: result?.edit, error, check: checkFor(action.kind) });
  }
  return proposals;
}

export async function quickfix(trial) {
  const { file, random, stage } = trial;
  showText(trial, trial.text);
  const known = await stage.diagnostics(file);
  const text = disturb(FOR_FIXES, file, trial.text, random);
  showText(trial, text);
  const all = await stage.diagnostics(file);
  const caused = without(all, known, ({ code, message }) => `${code} ${message}`);
  const byCode = new Map(random.sample(caused.length > 0 ? caused : all).map((each) => [each.code, each]));
  const proposals = [];
  for (const diagnostic of random.sample([...byCode.values()], DIAGNOSTICS_FIXED)) {
    proposals.push(...(await actionsAt(trial, spanOfRange(text, diagnostic.range), "quickfix", [diagnostic])));
  }
  return proposals;
}

export async function refactor(trial) {
  const { file, text, random } = trial;
  const nodes = parse(file, text).nodes.filter((node) => node.parent && !isInJsDoc(node));
  const sorts = SELECTIONS.map((test) => nodes.filter(test)).filter((found) => found.length > 0);
  if (sorts.length === 0) return [];
  showText(trial, text);
  return actionsAt(trial, spanOf(random.pick(random.pick(sorts))), "refactor", []);
}

export async function source(trial) {
  const { file, random, stage } = trial;
  const once = disturb(FOR_SOURCE_ACTIONS, file, trial.text, random);
  showText(trial, disturb(FOR_SOURCE_ACTIONS, file, once, random));
  const diagnostics = await stage.diagnostics(file);
  const kinds = stage.editor.serverCapabilities.codeActionProvider.codeActionKinds;
  const proposals = [];
  // Request each kind separately, as editors do, because the kind decides which engine handles the request.
  for (const kind of kinds.filter((each) => each.startsWith("source."))) {
    proposals.push(...(await actionsAt(trial, { start: 0, end: 0 }, kind, diagnostics)));
  }
  return proposals;
}
