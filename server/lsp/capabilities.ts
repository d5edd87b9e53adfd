import type { ServerCapabilities } from "vscode-languageserver";
import { COMMANDS } from "../../shared/protocol/lsp-extensions.ts";
import { SEMANTIC_LEGEND, SOURCE_ACTIONS } from "../engine/engine.ts";
import type { Client } from "../features/client.ts";
import { FIX_ALL_LINT } from "../features/lint.ts";

/** Returns the capabilities for the `initialize` response. The handlers of the requests are listed in requests.ts. */
export function serverCapabilities(client: Client): ServerCapabilities {
  const codeActionKinds = [
    "quickfix",
    "refactor",
    "refactor.extract",
    "refactor.inline",
    "refactor.move",
    "refactor.rewrite",
    ...Object.keys(SOURCE_ACTIONS),
    FIX_ALL_LINT,
  ];
  return {
    textDocumentSync: { openClose: true, change: 2, save: true },
    diagnosticProvider: client.pullsDiagnostics
      ? { identifier: "urlsense", interFileDependencies: true, workspaceDiagnostics: false }
      : undefined,
    completionProvider: { resolveProvider: true, triggerCharacters: [".", '"', "'", "`", "/", "@", "<", "#", ":"] },
    hoverProvider: true,
    signatureHelpProvider: { triggerCharacters: ["(", ",", "<"], retriggerCharacters: [")"] },
    definitionProvider: true,
    typeDefinitionProvider: true,
    implementationProvider: true,
    referencesProvider: true,
    documentHighlightProvider: true,
    renameProvider: client.text.rename?.prepareSupport ? { prepareProvider: true } : true,
    linkedEditingRangeProvider: true,
    documentSymbolProvider: true,
    workspaceSymbolProvider: true,
    callHierarchyProvider: true,
    foldingRangeProvider: true,
    selectionRangeProvider: true,
    semanticTokensProvider: { legend: SEMANTIC_LEGEND, full: true, range: true },
    inlayHintProvider: true,
    codeLensProvider: { resolveProvider: true },
    documentLinkProvider: {},
    codeActionProvider: client.text.codeAction?.codeActionLiteralSupport
      ? { codeActionKinds, resolveProvider: true }
      : true,
    documentFormattingProvider: true,
    documentRangeFormattingProvider: true,
    documentOnTypeFormattingProvider: { firstTriggerCharacter: "}", moreTriggerCharacter: [";", "\n"] },
    executeCommandProvider: { commands: Object.values(COMMANDS) },
    workspace: {
      workspaceFolders: { supported: true, changeNotifications: true },
      fileOperations: { willRename: { filters: [{ scheme: "file", pattern: { glob: "**/*" } }] } },
    },
  };
}
