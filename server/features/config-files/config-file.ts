import { getLanguageService, type JSONDocument, type LanguageService } from "vscode-json-languageservice";
import type * as lsp from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { memo } from "../../../shared/base/memo.ts";
import { printable } from "../../../shared/base/problem.ts";
import { SOURCE } from "../../analysis/diagnostics.ts";
import type { WorkspaceEditBuilder } from "../../edits/workspace-edit-builder.ts";
import { wantsKind } from "../../engine/engine.ts";
import { rangeIn } from "../../text/ranges.ts";
import type { Client } from "../client.ts";
import { DENO_SCHEMA, IMPORT_MAP_SCHEMA } from "./schema.ts";
import { unknownKeys } from "./unknown-keys.ts";

const SCHEMAS = { deno: DENO_SCHEMA, importMap: IMPORT_MAP_SCHEMA };
type Kind = keyof typeof SCHEMAS;

const WARNING = 2;
const PLAIN_TEXT = 1;
const services = new Map<Kind, LanguageService>();

/** Provides completion, hover, diagnostics and fixes for an open `deno.json` or import map, from its JSON schema. */
export class ConfigFile {
  readonly #service: LanguageService;
  readonly #document: TextDocument;
  readonly #json: JSONDocument;

  constructor(
    private readonly client: Client,
    private readonly file: string,
    private readonly text: TextDocument,
    private readonly kind: Kind,
  ) {
    this.#service = memo(services, kind, () => {
      // Return our schema whatever a file's own `$schema` says, so that no host is contacted.
      const service = getLanguageService({ schemaRequestService: async () => JSON.stringify(SCHEMAS[kind]) });
      service.configure({ allowComments: true, schemas: [{ uri: "urlsense:schema", fileMatch: ["*"] }] });
      return service;
    });
    this.#document = TextDocument.create("file:///config.json", "jsonc", 0, text.getText().replace(/^\ufeff/, " "));
    this.#json = this.#service.parseJSONDocument(this.#document);
  }

  async completion(position: lsp.Position): Promise<lsp.CompletionList | undefined> {
    const list = await this.#service.doComplete(this.#document, position, this.#json);
    const hasSnippets = this.client.text.completion?.completionItem?.snippetSupport;
    for (const item of list?.items ?? []) {
      // Drop the item's command, which exists only in VS Code.
      delete item.command;
      if (hasSnippets || !item.textEdit) continue;
      item.textEdit.newText = withoutPlaceholders(item.textEdit.newText);
      Object.assign(item, { insertText: undefined, insertTextFormat: PLAIN_TEXT });
    }
    return list ?? undefined;
  }

  async hover(position: lsp.Position): Promise<lsp.Hover | undefined> {
    const found = await this.#service.doHover(this.#document, position, this.#json);
    const value = [found?.contents ?? []].flat().join("\n\n");
    return value ? { range: found!.range, contents: { kind: "markdown", value } } : undefined;
  }

  /**
   * Returns the warnings from validating the file against its schema. A warning is dropped if one of the `known`
   * diagnostics, which are more precise, already covers its position.
   */
  async diagnostics(known: lsp.Diagnostic[]): Promise<lsp.Diagnostic[]> {
    const settings = { comments: "ignore", trailingCommas: "ignore", schemaValidation: "warning" } as const;
    const ofValues = await this.#service.doValidation(this.#document, this.#json, settings, SCHEMAS[this.kind]);
    const isTaken = ({ start, end }: lsp.Range) =>
      known.some(({ range }) => range.start.line === start.line && range.start.character <= end.character);
    return [
      ...ofValues.filter(({ severity, range }) => severity === WARNING && !isTaken(range)),
      ...unknownKeys(this.#json.root, SCHEMAS[this.kind]).map((key) => ({
        ...key,
        range: rangeIn(this.#document, key),
      })),
    ].map(({ range, message }) => ({
      range,
      severity: WARNING,
      code: "invalid-config",
      source: SOURCE,
      message: printable(String(message)),
    }));
  }

  fixes(editBuilder: WorkspaceEditBuilder, { range, context }: lsp.CodeActionParams): lsp.CodeAction[] {
    const keys = wantsKind(context.only, "quickfix") ? unknownKeys(this.#json.root, SCHEMAS[this.kind]) : [];
    return keys.flatMap(({ start, end, meant }) => {
      const { line } = this.#document.positionAt(start);
      if (!meant || line < range.start.line || line > range.end.line) return [];
      const changes = [{ start, end, text: JSON.stringify(meant) }];
      const edit = editBuilder.workspaceEdit([{ file: this.file, before: this.text.getText(), changes }]);
      const diagnostics = context.diagnostics.filter((each) => this.#document.offsetAt(each.range.start) === start);
      return [{ title: `Change to "${meant}"`, kind: "quickfix", diagnostics, edit }];
    });
  }
}

function withoutPlaceholders(snippet: string): string {
  return snippet.replace(/\\([$}\\])|\$\d+|\$\{\d+:?((?:\\.|[^}])*)\}/g, (_, escaped, given) => escaped ?? given ?? "");
}
