import ts from "typescript";
import { scan } from "../../shared/syntax/scan.ts";
import { mediaTypeOfName } from "../../shared/base/media-type.ts";

const describe = (imports) => imports.sort((a, b) => a.start - b.start).map((found) => JSON.stringify(found));

/** The imports in TypeScript's own syntax tree, and whether it found the text valid. */
export function parsedImports(name, text) {
  const file = ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true);
  const imports = [];
  const add = (kind, literal, statement) => {
    if (!literal || !ts.isStringLiteralLike(literal) || literal.isUnterminated) return;
    const attribute = statement?.attributes?.elements.find(({ name }) => name.text === "type")?.value.text;
    const typeOnly = statement && Boolean(statement.isTypeOnly || statement.importClause?.isTypeOnly);
    const start = literal.getStart() + 1;
    imports.push({ kind, start, specifier: literal.text, statement: statement?.getStart(), typeOnly, attribute });
  };
  const pending = [file];
  for (let node; (node = pending.pop());) {
    if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) add("static", node.moduleSpecifier, node);
    if (ts.isImportTypeNode(node)) add("dynamic", node.argument.literal);
    if (ts.isExternalModuleReference(node)) add("require", node.expression);
    if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword)
      add("dynamic", node.arguments[0]);
    if (ts.isCallExpression(node) && ts.isIdentifier(node.expression) && node.expression.text === "require")
      add("require", node.arguments[0]);
    ts.forEachChild(node, (child) => void pending.push(child));
  }
  return { imports: describe(imports), isValid: file.parseDiagnostics.length === 0 };
}

/** The scanner's imports, in the same form. */
export function scannedImports(name, text) {
  const imports = scan(text, mediaTypeOfName(name)).imports.flatMap(
    ({ kind, start, specifier, statement, typeOnly, attribute }) => {
      if (kind === "static") return [{ kind, start, specifier, statement: statement.start, typeOnly, attribute }];
      return kind === "dynamic" || kind === "require" ? [{ kind, start, specifier }] : [];
    },
  );
  return describe(imports);
}
