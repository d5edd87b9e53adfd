import type TS from "typescript";
import { memo } from "../../../../shared/base/memo.ts";
import type { Context } from "../context.ts";
import { ts } from "../typescript.ts";

/** The internal checker method with which our pinned TypeScript looks for a missing name in each module. */
interface Finder {
  tryGetMemberInModuleExportsAndProperties: (name: string, module: TS.Symbol) => TS.Symbol | undefined;
}

/**
 * Calls `run` with the checker patched for "Add all missing imports". If several modules export a missing name,
 * TypeScript normally chooses the one with the shortest specifier. The patched checker instead finds only the export
 * that the user's files already import most often. If no file imports the name yet, TypeScript's choice stands.
 */
export function preferringUsedImports<Result>(context: Context, run: () => Result): Result {
  const program = context.language.getProgram()!;
  const checker = program.getTypeChecker() as TS.TypeChecker & Finder;
  const originOf = (symbol: TS.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const imported = program
    .getSourceFiles()
    .filter(({ fileName }) => context.service.isOwn(fileName))
    .flatMap(({ statements }) => statements.filter(ts.isImportDeclaration))
    .flatMap(({ importClause }) => importClause?.namedBindings ?? [])
    .flatMap((bindings) => (ts.isNamedImports(bindings) ? bindings.elements : []));
  const usual = new Map<string, TS.Symbol | undefined>();
  const usualOf = (name: string) => {
    const counts = new Map<TS.Symbol, number>();
    for (const element of imported.filter((each) => each.name.text === name && !each.propertyName)) {
      const origin = originOf(checker.getSymbolAtLocation(element.name)!);
      if (!checker.isUnknownSymbol(origin)) counts.set(origin, (counts.get(origin) ?? 0) + 1);
    }
    return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
  };
  const find = checker.tryGetMemberInModuleExportsAndProperties;
  checker.tryGetMemberInModuleExportsAndProperties = (name, module) => {
    const found = find(name, module);
    const wanted = found && memo(usual, name, () => usualOf(name));
    return wanted && originOf(found) !== wanted ? undefined : found;
  };
  try {
    return run();
  } finally {
    checker.tryGetMemberInModuleExportsAndProperties = find;
  }
}
