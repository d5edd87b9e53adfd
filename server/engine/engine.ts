/**
 * The interface that both engines implement. An engine handles LSP requests about modules that are already resolved.
 *
 * - A document is identified by the `file:` URI of its path on disk (`Module.file`), even if it is a remote module.
 * - Responses use LSP's richest forms. The caller adapts them to the client's capabilities.
 * - When an engine's edit adds an import, the specifier has one of two forms: a non-relative specifier from the project
 *   (a key of `Specifiers.named`), or the path of a module's file, with or without its extension. The caller rewrites
 *   it to a specifier that works at run time, and rewrites the paths in messages too.
 */
import type * as lsp from "vscode-languageserver";
import type { JsonObject } from "../../shared/base/json.ts";
import type { PackageType } from "../../shared/config/module-format.ts";
import type { Graph } from "../../shared/graph/graph.ts";
import type { Specifiers } from "../../shared/specifiers/specifiers.ts";

/**
 * A resolved program. The object is replaced whenever anything other than a file's text changes. Files whose text was
 * edited are listed in `graph.edited`.
 */
export interface Program {
  id: string;
  compilerOptions: JsonObject;
  /** The paths of the declaration files that declare the globals. */
  globals: string[];
  /**
   * The `package.json` type of each folder. Empty unless the compiler options make a file's module format depend on it.
   */
  packageTypes: Map<string, PackageType>;
  /** Whether the project itself uses TypeScript 7 or later, so that errors which only TypeScript 7 reports are real. */
  isForTypeScript7?: boolean;
  graph: Graph;
  specifiers: Specifiers;
}

/** The names that a file must still export after their declarations move to another file. */
export type RequiredExports = "all" | string[];

/** The parameter type and the result type of each LSP method that an engine handles. */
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
   * Sends a request whose response is not needed, so that later requests are fast. The request at start-up is about an
   * empty program, so that the engine parses the globals while the first project is being resolved. The promise settles
   * once the engine has been sent the request.
   */
  warmUp?(request: EngineRequest): Promise<void>;
  /** Frees every program whose id is not in `ids`. */
  retain(ids: Set<string>): void;
  dispose(): void;
}

/** Thrown when the engine's process or thread has ended. The request can be retried on a new engine. */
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

/** The `triggerKind` of the code action requests that editors send automatically at each cursor move. */
export const AUTOMATIC = 2;
/** The `triggerKind` of the code action requests that the user makes explicitly. */
export const INVOKED = 1;

export const SOURCE_ACTIONS = {
  "source.organizeImports": "Organize imports",
  "source.removeUnusedImports": "Remove unused imports",
  "source.sortImports": "Sort imports",
  "source.addMissingImports": "Add all missing imports",
  "source.fixAll": "Fix all",
} as const;

/** Whether the `only` filter of a code action request accepts `kind` or any of its subkinds. */
export function wantsKind(only: string[] | undefined, kind: string): boolean {
  return !only || only.some((wanted) => `${kind}.`.startsWith(`${wanted}.`) || wanted.startsWith(`${kind}.`));
}
