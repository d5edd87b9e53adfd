import type TS from "typescript";
import type { CallHierarchyItem, TextDocumentPositionParams } from "vscode-languageserver";
import { uriOfFile } from "../../../text/uris.ts";
import type { EngineResponse } from "../../engine.ts";
import type { Context } from "../context.ts";
import { symbolKind } from "./kinds.ts";

export function prepareCallHierarchy(context: Context, params: TextDocumentPositionParams): CallHierarchyItem[] {
  return [context.language.prepareCallHierarchy(...context.at(params)) ?? []]
    .flat()
    .map((item) => convert(context, item));
}

export function incomingCalls(
  context: Context,
  { item }: { item: CallHierarchyItem },
): EngineResponse<"callHierarchy/incomingCalls"> {
  return context.language
    .provideCallHierarchyIncomingCalls(...positionOf(context, item))
    .map(({ from, fromSpans }) => ({
      from: convert(context, from),
      fromRanges: fromSpans.map((span) => context.range(from.file, span)),
    }));
}

export function outgoingCalls(
  context: Context,
  { item }: { item: CallHierarchyItem },
): EngineResponse<"callHierarchy/outgoingCalls"> {
  const [file, offset] = positionOf(context, item);
  return context.language.provideCallHierarchyOutgoingCalls(file, offset).map(({ to, fromSpans }) => ({
    to: convert(context, to),
    fromRanges: fromSpans.map((span) => context.range(file, span)),
  }));
}

function positionOf(context: Context, item: CallHierarchyItem): [string, number] {
  return context.at({ textDocument: item, position: item.selectionRange.start });
}

function convert(
  context: Context,
  { name, kind, file, span, selectionSpan, containerName }: TS.CallHierarchyItem,
): CallHierarchyItem {
  return {
    name,
    kind: symbolKind(kind),
    detail: containerName,
    uri: uriOfFile(file),
    range: context.range(file, span),
    selectionRange: context.range(file, selectionSpan),
  };
}
