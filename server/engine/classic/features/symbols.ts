import type TS from "typescript";
import type { DocumentSymbol, SymbolInformation } from "vscode-languageserver";
import type { Params } from "../../engine.ts";
import type { Context } from "../context.ts";
import { symbolKind } from "./kinds.ts";

const MAX_WORKSPACE_SYMBOLS = 1000;

export function documentSymbols(
  context: Context,
  { textDocument }: Params<"textDocument/documentSymbol">,
): DocumentSymbol[] {
  const file = context.file(textDocument);
  const containsSpan = (outer: TS.TextSpan, inner: TS.TextSpan) =>
    inner.start >= outer.start && inner.start + inner.length <= outer.start + outer.length;
  // A merged declaration has a span for each of its parts, and each part becomes a symbol.
  const childrenOf = ({ childItems = [] }: TS.NavigationTree, within: TS.TextSpan): DocumentSymbol[] =>
    childItems.flatMap((item) =>
      item.spans
        .filter((span) => item.text && item.kind !== "alias" && containsSpan(within, span))
        .map((span) => ({
          name: item.text,
          kind: symbolKind(item.kind),
          range: context.range(file, span),
          selectionRange: context.range(
            file,
            item.nameSpan && containsSpan(span, item.nameSpan) ? item.nameSpan : span,
          ),
          children: childrenOf(item, span),
        })),
    );
  return childrenOf(context.language.getNavigationTree(file), context.span(file));
}

export function workspaceSymbols(context: Context, { query }: Params<"workspace/symbol">): SymbolInformation[] {
  const found = context.language.getNavigateToItems(query, undefined, undefined, false, true);
  const wanted = found.filter(({ kind, fileName }) => kind !== "alias" && context.service.has(fileName));
  return wanted.slice(0, MAX_WORKSPACE_SYMBOLS).map((item) => ({
    name: item.name,
    kind: symbolKind(item.kind),
    containerName: item.containerName || undefined,
    location: context.location(item),
  }));
}
