import type * as lsp from "vscode-languageserver";
import { DEPENDENCIES, DOCUMENT_INFO, TASKS, TEST_FILES, TESTS } from "../../shared/protocol/lsp-extensions.ts";
import { calls, prepareCallHierarchy } from "../features/call-hierarchy.ts";
import { codeActions, resolveCodeAction } from "../features/code-actions.ts";
import { codeLenses, resolveCodeLens } from "../features/code-lenses.ts";
import { completion, resolveCompletion } from "../features/completion.ts";
import { dependencies } from "../features/dependencies.ts";
import { pullDiagnostics } from "../features/diagnostics.ts";
import { documentInfo } from "../features/document-info.ts";
import { documentLinks } from "../features/document-links.ts";
import { format, formatOnType } from "../features/formatting.ts";
import { hover, signatureHelp } from "../features/hover.ts";
import { willRenameFiles } from "../features/moves/files.ts";
import { goTo, references } from "../features/navigation.ts";
import { prepareRename, rename } from "../features/rename.ts";
import type { Snapshot } from "../features/snapshot.ts";
import { foldingRanges, inlayHints, selectionRanges, semanticTokens } from "../features/structure.ts";
import { documentSymbols, workspaceSymbols } from "../features/symbols.ts";
import { tasks } from "../features/tasks.ts";
import { testFiles, testsIn } from "../features/tests.ts";

type Handler = (snapshot: Snapshot, params: never, token: lsp.CancellationToken) => unknown;

/**
 * Returns a handler that passes TypeScript's response on unchanged. This suits responses that contain only ranges in
 * the same document.
 */
const passThrough =
  (method: "textDocument/documentHighlight" | "textDocument/linkedEditingRange"): Handler =>
  (snapshot, params: lsp.TextDocumentPositionParams, token) =>
    snapshot.viewAt(params)?.askEngine(method, params, token);

/** These requests may edit files that are not open, so the disk is checked for changes before they run. */
export const EDITS_CLOSED_FILES = ["textDocument/rename", "workspace/willRenameFiles", "codeAction/resolve"];

/**
 * The handler of each request. To add an editor feature, write a function in server/features, add a row here, and
 * declare its capability in capabilities.ts. If it needs TypeScript, also add the method to `EngineMethods` in
 * server/engine/engine.ts and its handler to server/engine/classic/features. The native engine forwards any method.
 */
export const REQUESTS: Record<string, Handler> = {
  "textDocument/diagnostic": pullDiagnostics,
  "textDocument/completion": completion,
  "completionItem/resolve": resolveCompletion,
  "textDocument/hover": hover,
  "textDocument/signatureHelp": signatureHelp,
  "textDocument/definition": goTo("definition"),
  "textDocument/typeDefinition": goTo("typeDefinition"),
  "textDocument/implementation": goTo("implementation"),
  "textDocument/references": references,
  "textDocument/documentHighlight": passThrough("textDocument/documentHighlight"),
  "textDocument/linkedEditingRange": passThrough("textDocument/linkedEditingRange"),
  "textDocument/prepareRename": prepareRename,
  "textDocument/rename": rename,
  "workspace/willRenameFiles": willRenameFiles,
  "textDocument/documentSymbol": documentSymbols,
  "workspace/symbol": workspaceSymbols,
  "textDocument/prepareCallHierarchy": prepareCallHierarchy,
  "callHierarchy/incomingCalls": calls("callHierarchy/incomingCalls"),
  "callHierarchy/outgoingCalls": calls("callHierarchy/outgoingCalls"),
  "textDocument/foldingRange": foldingRanges,
  "textDocument/selectionRange": selectionRanges,
  "textDocument/semanticTokens/full": semanticTokens,
  "textDocument/semanticTokens/range": semanticTokens,
  "textDocument/inlayHint": inlayHints,
  "textDocument/documentLink": documentLinks,
  "textDocument/codeAction": codeActions,
  "codeAction/resolve": resolveCodeAction,
  "textDocument/formatting": format,
  "textDocument/rangeFormatting": format,
  "textDocument/onTypeFormatting": formatOnType,
  "textDocument/codeLens": codeLenses,
  "codeLens/resolve": resolveCodeLens,
  [TESTS]: testsIn,
  [TEST_FILES]: testFiles,
  [TASKS]: tasks,
  [DEPENDENCIES]: dependencies,
  [DOCUMENT_INFO]: documentInfo,
};
