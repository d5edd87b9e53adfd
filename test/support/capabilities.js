const MARKUP = ["markdown", "plaintext"];
const TOKEN_TYPES =
  "namespace type class enum interface typeParameter parameter variable property enumMember function method";
const TOKEN_MODIFIERS = "declaration static async readonly defaultLibrary local";

/** What a full-featured editor announces. With `pull`, it asks for diagnostics rather than being sent them. */
export function fullCapabilities({ pull }) {
  return {
    general: { positionEncodings: ["utf-16"] },
    window: { workDoneProgress: true },
    workspace: {
      applyEdit: true,
      configuration: true,
      workspaceFolders: true,
      workspaceEdit: { documentChanges: true, resourceOperations: ["create", "rename", "delete"] },
      didChangeConfiguration: { dynamicRegistration: true },
      didChangeWatchedFiles: { dynamicRegistration: true, relativePatternSupport: true },
      fileOperations: { willRename: true, didRename: true },
      executeCommand: {},
      symbol: {},
      ...(pull && { diagnostics: { refreshSupport: true } }),
    },
    textDocument: {
      synchronization: { didSave: true },
      publishDiagnostics: { relatedInformation: true, versionSupport: true, dataSupport: true },
      ...(pull && { diagnostic: { relatedInformation: true, dataSupport: true } }),
      completion: {
        contextSupport: true,
        completionItem: {
          snippetSupport: true,
          labelDetailsSupport: true,
          documentationFormat: MARKUP,
          resolveSupport: { properties: ["documentation", "detail", "additionalTextEdits"] },
        },
      },
      hover: { contentFormat: MARKUP },
      signatureHelp: {
        signatureInformation: { documentationFormat: MARKUP, parameterInformation: { labelOffsetSupport: true } },
      },
      definition: { linkSupport: true },
      typeDefinition: { linkSupport: true },
      implementation: { linkSupport: true },
      references: {},
      documentHighlight: {},
      documentSymbol: { hierarchicalDocumentSymbolSupport: true },
      documentLink: { tooltipSupport: true },
      codeAction: {
        codeActionLiteralSupport: { codeActionKind: { valueSet: ["", "quickfix", "refactor", "source"] } },
        dataSupport: true,
        disabledSupport: true,
        resolveSupport: { properties: ["edit"] },
      },
      rename: { prepareSupport: true },
      formatting: {},
      rangeFormatting: {},
      foldingRange: { lineFoldingOnly: true },
      selectionRange: {},
      callHierarchy: {},
      inlayHint: {},
      semanticTokens: {
        requests: { full: true, range: true },
        formats: ["relative"],
        tokenTypes: TOKEN_TYPES.split(" "),
        tokenModifiers: TOKEN_MODIFIERS.split(" "),
      },
    },
  };
}
