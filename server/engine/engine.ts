/**
 * The seam. An engine answers language questions in LSP's terms, about modules that are already resolved.
 *
 * - A document's URI is the `file:` URI of its module's `file`.
 * - Answers take LSP's richest forms; they are fitted to the client above the seam.
 * - A specifier that an engine writes is one of `Specifiers.named`, or a path to a module's file, with or without
 *   its extension. It is turned into one that runs above the seam, and so are paths in messages.
 */
import type * as lsp from "vscode-languageserver";
import type { JsonObject } from "../../shared/base/json.ts";
import type { PackageType } from "../../shared/config/module-format.ts";
import type { Graph } from "../../shared/graph/graph.ts";
import type { Specifiers } from "../../shared/specifiers/specifiers.ts";

/** A new object whenever anything but a file's text has changed. Edits of text show in `graph.edited`. */
export interface Program {
  id: string;
  compilerOptions: JsonObject;
  /** Declaration files on disk that give the globals. */
  globals: string[];
  /** For each folder, if the options let that decide a file's format. */
  packageTypes: Map<string, PackageType>;
  /** The project's own tool is TypeScript 7 or later. */
  isForTypeScript7?: boolean;
  graph: Graph;
  specifiers: Specifiers;
}

/** The names that a file must go on exporting when their code moves to another file. */
export type RequiredExports = "all" | string[];

export interface EngineMethods {
  "textDocument/diagnostic": [lsp.DocumentDiagnosticParams, lsp.FullDocumentDiagnosticReport];
  "textDocument/completion": [lsp.CompletionParams, lsp.CompletionList];
  "completionItem/resolve": [lsp.CompletionItem, lsp.CompletionItem];
  "textDocument/hover": [lsp.HoverParams, lsp.Hover];
  "textDocument/signatureHelp": [lsp.SignatureHelpParams, lsp.SignatureHelp];
  "textDocument/definition": [lsp.TextDocumentPositionParams, lsp.LocationLink[]];
  "textDocument/typeDefinition": [lsp.TextDocumentPositionParams, lsp.LocationLink[]];
  "textDocument/implementation": [lsp.TextDocumentPositionParams, lsp.LocationLink[]];
  "textDocument/references": [lsp.ReferenceParams, lsp.Location[]];
  "textDocument/documentHighlight": [lsp.TextDocumentPositionParams, lsp.DocumentHighlight[]];
  "textDocument/prepareRename": [lsp.TextDocumentPositionParams, { range: lsp.Range; placeholder: string }];
  "textDocument/rename": [lsp.RenameParams, lsp.WorkspaceEdit];
  "textDocument/linkedEditingRange": [lsp.TextDocumentPositionParams, lsp.LinkedEditingRanges];
  "textDocument/documentSymbol": [lsp.DocumentSymbolParams, lsp.DocumentSymbol[]];
  "workspace/symbol": [lsp.WorkspaceSymbolParams, lsp.SymbolInformation[]];
  "textDocument/prepareCallHierarchy": [lsp.TextDocumentPositionParams, lsp.CallHierarchyItem[]];
  "callHierarchy/incomingCalls": [lsp.CallHierarchyIncomingCallsParams, lsp.CallHierarchyIncomingCall[]];
  "callHierarchy/outgoingCalls": [lsp.CallHierarchyOutgoingCallsParams, lsp.CallHierarchyOutgoingCall[]];
  "textDocument/foldingRange": [lsp.FoldingRangeParams, lsp.FoldingRange[]];
  "textDocument/selectionRange": [lsp.SelectionRangeParams, lsp.SelectionRange[]];
  "textDocument/semanticTokens/full": [lsp.SemanticTokensParams, lsp.SemanticTokens];
  "textDocument/semanticTokens/range": [lsp.SemanticTokensRangeParams, lsp.SemanticTokens];
  "textDocument/inlayHint": [lsp.InlayHintParams, lsp.InlayHint[]];
  "textDocument/codeAction": [lsp.CodeActionParams, lsp.CodeAction[]];
  "codeAction/resolve": [lsp.CodeAction & { requiredExports?: RequiredExports }, lsp.CodeAction];
  "textDocument/formatting": [lsp.DocumentFormattingParams, lsp.TextEdit[]];
  "textDocument/rangeFormatting": [lsp.DocumentRangeFormattingParams, lsp.TextEdit[]];
  "textDocument/onTypeFormatting": [lsp.DocumentOnTypeFormattingParams, lsp.TextEdit[]];
}

export type Method = keyof EngineMethods;
export type Params<M extends Method> = EngineMethods[M][0];
export type EngineResponse<M extends Method> = EngineMethods[M][1] | null;

export interface EngineRequest<M extends Method = Method> {
  program: Program;
  method: M;
  params: Params<M>;
  /** TypeScript's `UserPreferences` and `FormatCodeSettings`, in one object. */
  preferences: JsonObject;
  token?: lsp.CancellationToken;
}

export interface Engine {
  readonly name: "native" | "classic";
  ask<M extends Method>(request: EngineRequest<M>): Promise<EngineResponse<M>>;
  /**
   * Lets an engine parse the globals, which are most of what it reads, while we resolve the first project.
   * The question is about an empty program. It settles once the engine is at work, and does not wait for the answer.
   */
  warmUp?(request: EngineRequest): Promise<void>;
  /** Frees the programs that are not named. */
  retain(ids: Set<string>): void;
  dispose(): void;
}

/** The engine's process or thread has ended. A new engine may answer the same question. */
export class EngineDied extends Error {}

export const SEMANTIC_LEGEND: lsp.SemanticTokensLegend = {
  tokenTypes: [
    "namespace",
    "class",
    "enum",
    "interface",
    "typeParameter",
    "type",
    "parameter",
    "variable",
    "property",
    "enumMember",
    "function",
    "method",
  ],
  tokenModifiers: ["declaration", "readonly", "static", "async", "defaultLibrary", "local"],
};

/** The `triggerKind` of the code action requests that editors send at each cursor move. */
export const AUTOMATIC = 2;
/** That of the requests that a person makes. */
export const INVOKED = 1;

export const SOURCE_ACTIONS = {
  "source.organizeImports": "Organize imports",
  "source.removeUnusedImports": "Remove unused imports",
  "source.sortImports": "Sort imports",
  "source.addMissingImports": "Add all missing imports",
  "source.fixAll": "Fix all",
} as const;

/** Whether a code action request's `only` lets a kind through, or some of its subkinds. */
export function wantsKind(only: string[] | undefined, kind: string): boolean {
  return !only || only.some((wanted) => `${kind}.`.startsWith(`${wanted}.`) || wanted.startsWith(`${kind}.`));
}
