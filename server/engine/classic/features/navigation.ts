import type TS from "typescript";
import type {
  DocumentHighlight,
  Location,
  LocationLink,
  Range,
  ReferenceParams,
  TextDocumentPositionParams,
} from "vscode-languageserver";
import type { Context } from "../context.ts";

export function definition(context: Context, params: TextDocumentPositionParams): LocationLink[] {
  const [file, offset] = context.at(params);
  const found = context.language.getDefinitionAndBoundSpan(file, offset);
  return links(context, found?.definitions, found && context.range(file, found.textSpan));
}

export function typeDefinition(context: Context, params: TextDocumentPositionParams): LocationLink[] {
  return links(context, context.language.getTypeDefinitionAtPosition(...context.at(params)));
}

export function implementation(context: Context, params: TextDocumentPositionParams): LocationLink[] {
  return links(context, context.language.getImplementationAtPosition(...context.at(params)));
}

export function references(context: Context, params: ReferenceParams): Location[] {
  const symbols = context.language.findReferences(...context.at(params)) ?? [];
  return symbols.flatMap(({ definition: { fileName, textSpan }, references: found }) => {
    const isDeclaration = (each: TS.ReferencedSymbolEntry) =>
      each.isDefinition || (each.fileName === fileName && each.textSpan.start === textSpan.start);
    return found
      .filter((each) => params.context.includeDeclaration || !isDeclaration(each))
      .map((each) => context.location(each));
  });
}

export function highlights(context: Context, params: TextDocumentPositionParams): DocumentHighlight[] {
  const [file, offset] = context.at(params);
  const spans =
    context.language.getDocumentHighlights(file, offset, [file])?.flatMap(({ highlightSpans }) => highlightSpans) ?? [];
  return spans.map(({ textSpan, kind }) => ({
    range: context.range(file, textSpan),
    kind: kind === "writtenReference" ? 3 : 2,
  }));
}

function links(context: Context, spans: readonly TS.DocumentSpan[] = [], originSelectionRange?: Range): LocationLink[] {
  return spans.map((span) => {
    const { uri, range } = context.location(span);
    return {
      originSelectionRange,
      targetUri: uri,
      targetSelectionRange: range,
      targetRange: context.range(span.fileName, span.contextSpan ?? span.textSpan),
    };
  });
}
