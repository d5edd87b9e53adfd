import path from "node:path";
import type TS from "typescript";
import type { CompletionItem } from "vscode-languageserver";
import type { EngineResponse, Params } from "../../engine.ts";
import type { Context } from "../context.ts";
import { ts } from "../typescript.ts";
import { documentation } from "./documentation.ts";
import { completionKind } from "./kinds.ts";

interface ItemData extends Pick<TS.CompletionEntry, "name" | "source" | "data"> {
  file: string;
  offset: number;
}

export function completion(
  context: Context,
  params: Params<"textDocument/completion">,
): EngineResponse<"textDocument/completion"> {
  const [file, offset] = context.at(params);
  context.service.focus(file);
  const options = {
    ...context.preferences,
    triggerCharacter: params.context?.triggerCharacter as TS.CompletionsTriggerCharacter,
  };
  const list = context.language.getCompletionsAtPosition(file, offset, options, context.format);
  if (!list) return null;
  const items = list.entries.map((entry): CompletionItem => {
    const { name, source, data, insertText, replacementSpan, kindModifiers = "" } = entry;
    const isOptional = kindModifiers.includes("optional");
    const description = entry.sourceDisplay && ts.displayPartsToString(entry.sourceDisplay);
    const replaced = replacementSpan && context.range(file, replacementSpan);
    // If the edit replaces the dot, as for `?.name` or `["a b"]`, the filter text must start with a dot too.
    const replacesDot = replaced && context.document(file).getText(replaced).startsWith(".");
    return {
      label: isOptional ? `${name}?` : name,
      labelDetails: description ? { description } : entry.labelDetails,
      kind: completionKind(entry.kind),
      tags: kindModifiers.includes("deprecated") ? [1] : undefined,
      sortText: entry.sortText,
      filterText: replacesDot
        ? `.${name}`
        : (entry.filterText ?? (entry.isImportStatementCompletion ? insertText : isOptional ? name : undefined)),
      insertText: replaced ? undefined : (insertText ?? (isOptional ? name : undefined)),
      insertTextFormat: entry.isSnippet ? 2 : undefined,
      textEdit: replaced && { range: replaced, newText: insertText ?? name },
      preselect: entry.isRecommended,
      data: { file, offset, name, source, data } satisfies ItemData,
    };
  });
  return { isIncomplete: list.isIncomplete ?? false, items };
}

export function resolveCompletion(context: Context, item: CompletionItem): CompletionItem {
  const { file, offset, name, source, data } = item.data as ItemData;
  // Exclude the file itself as a source of auto-imports. If the file re-exports the name, TypeScript would choose it
  // here, and then fail because the source differs from the one in the completion list.
  const itself = `^\\./${path.parse(file).name.replace(/\W/g, "\\$&")}(\\.[mc]?[jt]sx?)?$`;
  const excluded = [...(context.preferences.autoImportSpecifierExcludeRegexes ?? []), itself];
  const details = context.language.getCompletionEntryDetails(
    file,
    offset,
    name,
    context.formatFor(file),
    source,
    { ...context.preferences, autoImportSpecifierExcludeRegexes: excluded },
    data,
  );
  if (!details) return item;
  const actions = details.codeActions ?? [];
  const changes = actions
    .flatMap((action) => action.changes)
    .flatMap(({ fileName, textChanges }) => (fileName === file ? textChanges : []));
  return {
    ...item,
    detail: [...actions.map(({ description }) => description), ts.displayPartsToString(details.displayParts)].join(
      "\n\n",
    ),
    documentation: documentation(details.documentation, details.tags),
    additionalTextEdits: changes.length ? context.edits(file, changes) : undefined,
  };
}
