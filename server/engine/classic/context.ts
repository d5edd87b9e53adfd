import type TS from "typescript";
import type * as lsp from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { JsonObject } from "../../../shared/base/json.ts";
import { memo } from "../../../shared/base/memo.ts";
import { slashed } from "../../../shared/files/paths.ts";
import { describeCrash } from "../../base/log.ts";
import { fileOfUri, uriOfFile } from "../../text/uris.ts";
import type { ProgramService } from "./service.ts";
import { ts } from "./typescript.ts";

/** Thrown when TypeScript declines a request. The message is shown to the user. */
export class Refusal extends Error {}

/**
 * Everything that a feature needs for one request: the language service, and conversions between its types and LSP's.
 */
export class Context {
  readonly language: TS.LanguageService;
  readonly preferences: TS.UserPreferences;
  readonly format: TS.FormatCodeSettings;
  readonly #program: TS.Program;
  readonly #documents = new Map<string, TextDocument>();

  constructor(
    readonly service: ProgramService,
    preferences: JsonObject,
    private readonly warn: (message: string) => void,
  ) {
    this.language = service.language;
    this.#program = service.program();
    this.preferences = preferences;
    this.format = { ...ts.getDefaultFormatCodeSettings("\n"), ...preferences };
  }

  /**
   * Computes one part of a list of actions. If TypeScript crashes, logs the error and returns no items, so that the
   * other parts are still offered.
   */
  guarded<Item>(name: string, make: () => Item[]): Item[] {
    try {
      return make();
    } catch (error) {
      if (error instanceof ts.OperationCanceledException) throw error;
      this.warn(`TypeScript could not compute ${name}: ${describeCrash(error)}`);
      return [];
    }
  }

  /** Returns the format settings for code that is inserted into `file`, with the indentation that the file uses. */
  formatFor(file: string): TS.FormatCodeSettings {
    const indent = /[{([]\r?\n(\t| {2,8})[^\s*]/.exec(this.document(file).getText())?.[1] ?? "  ";
    const size = indent === "\t" ? 4 : indent.length;
    return { ...this.format, indentSize: size, tabSize: size, convertTabsToSpaces: indent !== "\t" };
  }

  file({ uri }: lsp.TextDocumentIdentifier): string {
    return slashed(fileOfUri(uri));
  }

  at({ textDocument, position }: lsp.TextDocumentPositionParams): [file: string, offset: number] {
    const file = this.file(textDocument);
    return [file, this.document(file).offsetAt(position)];
  }

  offsets(file: string, { start, end }: lsp.Range): TS.TextRange {
    return { pos: this.document(file).offsetAt(start), end: this.document(file).offsetAt(end) };
  }

  span(file: string, range?: lsp.Range): TS.TextSpan {
    const { pos, end } = range ? this.offsets(file, range) : { pos: 0, end: this.document(file).getText().length };
    return { start: pos, length: end - pos };
  }

  range(file: string, { start, length }: TS.TextSpan): lsp.Range {
    const document = this.document(file);
    return { start: document.positionAt(start), end: document.positionAt(start + length) };
  }

  location({ fileName, textSpan }: TS.DocumentSpan): lsp.Location {
    return { uri: uriOfFile(fileName), range: this.range(fileName, textSpan) };
  }

  edits(file: string, changes: readonly TS.TextChange[]): lsp.TextEdit[] {
    return changes.map(({ span, newText }) => ({ range: this.range(file, span), newText }));
  }

  workspaceEdit(changes: readonly TS.FileTextChanges[]): lsp.WorkspaceEdit {
    const documentChanges = changes.flatMap(({ fileName, textChanges, isNewFile }) => {
      const uri = uriOfFile(fileName);
      const edit = { textDocument: { uri, version: null }, edits: this.edits(fileName, textChanges) };
      return isNewFile ? [{ kind: "create" as const, uri }, edit] : [edit];
    });
    return { documentChanges };
  }

  /**
   * Returns a document for converting offsets and positions. TypeScript's own line map cannot be used, because it also
   * ends lines at U+2028 and U+2029, and LSP does not.
   */
  document(file: string): TextDocument {
    return memo(this.#documents, file, () =>
      TextDocument.create(file, "", 0, this.#program.getSourceFile(file)?.text ?? ""),
    );
  }
}
