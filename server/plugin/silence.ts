import type ts from "typescript";

const none = () => undefined;
const empty = () => [];

/**
 * The empty result of each language service method for a file that the urlsense server handles. Formatting and
 * organizing imports are not listed: VS Code offers them whatever the service returns, so tsserver must provide them.
 */
const EMPTY_RESULTS: { [Method in keyof ts.LanguageService]?: () => unknown } = {
  getSyntacticDiagnostics: empty,
  getSemanticDiagnostics: empty,
  getSuggestionDiagnostics: empty,
  getCompletionsAtPosition: none,
  getCompletionEntryDetails: none,
  getQuickInfoAtPosition: none,
  getSignatureHelpItems: none,
  getDefinitionAtPosition: none,
  getDefinitionAndBoundSpan: none,
  getTypeDefinitionAtPosition: none,
  getImplementationAtPosition: none,
  getReferencesAtPosition: none,
  findReferences: none,
  getFileReferences: empty,
  getDocumentHighlights: none,
  getRenameInfo: () => ({ canRename: false, localizedErrorMessage: "Renaming in this file is handled by urlsense." }),
  findRenameLocations: none,
  getNavigationBarItems: empty,
  getNavigationTree: () => ({ text: "<global>", kind: "script", kindModifiers: "", spans: [{ start: 0, length: 0 }] }),
  prepareCallHierarchy: none,
  getOutliningSpans: empty,
  getEncodedSemanticClassifications: () => ({ spans: [], endOfLineState: 0 }),
  provideInlayHints: empty,
  getCodeFixesAtPosition: empty,
  getCombinedCodeFix: () => ({ changes: [] }),
  getApplicableRefactors: empty,
  getLinkedEditingRangeAtPosition: none,
  preparePasteEditsForFile: () => false,
};

/** Wraps a language service to return empty results for some files, so that the editor shows nothing twice. */
export function silenced(service: ts.LanguageService, isSilenced: (file: string) => boolean): ts.LanguageService {
  const methods = service as unknown as Record<string, ((...parameters: unknown[]) => unknown) | undefined>;
  const result = { ...methods };
  // `getRegionSemanticDiagnostics` is not in TypeScript's public types. VS Code uses it for long files.
  for (const [name, emptyResult] of Object.entries({ ...EMPTY_RESULTS, getRegionSemanticDiagnostics: none })) {
    const method = methods[name];
    if (!method) continue;
    result[name] = (first, ...rest) => {
      const file = typeof first === "string" ? first : (first as { fileName: string }).fileName;
      return isSilenced(file) ? emptyResult() : method(first, ...rest);
    };
  }
  const getNavigateToItems: ts.LanguageService["getNavigateToItems"] = (...parameters) =>
    service.getNavigateToItems(...parameters).filter(({ fileName }) => !isSilenced(fileName));
  // When a file moves, tsserver and the urlsense server each update the imports in the files that they handle.
  const getEditsForFileRename: ts.LanguageService["getEditsForFileRename"] = (...parameters) =>
    service.getEditsForFileRename(...parameters).filter(({ fileName }) => !isSilenced(fileName));
  return { ...(result as unknown as ts.LanguageService), getNavigateToItems, getEditsForFileRename };
}
