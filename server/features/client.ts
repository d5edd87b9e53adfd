import type * as lsp from "vscode-languageserver";
import { asObject } from "../../shared/base/json.ts";
import type { ClientFeatures } from "../../shared/protocol/lsp-extensions.ts";

/** The editor's capabilities, and conversions of results to the forms that the editor supports. */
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
    // Some versions of Neovim and Eglot pull diagnostics but cannot be asked to pull again, and so would show stale
    // diagnostics after a download. Push to them instead.
    const wouldGoStale =
      !capabilities.workspace?.diagnostics?.refreshSupport && /neovim|eglot/i.test(clientInfo?.name ?? "");
    this.pullsDiagnostics = this.text.diagnostic !== undefined && !wouldGoStale;
  }

  /** Returns Markdown unchanged if `formats` includes it, and otherwise converts it to plain text. */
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
