import path from "node:path";
import type { Position, TextEdit, WorkspaceEdit } from "vscode-languageserver";
import { slashed, urlOfPath } from "../../shared/files/paths.ts";
import { type Module, sourceOf } from "../../shared/graph/module.ts";
import { unescape } from "../../shared/graph/scan-reader.ts";
import type { JsonObject } from "../../shared/json.ts";
import { memo } from "../../shared/memo.ts";
import type { Project } from "../../shared/project.ts";
import { releaseName } from "../../shared/resolve/npm-packages.ts";
import { runtimeCandidates, typedCandidates } from "../../shared/resolve/package-entry.ts";
import type { Referrer } from "../../shared/resolve/resolution.ts";
import { withoutCredentials } from "../../shared/url.ts";
import { fileOf, translate } from "../engine/translate.ts";
import type { Analysis } from "./analysis.ts";

const PATH = String.raw`(?:\.\.?|[A-Za-z]:)?/`;
const QUOTED_PATH = new RegExp(`"(${PATH}[^"\\n]*)"|'(${PATH}[^'"\\n]*)'`, "g");
const IS_PATH = new RegExp(`^(${PATH}|\\.\\.?$)`);
const SPECIFIER_IN_CODE = /(\b(?:from|import|require)\s*\(?\s*)(["'])((?:(?!\2).)*)\2/g;
const INSERTED = new Set(["newText", "insertText", "filterText"]);

/** Turns an engine's answer into the client's terms: its URIs, and URLs and specifiers in place of our paths. */
export class Presenter {
  readonly #uris = new Map<string, string>();
  readonly #specifiers = new Map<string, string | undefined>();

  constructor(
    private readonly analysis: Analysis,
    private readonly project: Project,
    private readonly module: Module,
    private readonly preferences: JsonObject,
  ) {}

  present<Answer>(answer: Answer): Answer {
    return translate(answer, {
      uri: (uri) => memo(this.#uris, uri, () => this.uriOf(fileOf(uri))),
      text: (text, key) => (INSERTED.has(key) ? text : this.text(text)),
    });
  }

  /** A URI that an editor can open. A remote module's readable copy is written now. */
  uriOf(file: string): string {
    const module = this.project.graph.nodes.get(file)?.module;
    return module ? this.uriOfModule(module) : this.analysis.documents.uriOf(file);
  }

  uriOfModule(module: Module): string {
    const shown = sourceOf(module);
    this.analysis.materialize(shown);
    return this.analysis.documents.uriOf(shown.file);
  }

  text(text: string): string {
    if (!text.includes("/")) return text;
    const named = text.replace(QUOTED_PATH, (quoted, double?: string, single?: string) => {
      const module = this.#moduleAt(double ?? single!, this.module.file);
      const name = module && this.#nameOf(module, double ?? single!);
      return name === undefined ? quoted : quoted[0] + name + quoted[0];
    });
    // What is left are paths that TypeScript has cut short, or not put in quotes.
    const { copies, folders } = this.analysis.workspace.sources;
    return withoutCredentials(
      named.replaceAll(`${slashed(copies.folder)}/`, "").replaceAll(slashed(folders.state), "…"),
    );
  }

  /** The specifier that runs, for one that an engine wrote. Undefined if there is none: an inner file of a package. */
  specifier(written: string, inFile = this.module.file): string | undefined {
    return memo(this.#specifiers, `${inFile}\n${written}`, () => {
      const { graph, specifiers } = this.project;
      const node = graph.nodes.get(inFile);
      if (node?.links.some((link) => link.import.specifier === written)) return written;
      const file = IS_PATH.test(written)
        ? (this.#moduleAt(written, inFile)?.file ?? specifiers.named.get(written))
        : specifiers.named.get(written);
      if (file === undefined) return written;
      const referrer: Referrer = node?.module ?? { ...this.module, file: inFile, url: urlOfPath(inFile) };
      return specifiers.choose(file, referrer, this.preferences.urlsensePrefersRelative === true);
    });
  }

  /** Code with specifiers that run, or undefined if one of them cannot be written. */
  code(text: string, inFile = this.module.file, created: string[] = []): string | undefined {
    let isComplete = true;
    const result = text.replace(SPECIFIER_IN_CODE, (_, lead: string, quote: string, written: string) => {
      const specifier = this.#specifierOfNewFile(written, inFile, created) ?? this.specifier(written, inFile);
      isComplete &&= specifier !== undefined;
      return lead + quote + specifier + quote;
    });
    return isComplete ? result : undefined;
  }

  /** Undefined if the edit would change a file that is not the user's, or import one that should not be. */
  edit({ changes = {}, documentChanges = [] }: WorkspaceEdit): FileEdits[] | undefined {
    const created = documentChanges.flatMap((change) =>
      "kind" in change && change.kind === "create" ? [fileOf(change.uri)] : [],
    );
    const listed = documentChanges.flatMap((change) =>
      "edits" in change ? [[change.textDocument.uri, change.edits as TextEdit[]] as const] : [],
    );
    const result: FileEdits[] = [];
    for (const [uri, edits] of [...Object.entries(changes), ...listed]) {
      const file = fileOf(uri);
      const module = this.project.graph.nodes.get(file)?.module;
      if (!created.includes(file) && (module?.origin !== "local" || module.compiledFrom)) return undefined;
      const written = this.textEdits(edits, file, created);
      if (!written) return undefined;
      result.push({
        uri: this.analysis.documents.uriOf(file),
        edits: written,
        isNew: created.includes(file),
      });
    }
    return result;
  }

  /** Edits of one file with specifiers that run, or undefined if one of them cannot be written. */
  textEdits(edits: TextEdit[], file = this.module.file, created: string[] = []): TextEdit[] | undefined {
    const written = edits.map(({ range, newText }) => ({ range, newText: this.code(newText, file, created) }));
    if (!written.every((edit): edit is TextEdit => edit.newText !== undefined)) return undefined;
    const top = this.analysis.documents.startOfInlineScript(file);
    const isAbove = ({ line, character }: Position) => top && (line - top.line || character - top.character) < 0;
    // TypeScript puts a first import at the top of the file, which for an inline script is outside its element.
    return written.map(({ range: { start, end }, newText }) =>
      isAbove(start)
        ? { range: { start: top!, end: isAbove(end) ? top! : end }, newText: newText && `\n${newText.trimEnd()}` }
        : { range: { start, end }, newText },
    );
  }

  #specifierOfNewFile(written: string, inFile: string, created: string[]): string | undefined {
    if (!IS_PATH.test(written) || this.project.scope.kind === "node") return undefined;
    const file = candidates(written, inFile).find((candidate) => created.includes(candidate));
    return file && written.replace(/[^/]*$/, path.basename(file));
  }

  #nameOf(module: Module, written: string): string | undefined {
    if (module.compiledFrom) return module.origin === "local" ? slashed(module.compiledFrom.source.file) : module.url;
    if (module.origin === "local") {
      const document = this.analysis.documents.holding(module.file);
      return document && !document.uri.startsWith("file:") ? document.uri : undefined;
    }
    const usual = this.project.specifiers.importable.get(module.file);
    if (module.origin === "generated") return usual ?? path.basename(module.file, ".d.ts");
    const isAsWritten = this.project.graph.nodes
      .get(this.module.file)
      ?.links.some((link) => link.import.specifier === written);
    if (isAsWritten) return undefined;
    const owner = this.project.resolver.locator.npm.packageOf(module);
    return usual ?? (owner ? `${releaseName(owner)}/${slashed(path.relative(owner.folder, module.file))}` : module.url);
  }

  #moduleAt(written: string, inFile: string): Module | undefined {
    const { nodes } = this.project.graph;
    return nodes.get(candidates(written, inFile).find((candidate) => nodes.has(candidate)) ?? "")?.module;
  }
}

export interface FileEdits {
  uri: string;
  edits: TextEdit[];
  isNew?: boolean;
}

/** TypeScript may leave out a file's extension, write `.js` for `.ts`, or escape an accented letter. */
function candidates(written: string, inFile: string): string[] {
  const file = slashed(path.resolve(path.dirname(inFile), unescape(written)));
  const others = [".mts", ".cts", ".d.mts", ".d.cts"].map((extension) => file + extension);
  return [file, ...typedCandidates(file), ...others, ...runtimeCandidates(file)].map((candidate) =>
    path.normalize(candidate),
  );
}
