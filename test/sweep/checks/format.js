import ts from "typescript";
import { changeBetween } from "../../support/text-edits.js";
import { commentsOf, parse, wordsOf } from "../syntax.js";
import { documentOf, firstDifference, without } from "../text.js";
import { checkDirectives } from "./directives.js";

const SPARE_LINES = 3;

function childrenOf(node) {
  const children = [];
  ts.forEachChild(node, (child) => void children.push(child));
  return children;
}

/** Whether a node only wraps its one child, in a way that a formatter may add or take away. */
function isWrapper(node) {
  if (ts.isParenthesizedExpression(node) || ts.isParenthesizedTypeNode(node)) return true;
  if (ts.isUnionTypeNode(node) || ts.isIntersectionTypeNode(node)) return node.types.length === 1;
  const isBody = ts.isBlock(node) && (ts.isIfStatement(node.parent) || ts.isIterationStatement(node.parent, false));
  return isBody && node.statements.length <= 1;
}

/** Adds a tree to `words`, without what a formatter may change: quotes, separators, wrappers, the order of names. */
function describe(node, words = []) {
  if (ts.isEmptyStatement(node) || ts.isSemicolonClassElement(node)) return words;
  if (ts.isJsxExpression(node) && node.expression?.text?.trim() === "") return words;
  if (isWrapper(node)) childrenOf(node).forEach((child) => describe(child, words));
  else if (ts.isJsxText(node)) words.push(...(node.text.match(/\S+/g) ?? []));
  else if (node.parent?.name === node && node.text !== undefined) words.push(node.text);
  else if (ts.isNamedImports(node) || ts.isNamedExports(node)) {
    words.push(...node.elements.map((element) => describe(element).join(" ")).sort());
  } else {
    // The properties that distinguish a node, apart from its kind and its children.
    const { operator, token, keywordToken, isTypeOnly, isTypeOf, isExportEquals } = node;
    const text = ts.isSourceFile(node) ? undefined : node.text;
    const keyword = ts.isVariableDeclarationList(node) && node.flags & ts.NodeFlags.BlockScoped;
    const marks = [text, operator, token, keywordToken, isTypeOnly, isTypeOf, isExportEquals, keyword];
    words.push(`${ts.SyntaxKind[node.kind]}(${marks.filter(Boolean).join()}`);
    childrenOf(node).forEach((child) => describe(child, words));
    words.push(")");
  }
  return words;
}

/** Formatting must keep the syntax tree, and the words in the comments. */
export function checkSameProgram({ file, before, after }) {
  const [was, is] = [before, after].map((text) => {
    const { source } = parse(file, text);
    return { tree: describe(source), words: wordsOf(commentsOf(file, text)), errors: source.parseDiagnostics };
  });
  const strays = [...without(was.words, is.words), ...without(is.words, was.words)];
  return [
    is.errors.length > was.errors.length && { check: "syntax", detail: `${is.errors[0].messageText}` },
    was.tree.join(" ") !== is.tree.join(" ") && { check: "tree", detail: firstDifference(was.tree, is.tree) },
    strays.length > 0 && { check: "comments", detail: `Lost or added: ${strays.slice(0, 8).join(" ")}` },
  ].flatMap((harm) => (harm ? [{ ...harm, file }] : []));
}

/**
 * Formatting may change all of each top-level statement or class member that the span touches, and a few more lines.
 */
function checkNear({ file, before, after }, span) {
  const units = parse(file, before).source.statements.flatMap((statement) =>
    ts.isClassDeclaration(statement) ? statement.members : [statement],
  );
  const cut = units.filter(({ pos, end }) => pos <= span.end && span.start <= end);
  const lineOf = (offset) => documentOf(before).positionAt(offset).line;
  const first = lineOf(Math.min(span.start, ...cut.map(({ pos }) => pos))) - SPARE_LINES;
  const last = lineOf(Math.max(span.end, ...cut.map(({ end }) => end))) + SPARE_LINES;
  const { start, end } = changeBetween(before, after).range;
  if (first <= start.line && end.line <= last) return [];
  return [{ check: "reach", file, detail: `It changes lines ${start.line + 1} to ${end.line + 1}.` }];
}

export function checkFormat(changes, span) {
  return [
    ...changes.flatMap((change) => [...checkSameProgram(change), ...checkNear(change, span)]),
    ...checkDirectives(changes),
  ];
}
