import type { EngineResponse, Method, Params } from "../../engine.ts";
import type { Context } from "../context.ts";
import { incomingCalls, outgoingCalls, prepareCallHierarchy } from "./call-hierarchy.ts";
import { codeActions, resolveCodeAction } from "./code-actions.ts";
import { completion, resolveCompletion } from "./completion.ts";
import { diagnostics } from "./diagnostics.ts";
import { format, formatOnType } from "./formatting.ts";
import { hover } from "./hover.ts";
import { inlayHints } from "./inlay-hints.ts";
import { definition, highlights, implementation, references, typeDefinition } from "./navigation.ts";
import { foldingRanges, selectionRanges } from "./ranges.ts";
import { linkedEditing, prepareRename, rename } from "./rename.ts";
import { semanticTokens } from "./semantic-tokens.ts";
import { signatureHelp } from "./signature-help.ts";
import { documentSymbols, workspaceSymbols } from "./symbols.ts";

/** The classic engine's handler for each LSP method. */
export const FEATURES: { [M in Method]: (context: Context, params: Params<M>) => EngineResponse<M> } = {
  "textDocument/diagnostic": diagnostics,
  "textDocument/completion": completion,
  "completionItem/resolve": resolveCompletion,
  "textDocument/hover": hover,
  "textDocument/signatureHelp": signatureHelp,
  "textDocument/definition": definition,
  "textDocument/typeDefinition": typeDefinition,
  "textDocument/implementation": implementation,
  "textDocument/references": references,
  "textDocument/documentHighlight": highlights,
  "textDocument/prepareRename": prepareRename,
  "textDocument/rename": rename,
  "textDocument/linkedEditingRange": linkedEditing,
  "textDocument/documentSymbol": documentSymbols,
  "workspace/symbol": workspaceSymbols,
  "textDocument/prepareCallHierarchy": prepareCallHierarchy,
  "callHierarchy/incomingCalls": incomingCalls,
  "callHierarchy/outgoingCalls": outgoingCalls,
  "textDocument/foldingRange": foldingRanges,
  "textDocument/selectionRange": selectionRanges,
  "textDocument/semanticTokens/full": semanticTokens,
  "textDocument/semanticTokens/range": semanticTokens,
  "textDocument/inlayHint": inlayHints,
  "textDocument/codeAction": codeActions,
  "codeAction/resolve": resolveCodeAction,
  "textDocument/formatting": format,
  "textDocument/rangeFormatting": format,
  "textDocument/onTypeFormatting": formatOnType,
};
