import path from "node:path";
import type TS from "typescript";
import type { RequiredExports } from "../../engine.ts";
import type { Context } from "../context.ts";
import { ts } from "../typescript.ts";

/**
 * Runs "Move to a new file" with workarounds for three of TypeScript's faults. The workarounds all depend on the
 * internals of our pinned TypeScript version.
 *
 * - TypeScript copies an import only if it cannot resolve it. Otherwise it writes a new import, which bypasses any
 *   barrel file and loses the import attributes. So the checker is patched to report every import as unresolved.
 * - TypeScript misses the use of `a` in the object `{ a }` and in `export { a }`, and drops the import. So each such
 *   node gets a synthetic child that is a plain use of `a`.
 * - TypeScript imports a JSX factory only if it is a namespace, such as `React`, and not if it is a function, such as
 *   `h`. So lookups of a namespace are patched to find values too.
 */
export function withMoveWorkarounds<Result>(context: Context, file: string, move: () => Result): Result {
  const program = context.language.getProgram()!;
  const checker = program.getTypeChecker();
  const { isUnknownSymbol, getSymbolAtLocation, resolveName } = checker;
  const syntheticUses = new Map<TS.Node, { node: TS.Node; symbol: TS.Symbol | undefined }>();
  const addUse = (node: TS.Node, symbol: TS.Symbol | undefined) => {
    const use = ts.factory.createIdentifier("use");
    syntheticUses.set(Object.assign(use, { parent: ts.factory.createExpressionStatement(use) }), { node, symbol });
  };
  const visit = (node: TS.Node) => {
    if (ts.isShorthandPropertyAssignment(node)) addUse(node, checker.getShorthandAssignmentValueSymbol(node));
    if (ts.isExportSpecifier(node) && !node.parent.parent.moduleSpecifier)
      addUse(node, checker.getExportSpecifierLocalTargetSymbol(node));
    ts.forEachChild(node, visit);
  };
  visit(program.getSourceFile(file)!);
  checker.isUnknownSymbol = () => true;
  checker.resolveName = (name, location, meaning, ...rest) =>
    resolveName(
      name,
      location,
      meaning === ts.SymbolFlags.Namespace ? meaning | ts.SymbolFlags.Value : meaning,
      ...rest,
    );
  checker.getSymbolAtLocation = (node) =>
    syntheticUses.has(node) ? syntheticUses.get(node)!.symbol : getSymbolAtLocation(node);
  for (const [use, { node }] of syntheticUses) node.forEachChild = (each) => each(use) ?? ts.forEachChild(node, each);
  try {
    return move();
  } finally {
    Object.assign(checker, { isUnknownSymbol, getSymbolAtLocation, resolveName });
    for (const { node } of syntheticUses.values()) Reflect.deleteProperty(node, "forEachChild");
  }
}

/** Adds a re-export to the old file for each moved name that other files still expect it to export. */
export function addReExports(
  context: Context,
  file: string,
  edits: TS.FileTextChanges[],
  requiredExports: RequiredExports,
): TS.FileTextChanges[] {
  const program = context.language.getProgram()!;
  const [source, checker] = [program.getSourceFile(file)!, program.getTypeChecker()];
  const [old, created] = [edits.find(({ fileName }) => fileName === file), edits.find(({ isNewFile }) => isNewFile)];
  const module = checker.getSymbolAtLocation(source);
  if (!old || !created || !module) return edits;
  const hasMoved = (node: TS.Declaration) =>
    node.getSourceFile() === source &&
    old.textChanges.some(({ span }) => span.start <= node.getStart() && node.end <= ts.textSpanEnd(span));
  const isValue = (symbol: TS.Symbol) => {
    const { flags } = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    return flags & ts.SymbolFlags.Value && !symbol.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration);
  };
  const names = checker
    .getExportsOfModule(module)
    .filter(
      ({ name, declarations }) =>
        (requiredExports === "all" || requiredExports.includes(name)) && declarations?.every(hasMoved),
    )
    .map((symbol) => (isValue(symbol) ? symbol.name : `type ${symbol.name}`));
  if (!names.length) return edits;
  const [statement] = source.statements.filter(ts.isImportDeclaration);
  const quote = statement?.moduleSpecifier.getText()[0] ?? '"';
  const end = statement?.getText().endsWith(";") === false ? "" : ";";
  const from = `${quote}./${path.basename(created.fileName)}${quote}`;
  const newText = `${source.text.endsWith("\n") ? "" : "\n"}export { ${names.join(", ")} } from ${from}${end}\n`;
  const textChanges = [...old.textChanges, { span: { start: source.text.length, length: 0 }, newText }];
  return edits.map((each) => (each === old ? { ...old, textChanges } : each));
}
