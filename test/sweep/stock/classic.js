// Sends TypeScript 6's language service the same request that the server got.
import ts from "typescript";
import { uriOf } from "../stage.js";
import { documentOf, lineEndOf, rangeOfSpan, spanOfRange } from "../text.js";

const PREFERENCES = {
  includeCompletionsForModuleExports: true,
  includeCompletionsWithInsertText: true,
  providePrefixAndSuffixTextForRename: true,
  allowTextChangesInNewFiles: true,
  importModuleSpecifierEnding: "js",
};
const IMPORT_MODES = {
  "source.organizeImports": ts.OrganizeImportsMode.All,
  "source.sortImports": ts.OrganizeImportsMode.SortAndCombine,
  "source.removeUnusedImports": ts.OrganizeImportsMode.RemoveUnused,
};
const FIXES = {
  "source.addMissingImports": ["fixMissingImport"],
  "source.fixAll": [
    "fixClassIncorrectlyImplementsInterface",
    "fixAwaitInSyncFunction",
    "fixUnreachableCode",
    "fixMissingImport",
  ],
};

/** Removes module and file names from a title before comparing, because TypeScript may write them differently. */
const plainTitle = (title) => title.replace(/"[^"]*"|'[^']*[/:][^']*'/g, "");

function codeAction({ language, file, text, format }, { params: { range, context } }, title) {
  const { start, end } = spanOfRange(text, range);
  const [kind, scope] = [context.only[0], { type: "file", fileName: file }];
  const everywhere = (fixId) => language.getCombinedCodeFix(scope, fixId, format, PREFERENCES).changes;
  const isMeant = (description) => description && plainTitle(description) === plainTitle(title);
  if (IMPORT_MODES[kind])
    return [language.organizeImports({ ...scope, mode: IMPORT_MODES[kind] }, format, PREFERENCES)];
  if (FIXES[kind]) return [FIXES[kind].flatMap(everywhere)];
  if (kind === "quickfix") {
    const codes = context.diagnostics.map(({ code }) => Number(code)).filter(Boolean);
    return language
      .getCodeFixesAtPosition(file, start, end, codes, format, PREFERENCES)
      .flatMap((fix) => [
        ...(isMeant(fix.description) ? [fix.changes] : []),
        ...(isMeant(fix.fixAllDescription) ? [everywhere(fix.fixId)] : []),
      ]);
  }
  const span = { pos: start, end };
  return language
    .getApplicableRefactors(file, span, PREFERENCES, "invoked")
    .flatMap(({ name, actions }) =>
      actions
        .filter((action) => isMeant(action.description) && !action.notApplicableReason)
        .map((action) => language.getEditsForRefactor(file, format, span, name, action.name, PREFERENCES)?.edits ?? []),
    );
}

function rename({ language, file, text }, { params: { position, newName } }) {
  const found = language.findRenameLocations(file, documentOf(text).offsetAt(position), false, false, PREFERENCES);
  const changeOf = ({ fileName, textSpan, prefixText = "", suffixText = "" }) => ({
    fileName,
    textChanges: [{ span: textSpan, newText: prefixText + newName + suffixText }],
  });
  return [(found ?? []).map(changeOf)];
}

function completion({ language, file, text, format }, { params, label }) {
  const offset = documentOf(text).offsetAt(params.position);
  const entries = language.getCompletionsAtPosition(file, offset, PREFERENCES, format)?.entries ?? [];
  return entries
    .filter(({ name, source }) => name === label && source)
    .map(({ name, source, data }) =>
      language.getCompletionEntryDetails(file, offset, name, format, source, PREFERENCES, data),
    )
    .map((details) => (details?.codeActions ?? []).flatMap(({ changes }) => changes));
}

function rangeFormatting({ language, file, text, format }, { params: { range, options } }) {
  const { start, end } = spanOfRange(text, range);
  const settings = { ...format, tabSize: options.tabSize, indentSize: options.tabSize };
  return [[{ fileName: file, textChanges: language.getFormattingEditsForRange(file, start, end, settings) }]];
}

const FEATURES = { codeAction, rename, completion, rangeFormatting };

/** Returns TypeScript's workspace edits that could correspond to the proposal. Throws if TypeScript does. */
export function askClassic(service, file, { request, title }) {
  const text = service.text(file);
  const format = ts.getDefaultFormatCodeSettings(lineEndOf(text));
  const editOf = ({ fileName, textChanges }) => ({
    textDocument: { uri: uriOf(fileName) },
    edits: textChanges.map(({ span, newText }) => ({
      range: rangeOfSpan(service.text(fileName) ?? "", { start: span.start, end: span.start + span.length }),
      newText,
    })),
  });
  const answers = FEATURES[request.feature]({ language: service.language, file, text, format }, request, title);
  return answers.map((changes) => ({ documentChanges: changes.map(editOf) }));
}
