// What TypeScript's own parser finds in a text. The checks share no code with the server.
import ts from "typescript";
import { splice } from "./text.js";

const PARSES_KEPT = 40;
const PATH_IN_COMMENT =
  /^(\/[/*]\s*@(?:ts|deno|ts-self)-types\s*=\s*|\/\/\/\s*<reference\s+(?:path|types)\s*=\s*)["']([^"']*)/;

export const isScript = (file) => /\.[mc]?[jt]sx?$/.test(file);
export const isRelative = (specifier) => /^\.\.?(\/|$)/.test(specifier);
export const spanOf = (node) => ({ start: node.getStart(), end: node.end });

const parses = new Map();

/** The tree, and all its nodes in the order of the text, those in JSDoc included. */
export function parse(file, text) {
  const key = file + text;
  if (!parses.has(key)) {
    const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
    const nodes = [];
    const visit = (node) => {
      nodes.push(node);
      node.jsDoc?.forEach(visit);
      ts.forEachChild(node, visit);
    };
    visit(source);
    if (parses.size >= PARSES_KEPT) parses.delete(parses.keys().next().value);
    parses.set(key, { source, nodes });
  }
  return parses.get(key);
}

export const isInJsDoc = (node) => Boolean(node.flags & ts.NodeFlags.JSDoc);

/** Whether a node is a string that specifies a module, as in an import, a `require` or a `declare module`. */
export function isSpecifier(node) {
  if (!ts.isStringLiteralLike(node)) return false;
  const { parent } = node;
  if (parent.moduleSpecifier === node || ts.isExternalModuleReference(parent)) return true;
  if (ts.isModuleDeclaration(parent)) return true;
  if (ts.isLiteralTypeNode(parent)) return ts.isImportTypeNode(parent.parent) && parent.parent.argument === parent;
  return ts.isCallExpression(parent) && parent.arguments[0] === node && /^(import|require)$/.test(calleeOf(parent));
}

const calleeOf = (call) => call.expression.getText();

/** Matches `import.meta.resolve("./a.ts")` and `new URL("./a.ts", import.meta.url)`, which a move may update. */
function isPathFromHere(node) {
  const { parent } = node;
  if (!ts.isStringLiteralLike(node) || parent.arguments?.[0] !== node) return false;
  return calleeOf(parent) === "import.meta.resolve" || parent.arguments[1]?.getText() === "import.meta.url";
}

const contentOf = (node) => ({ start: node.getStart() + 1, end: node.end - 1, text: node.text });

/** The specifiers in code and in directives, as `{ start, end, text }` without the quotes. */
export function specifiersOf(file, text) {
  const inComments = commentsOf(file, text).flatMap((comment) => {
    const [whole, , path] = PATH_IN_COMMENT.exec(comment.text) ?? [];
    const end = comment.start + whole?.length;
    return whole ? [{ start: end - path.length, end, text: path }] : [];
  });
  return [...parse(file, text).nodes.filter(isSpecifier).map(contentOf), ...inComments].sort(byStart);
}

const byStart = (one, other) => one.start - other.start;

/** Returns the text with every specifier emptied. With `paths`, the strings of `isPathFromHere` are emptied too. */
export function withoutSpecifiers(file, text, { paths = false } = {}) {
  const others = paths ? parse(file, text).nodes.filter(isPathFromHere).map(contentOf) : [];
  const spans = new Map([...specifiersOf(file, text), ...others].sort(byStart).map((span) => [span.start, span]));
  return [...spans.values()].reduceRight((rest, span) => splice(rest, span), text);
}

/** The values of the strings and template parts that are no part of an import. */
export function stringsOf(file, text) {
  return parse(file, text)
    .nodes.filter((node) => ts.isStringLiteralLike(node) || ts.isTemplateLiteralToken(node))
    .filter((node) => !isInJsDoc(node) && !isSpecifier(node) && !ts.isImportAttribute(node.parent))
    .map((node) => node.text);
}

/** The comments, as `{ start, end, text }`. */
export function commentsOf(file, text) {
  const parsed = parse(file, text);
  if (parsed.comments) return parsed.comments;
  const comments = new Map();
  const note = (start, end) => void comments.set(start, { start, end, text: text.slice(start, end) });
  const visit = (node) => {
    if (ts.isJSDoc(node) || ts.isJsxText(node)) return;
    if (!ts.isToken(node)) return node.getChildren().forEach(visit);
    ts.forEachTrailingCommentRange(text, node.pos, note);
    ts.forEachLeadingCommentRange(text, node.pos, note);
  };
  visit(parsed.source);
  return (parsed.comments = [...comments.values()].sort(byStart));
}

export const wordsOf = (comments) => comments.flatMap(({ text }) => text.match(/[^\s*/]+/g) ?? []);

export const importsOf = (file, text) => parse(file, text).source.statements.filter(ts.isImportDeclaration);

/** The identifiers that an import declares. */
export function namesOf({ importClause }) {
  const { name, namedBindings } = importClause ?? {};
  return [name, namedBindings?.name, ...(namedBindings?.elements ?? []).map((each) => each.name)].filter(Boolean);
}
