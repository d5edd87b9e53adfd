import path from "node:path";
import type TS from "typescript";
import type { KeptExports } from "../../engine.ts";
import type { Context } from "../context.ts";
import { ts } from "../typescript.ts";

/**
 * Runs "Move to a new file" so that the new file imports things just as the old one does. TypeScript copies an import
 * only if it cannot resolve it. Otherwise it writes a new one, past any barrel and without the import's attributes.
 * It also takes the `a` of `{ a }` for a property alone, and would import nothing for it.
 */
export function copyingImports<Result>(context: Context, move: () => Result): Result {
  const checker = context.language.getProgram()!.getTypeChecker();
  const { isUnknownSymbol, getSymbolAtLocation } = checker;
  checker.isUnknownSymbol = () => true;
  checker.getSymbolAtLocation = (node) =>
    (node.parent && ts.isShorthandPropertyAssignment(node.parent) && node.parent.name === node
      ? checker.getShorthandAssignmentValueSymbol(node.parent)
      : undefined) ?? getSymbolAtLocation(node);
  try {
    return move();
  } finally {
    Object.assign(checker, { isUnknownSymbol, getSymbolAtLocation });
  }
}

/** Makes the old file go on exporting what has moved, as far as others still expect it there. */
export function keepingExports(
  context: Context,
  file: string,
  edits: TS.FileTextChanges[],
  kept: KeptExports,
): TS.FileTextChanges[] {
  const program = context.language.getProgram()!;
  const [source, checker] = [program.getSourceFile(file)!, program.getTypeChecker()];
  const [old, created] = [edits.find(({ fileName }) => fileName === file), edits.find(({ isNewFile }) => isNewFile)];
  const module = checker.getSymbolAtLocation(source);
  if (!old || !created || !module) return edits;
  const hasMoved = (node: TS.Declaration) =>
    node.getSourceFile() === source &&
    old.textChanges.some(({ span }) => span.start <= node.getStart() && node.end <= ts.textSpanEnd(span));
  const names = checker
    .getExportsOfModule(module)
    .filter(({ name, declarations }) => (kept === "all" || kept.includes(name)) && declarations?.every(hasMoved))
    .map(({ name, flags }) => (flags & (ts.SymbolFlags.Value | ts.SymbolFlags.Alias) ? name : `type ${name}`));
  if (!names.length) return edits;
  const [statement] = source.statements.filter(ts.isImportDeclaration);
  const quote = statement?.moduleSpecifier.getText()[0] ?? '"';
  const end = statement?.getText().endsWith(";") === false ? "" : ";";
  const from = `${quote}./${path.basename(created.fileName)}${quote}`;
  const newText = `${source.text.endsWith("\n") ? "" : "\n"}export { ${names.join(", ")} } from ${from}${end}\n`;
  const textChanges = [...old.textChanges, { span: { start: source.text.length, length: 0 }, newText }];
  return edits.map((each) => (each === old ? { ...old, textChanges } : each));
}
