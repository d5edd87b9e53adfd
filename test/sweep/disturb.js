// Ways to break code, so that there is something to fix. Each returns the new text, or nothing if it does not apply.
import ts from "typescript";
import { DIRECTIVE } from "./checks/directives.js";
import { commentsOf, importsOf, isInJsDoc, namesOf, parse, spanOf } from "./syntax.js";
import { lineEndOf, splice } from "./text.js";

const nodesOf = (file, text, test) => parse(file, text).nodes.filter((node) => !isInJsDoc(node) && test(node));

/** Rewrites one of the nodes that pass `test`. */
const rewriting = (test, rewrite) => (file, text, random) => {
  const node = random.pick(nodesOf(file, text, test));
  return node && splice(text, spanOf(node), rewrite(node.getText(), node));
};

const dropping = (kind) =>
  rewriting(
    (node) => node.kind === kind,
    () => "",
  );

/** Returns an import's span, including the directive above it, so that the two are moved or removed together. */
function withDirective(file, text, declaration) {
  const { start, end } = spanOf(declaration);
  const above = commentsOf(file, text).findLast((comment) => declaration.pos <= comment.start && comment.end <= start);
  return { start: above && DIRECTIVE.test(above.text) ? above.start : start, end };
}

/**
 * Removes an imported name, alone or with its whole import. Returns `{ text, name }`, or undefined if there is none.
 */
export function dropImport(file, text, random) {
  const declaration = random.pick(importsOf(file, text).filter((each) => namesOf(each).length > 0));
  if (!declaration) return undefined;
  const name = random.pick(namesOf(declaration));
  const isAlone = ts.isImportSpecifier(name.parent) && name.parent.parent.elements.length > 1 && !random.oneIn(3);
  const { start, end } = isAlone ? spanOf(name.parent) : withDirective(file, text, declaration);
  const [rest] = (isAlone ? /^\s*,?\s*/ : /^(\r?\n)?/).exec(text.slice(end));
  return { text: splice(text, { start, end: end + rest.length }), name: name.text };
}

export function shuffleImports(file, text, random) {
  const imports = importsOf(file, text).map((each) => withDirective(file, text, each));
  const shuffled = random.sample(imports).map(({ start, end }) => text.slice(start, end));
  if (imports.length < 2) return undefined;
  return imports.reduceRight((rest, each, index) => splice(rest, each, shuffled[index]), text);
}

export function addUnusedImport(file, text, random) {
  const [model, place] = [random.pick(importsOf(file, text)), random.pick(importsOf(file, text))];
  if (!model || model.attributes) return undefined;
  const line = `import * as neverUsed from ${model.moduleSpecifier.getText()};`;
  return splice(text, { start: place.end, end: place.end }, lineEndOf(text) + line);
}

const misspell = rewriting(
  (node) => ts.isIdentifier(node) && node.text.length > 4 && !ts.isDeclarationName(node),
  (name) => name + name.at(-1),
);

const emptyClass = rewriting(
  (node) => ts.isClassDeclaration(node) && node.heritageClauses,
  (text, node) => `${text.slice(0, node.members.pos - node.getStart())}}`,
);

/** Adds a class that claims to implement an interface of this file, or something that it imports. */
function addEmptyClass(file, text, random) {
  const declared = parse(file, text).source.statements.filter(ts.isInterfaceDeclaration);
  const names = [...declared.map(({ name }) => name), ...importsOf(file, text).flatMap(namesOf)];
  const name = random.pick(names.filter((each) => /^[A-Z][a-z]/.test(each.text)));
  const lineEnd = lineEndOf(text);
  return (
    name && /\.[mc]?tsx?$/.test(file) && `${text}${lineEnd}export class Empty implements ${name.text} {}${lineEnd}`
  );
}

const dropParameterType = rewriting(
  (node) => ts.isParameter(node) && node.type && node.parent.body && !node.initializer,
  (text, node) => text.slice(0, node.type.pos - 1 - node.getStart()),
);

const dropTypeKeyword = rewriting(
  (node) => (ts.isImportClause(node) || ts.isExportDeclaration(node)) && node.isTypeOnly,
  (text) => text.replace(/\btype\s+/, ""),
);

const dropAwait = rewriting(ts.isAwaitExpression, (text, node) => node.expression.getText());

const dropExtension = rewriting(
  (node) => node.parent?.moduleSpecifier === node && /^\..*\.tsx?$/.test(node.text),
  (text) => text.replace(/\.tsx?(?=.$)/, ""),
);

const dropAnyImport = (...given) => dropImport(...given)?.text;

export const FOR_FIXES = [
  dropAnyImport,
  dropAnyImport,
  dropAnyImport,
  misspell,
  emptyClass,
  addEmptyClass,
  dropParameterType,
  dropTypeKeyword,
  dropAwait,
  dropExtension,
  addUnusedImport,
  dropping(ts.SyntaxKind.AsyncKeyword),
  dropping(ts.SyntaxKind.OverrideKeyword),
];

export const FOR_SOURCE_ACTIONS = [
  shuffleImports,
  addUnusedImport,
  dropAnyImport,
  dropping(ts.SyntaxKind.AsyncKeyword),
];

/** Tries `ways` in a random order, and returns the result of the first that applies, or else the unchanged text. */
export function disturb(ways, file, text, random) {
  for (const way of random.sample(ways)) {
    const disturbed = way(file, text, random);
    if (disturbed) return disturbed;
  }
  return text;
}

/** Sometimes puts a directive above an import, and sometimes converts to CRLF. Neither breaks anything. */
export function vary(file, text, random) {
  const place = random.oneIn(3) && random.pick(importsOf(file, text).filter((each) => !each.attributes));
  if (place && !text.slice(place.pos, place.getStart()).includes("@")) {
    const specifier = place.moduleSpecifier.text;
    const types = specifier.startsWith("node:") ? [] : [`@ts-types="${specifier}"`, `@deno-types="${specifier}"`];
    const start = place.getStart();
    text = splice(text, { start, end: start }, `// ${random.pick(["@ts-ignore", ...types])}${lineEndOf(text)}`);
  }
  return random.oneIn(5) ? text.replace(/\r?\n/g, "\r\n") : text;
}

/** Spoils the layout of some whole lines. The caller must check that the meaning has not changed. */
export function mangleLines(lines, random, lineEnd) {
  const ways = [
    (line) => " ".repeat(random.below(9)) + line.trimStart(),
    (line) => line.replace(/^[ \t]+/, ""),
    (line) => line.replace(/ (=|=>|\{) /, "   $1  "),
    (line) => line.replace(/(\(|,) ?(?=\w)/, `$1${lineEnd}`),
    (line) => line.replace(/(?<=[,{(;])\r?\n$/, " "),
    (line) => line.replace(/\r?\n$/, lineEnd.repeat(3)),
  ];
  const chosen = random.sample(ways, 1 + random.below(3));
  return lines.map((line) => random.pick(chosen)(line));
}
