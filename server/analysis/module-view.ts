import type { CancellationToken, Position, Range, TextDocumentIdentifier } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { JsonObject } from "../../shared/base/json.ts";
import { isJavaScript } from "../../shared/base/media-type.ts";
import { memo } from "../../shared/base/memo.ts";
import type { ResolvedImport } from "../../shared/graph/graph.ts";
import type { Module } from "../../shared/modules/module.ts";
import type { Project } from "../../shared/workspace/project.ts";
import type { EngineResponse, Method, Params } from "../engine/engine.ts";
import { rangeIn, textDocumentOf } from "../text/ranges.ts";
import { uriOfFile } from "../text/uris.ts";
import type { Analysis } from "./analysis.ts";
import type { OpenDocument } from "./documents.ts";
import { Presenter } from "./presenter.ts";

const documents = new WeakMap<Module, TextDocument>();

/** The module that a request is about, together with the project in which the request is handled. */
export class ModuleView {
  #presenter: Presenter | undefined;

  constructor(
    readonly analysis: Analysis,
    readonly project: Project,
    readonly module: Module,
  ) {}

  /** Returns undefined if urlsense does not handle the file, or cannot load it as a script. */
  static of(analysis: Analysis, file: string): ModuleView | undefined {
    const found = analysis.findModule(file);
    return found && new ModuleView(analysis, found.project, found.module);
  }

  static allIn(analysis: Analysis, document: OpenDocument): ModuleView[] {
    return analysis.findModules(document).map(({ project, module }) => new ModuleView(analysis, project, module));
  }

  /** Identifies the module in requests to the engine. */
  get textDocument(): TextDocumentIdentifier {
    return { uri: uriOfFile(this.module.file) };
  }

  /** Whether the module is the user's own source, and not a dependency or the output of a user's compiler. */
  get isEditable(): boolean {
    return this.module.origin === "local" && !this.module.compiledFrom;
  }

  get resolvedImports(): ResolvedImport[] {
    return this.project.graph.nodes.get(this.module.file)?.resolvedImports ?? [];
  }

  get preferences(): JsonObject {
    return this.analysis.preferences[isJavaScript(this.module.mediaType) ? "javascript" : "typescript"];
  }

  get presenter(): Presenter {
    return (this.#presenter ??= new Presenter(this.analysis, this.project, this.module));
  }

  /** Returns TypeScript's response, whose URIs, paths and specifiers are not yet translated for the editor. */
  askEngine<M extends Method>(
    method: M,
    params: Omit<Params<M>, "textDocument">,
    token?: CancellationToken,
  ): Promise<EngineResponse<M>> {
    // Progress tokens belong to the client's connection, so they are not passed on to the engine.
    const own = { ...params, textDocument: this.textDocument, workDoneToken: undefined, partialResultToken: undefined };
    return this.analysis.programs.ask(this.project, method, own as Params<M>, this.preferences, token);
  }

  /** Returns the engine's response with its URIs and paths translated for the editor. See `Presenter`. */
  async ask<M extends Method>(
    method: M,
    params: Omit<Params<M>, "textDocument">,
    token?: CancellationToken,
  ): Promise<EngineResponse<M>> {
    return this.presenter.present(await this.askEngine(method, params, token));
  }

  offsetAt(position: Position): number {
    return documentOf(this.module).offsetAt(position);
  }

  rangeOf(span: { start: number; end: number }): Range {
    return rangeIn(documentOf(this.module), span);
  }

  /** Returns the import whose specifier or types directive is at a position. The quotes are part of the specifier. */
  importAt(position: Position): ResolvedImport | undefined {
    const offset = this.offsetAt(position);
    const contains = (span?: { start: number; end: number }) =>
      span !== undefined && span.end > 0 && span.start - 1 <= offset && offset <= span.end;
    return this.resolvedImports.find(
      (resolved) => resolved.import.kind !== "lib" && (contains(resolved.import) || contains(resolved.import.types)),
    );
  }
}

export function documentOf(module: Module): TextDocument {
  return memo(documents, module, () => textDocumentOf(module.text));
}
