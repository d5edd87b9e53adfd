import type * as lsp from "vscode-languageserver";
import { asObject } from "../../shared/base/json.ts";
import type { ClientFeatures } from "../../shared/protocol/lsp-extensions.ts";

/** What the editor can do, and the forms that it takes. */
export class Client {
  readonly capabilities: lsp.ClientCapabilities;
  readonly text: lsp.TextDocumentClientCapabilities;
  readonly features: ClientFeatures;
  readonly pullsDiagnostics: boolean;
  readonly sendsFileEvents: boolean;

  constructor({ capabilities = {}, clientInfo }: lsp.InitializeParams) {
    this.capabilities = capabilities;
    this.sendsFileEvents = capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration === true;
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

  diagnostics(diagnostics: lsp.Diagnostic[]): lsp.Diagnostic[] {
    const { relatedInformation, tagSupport } = { ...this.text.publishDiagnostics, ...this.text.diagnostic };
    return diagnostics.map((diagnostic) => ({
      ...diagnostic,
      relatedInformation: relatedInformation ? diagnostic.relatedInformation : undefined,
      tags: tagSupport ? diagnostic.tags : undefined,
    }));
  }
}
