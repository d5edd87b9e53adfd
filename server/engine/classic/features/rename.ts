import type { TextEdit } from "vscode-languageserver";
import type { EngineResponse, Params } from "../../engine.ts";
import { type Context, Refusal } from "../context.ts";

export function prepareRename(
  context: Context,
  params: Params<"textDocument/prepareRename">,
): EngineResponse<"textDocument/prepareRename"> {
  const [file, offset] = context.at(params);
  const info = context.language.getRenameInfo(file, offset, context.preferences);
  if (!info.canRename) throw new Refusal(info.localizedErrorMessage);
  const range = context.range(file, info.triggerSpan);
  return { range, placeholder: context.document(file).getText(range) };
}

export function rename(context: Context, params: Params<"textDocument/rename">): EngineResponse<"textDocument/rename"> {
  prepareRename(context, params);
  const changes: Record<string, TextEdit[]> = {};
  for (const found of context.language.findRenameLocations(...context.at(params), false, false, context.preferences) ??
    []) {
    const { uri, range } = context.location(found);
    (changes[uri] ??= []).push({
      range,
      newText: (found.prefixText ?? "") + params.newName + (found.suffixText ?? ""),
    });
  }
  return { changes };
}

export function linkedEditing(
  context: Context,
  params: Params<"textDocument/linkedEditingRange">,
): EngineResponse<"textDocument/linkedEditingRange"> {
  const [file, offset] = context.at(params);
  const found = context.language.getLinkedEditingRangeAtPosition(file, offset);
  return found
    ? { ranges: found.ranges.map((span) => context.range(file, span)), wordPattern: found.wordPattern }
    : null;
}
