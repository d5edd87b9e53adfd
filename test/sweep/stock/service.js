import path from "node:path";
import ts from "typescript";
import { isFile, readText } from "../project.js";
import { isScript } from "../syntax.js";
import { lineEndOf } from "../text.js";
import { compilerOptionsOf } from "./options.js";

/** A plain `ts.LanguageService` on local files. Its only help from urlsense is the file that an import resolves to. */
export class StockService {
  #state;
  #versions = new Map();
  #onDisk = new Map();

  constructor(project) {
    this.project = project;
    this.language = ts.createLanguageService({
      getCompilationSettings: () => this.#state.options,
      getScriptFileNames: () => this.#state.roots,
      getProjectVersion: () => `${this.#state.version}`,
      getScriptVersion: (file) => this.#versionOf(file),
      getScriptSnapshot: (file) => (this.#exists(file) ? ts.ScriptSnapshot.fromString(this.text(file)) : undefined),
      getCurrentDirectory: () => project.root,
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      getNewLine: () => this.#state.lineEnd,
      useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
      fileExists: (file) => this.#exists(file),
      readFile: (file) => (this.#exists(file) ? this.text(file) : undefined),
      resolveModuleNameLiterals: (literals, file) => literals.map(({ text }) => this.#resolve(text, file)),
    });
  }

  /** Replaces the program with one whose root files are `roots`. `texts` take precedence over the files on disk. */
  load({ file, roots, texts, json }) {
    const version = (this.#state?.version ?? 0) + 1;
    const options = compilerOptionsOf(json, this.project.root);
    this.#state = { version, options, texts, lineEnd: lineEndOf(texts.get(file)) };
    this.#state.roots = roots.filter((root) => this.#exists(root));
  }

  text(file) {
    if (this.#state.texts.has(file)) return this.#state.texts.get(file);
    if (!this.#onDisk.has(file)) this.#onDisk.set(file, isFile(file) ? readText(file) : undefined);
    return this.#onDisk.get(file);
  }

  /** A file's errors, in the form of `Stage.errors`. */
  errors(file) {
    const source = this.language.getProgram().getSourceFile(file);
    if (!source) return [];
    const lines = source.text.split("\n");
    const found = [...this.language.getSyntacticDiagnostics(file), ...this.language.getSemanticDiagnostics(file)];
    return found.map(({ code, messageText, start }) => ({
      code,
      message: ts.flattenDiagnosticMessageText(messageText, "\n"),
      line: lines[source.getLineAndCharacterOfPosition(start).line]?.trim() ?? "",
    }));
  }

  #exists(file) {
    return this.text(file) !== undefined;
  }

  #versionOf(file) {
    const [text, known] = [this.text(file), this.#versions.get(file)];
    if (!known || known.text !== text) this.#versions.set(file, { text, version: `${this.#state.version}` });
    return this.#versions.get(file).version;
  }

  #resolve(specifier, file) {
    const host = { fileExists: (each) => this.#exists(each), readFile: (each) => this.text(each) };
    const plain = ts.resolveModuleName(specifier, file, this.#state.options, host);
    const target = !plain.resolvedModule && this.project.targetOf(specifier, file);
    if (!target || !isScript(target)) return plain;
    const extension = /\.d\.[mc]?ts$/.exec(target)?.[0] ?? path.extname(target);
    return { resolvedModule: { resolvedFileName: target, extension } };
  }
}
