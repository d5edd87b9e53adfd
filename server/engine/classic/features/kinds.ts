import { CompletionItemKind as Item, SymbolKind as Symbol } from "vscode-languageserver-types";

/** Maps TypeScript's `ScriptElementKind` names to LSP's completion item kinds and symbol kinds. */
const KINDS: [names: string, item: Item, symbol: Symbol][] = [
  ["const", Item.Variable, Symbol.Constant],
  ["let,var,local var,alias,parameter,using,await using", Item.Variable, Symbol.Variable],
  ["property,getter,setter,accessor,JSX attribute", Item.Field, Symbol.Property],
  ["function,local function", Item.Function, Symbol.Function],
  ["method,call,index", Item.Method, Symbol.Method],
  ["constructor,construct", Item.Method, Symbol.Constructor],
  ["class,local class,type", Item.Class, Symbol.Class],
  ["interface", Item.Interface, Symbol.Interface],
  ["enum", Item.Enum, Symbol.Enum],
  ["enum member", Item.EnumMember, Symbol.EnumMember],
  ["module,external module name", Item.Module, Symbol.Namespace],
  ["type parameter", Item.TypeParameter, Symbol.TypeParameter],
  ["keyword,primitive type", Item.Keyword, Symbol.Key],
  ["string", Item.Constant, Symbol.String],
  ["script", Item.File, Symbol.File],
  ["warning", Item.Text, Symbol.Variable],
];

const BY_NAME = new Map(
  KINDS.flatMap(([names, item, symbol]) => names.split(",").map((name) => [name, { item, symbol }] as const)),
);

export function completionKind(name: string): Item {
  return BY_NAME.get(name)?.item ?? Item.Property;
}

export function symbolKind(name: string): Symbol {
  return BY_NAME.get(name)?.symbol ?? Symbol.Variable;
}
