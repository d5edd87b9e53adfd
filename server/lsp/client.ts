import type * as lsp from "vscode-languageserver";
import { asObject } from "../../shared/json.ts";
import type { ClientFeatures } from "../../shared/protocol.ts";
import type { FileEdits } from "../analysis/presenter.ts";

/** What the editor can do, and the forms that it takes. */
export class Client {
  readonly capabilities: lsp.ClientCapabilities;
  readonly text: lsp.TextDocumentClientCapabilities;
  readonly features: ClientFeatures;
  readonly pullsDiagnostics: boolean;

  constructor({ capabilities = {}, clientInfo }: lsp.InitializeParams) {
    this.capabilities = capabilities;
    this.text = capabilities.textDocument ?? {};
    this.features = asObject(asObject(capabilities.experimental).urlsense);
    // Some releases of these two pull but cannot be asked to pull again, and so would miss the end of a download.
    const wouldGoStale =
      !capabilities.workspace?.diagnostics?.refreshSupport && /neovim|eglot/i.test(clientInfo?.name ?? "");
    this.pullsDiagnostics = this.text.diagnostic !== undefined && !wouldGoStale;
  }

  /** Markdown for a client that takes it, and else plain text. */
  markup(
    content: string | lsp.MarkupContent | undefined,
    formats: lsp.MarkupKind[] | undefined,
  ): string | lsp.MarkupContent | undefined {
    if (typeof content !== "object" || formats?.includes(content.kind)) return content;
    const value = content.value.replace(/^```.*\n?/gm, "").trim();
    return formats ? { kind: "plaintext", value } : value;
  }

  /** Undefined if the edit creates a file and the client has said that it cannot. */
  workspaceEdit(files: FileEdits[]): lsp.WorkspaceEdit | undefined {
    const { documentChanges, resourceOperations } = this.capabilities.workspace?.workspaceEdit ?? {};
    const createsFile = files.some(({ isNew }) => isNew);
    if (createsFile && resourceOperations && !resourceOperations.includes("create")) return undefined;
    if (createsFile ? !resourceOperations : !documentChanges) {
      // A page's inline scripts are several modules, and one document.
      const changes: Record<string, lsp.TextEdit[]> = {};
      for (const { uri, edits } of files) (changes[uri] ??= []).push(...edits);
      return { changes };
    }
    return {
      documentChanges: files.flatMap(({ uri, edits, isNew }) => [
        ...(isNew ? [{ kind: "create" as const, uri }] : []),
        { textDocument: { uri, version: null }, edits },
      ]),
    };
  }

  diagnostics(diagnostics: lsp.Diagnostic[]): lsp.Diagnostic[] {
    const { relatedInformation, tagSupport } = { ...this.text.publishDiagnostics, ...this.text.diagnostic };
    return diagnostics.map((diagnostic) => ({
      ...diagnostic,
      relatedInformation: relatedInformation ? diagnostic.relatedInformation : undefined,
      tags: tagSupport ? diagnostic.tags : undefined,
    }));
  }
}
