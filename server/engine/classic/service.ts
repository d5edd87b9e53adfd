import { basename, dirname } from "node:path";
import type TS from "typescript";
import { readFolder } from "../../../shared/files/read.ts";
import { applyResolution } from "../../plugin/resolution.ts";
import { changeBetween } from "../../text/text-changes.ts";
import type { FileUpdate, ProgramUpdate } from "./messages.ts";
import { ts } from "./typescript.ts";

/**
 * The cache in which tsserver keeps all modules' exports between completions. It is not public API, but our TypeScript
 * version is pinned.
 */
interface ExportInfoMap {
  clear(): void;
  releaseSymbols(): void;
}
const internal = ts as unknown as { createCacheableExportInfoMap(host: object): ExportInfoMap };

const registry = ts.createDocumentRegistry(ts.sys.useCaseSensitiveFileNames);
const globals = new Map<string, string>();
let versions = 0;

/**
 * Reads and caches a file that declares globals, such as TypeScript's `lib.*.d.ts` or Deno's types. TypeScript asks for
 * each file's text after every edit, and these files never change.
 */
function readGlobals(file: string): string | undefined {
  const text = globals.get(file) ?? (file.endsWith(".d.ts") ? ts.sys.readFile(file) : undefined);
  if (text !== undefined) globals.set(file, text);
  return text;
}

function existsInAnyCase(file: string): boolean {
  const wanted = basename(file).toLowerCase();
  return readFolder(dirname(file)).some((entry) => !entry.isDirectory() && entry.name.toLowerCase() === wanted);
}

/**
 * The language service of one program, which resolves imports through the same hooks as the tsserver plugin. Its
 * modules come from `update`, and not from the disk.
 */
export class ProgramService {
  readonly language: TS.LanguageService;
  readonly #files = new Map<string, FileUpdate & { version: string }>();
  readonly #exports: ExportInfoMap;
  #options: TS.CompilerOptions = {};
  #roots: string[] = [];
  #importable = new Map<string, string>();
  #manifests = new Map<string, string>();
  #version = 0;
  /** Files whose imports TypeScript must resolve again, even if their text is unchanged. */
  readonly #invalidated = new Set<string>();
  #lastEdited: string | undefined;
  #program: TS.Program | undefined;

  constructor(isCancellationRequested: () => boolean) {
    const readFile = (file: string) => this.#files.get(file)?.text ?? this.#manifests.get(file) ?? readGlobals(file);
    this.#exports = internal.createCacheableExportInfoMap({
      getCurrentProgram: () => this.#program,
      getPackageJsonAutoImportProvider: () => undefined,
      getGlobalTypingsCacheLocation: () => undefined,
    });
    const host: TS.LanguageServiceHost & Record<string, unknown> = {
      getCompilationSettings: () => this.#options,
      getScriptFileNames: () => this.#roots,
      getProjectVersion: () => String(this.#version),
      getScriptVersion: (file) => this.#files.get(file)?.version ?? "0",
      getScriptSnapshot(file) {
        const text = readFile(file);
        return text === undefined ? undefined : new ScriptSnapshot(text);
      },
      getCurrentDirectory: () => "/",
      getDefaultLibFileName: (options) => ts.getDefaultLibFilePath(options),
      getCancellationToken: () => ({ isCancellationRequested }),
      useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
      // Look on the disk too: "Move to a new file" uses this to choose a name, and must not choose that of an existing
      // file, even one that differs in letter case.
      fileExists: (file) =>
        this.#files.has(file) ||
        this.#manifests.has(file) ||
        globals.has(file) ||
        (!file.endsWith(".json") && existsInAnyCase(file)),
      readFile,
      hasInvalidatedResolutions: (path: string) => this.#invalidated.has(this.#fileNameOf(path)),
      getCachedExportInfoMap: () => this.#exports,
    };
    applyResolution(
      ts,
      host,
      {
        target: (specifier, containingFile) => {
          const file = this.#files.get(containingFile);
          return file && (file.targets.get(specifier) ?? null);
        },
        importSpecifier: (file) => (this.#files.get(file)?.isOwn ? undefined : (this.#importable.get(file) ?? null)),
      },
      (path) => this.#fileNameOf(path),
    );
    this.language = ts.createLanguageService(host, registry);
  }

  update({ files, structure }: ProgramUpdate): void {
    if (!files.length && !structure) return;
    this.#version++;
    for (const update of files) {
      const before = this.#files.get(update.file);
      this.#files.set(update.file, {
        ...update,
        version: before?.text === update.text ? before.version : String(++versions),
      });
      if (structure) this.#invalidated.add(update.file);
      // The export cache is built for the file being edited and omits that file's exports, so it stays valid only while
      // the same file changes.
      if (update.file !== this.#lastEdited) this.#exports.clear();
      this.#lastEdited = update.file;
    }
    this.#exports.releaseSymbols();
    if (!structure) return;
    this.#exports.clear();
    const roots = new Set(structure.roots);
    for (const file of this.#files.keys()) if (!roots.has(file)) this.#files.delete(file);
    this.#options = ts.convertCompilerOptionsFromJson(structure.compilerOptions, "/").options;
    this.#roots = [...structure.globals, ...structure.roots];
    this.#importable = structure.importable;
    // A file whose module format has changed must be parsed again, even though its text is the same.
    for (const [name, file] of structure.manifests.size ? this.#files : []) {
      const manifest = `${dirname(name)}/package.json`;
      if (this.#manifests.get(manifest) === structure.manifests.get(manifest)) continue;
      file.version = String(++versions);
      this.#invalidated.add(name);
    }
    this.#manifests = structure.manifests;
  }

  has(file: string): boolean {
    return this.#files.has(file);
  }

  isOwn(file: string): boolean {
    return this.#files.get(file)?.isOwn ?? false;
  }

  /**
   * Clears the emit flags that computing an edit leaves on the source files' nodes. TypeScript marks those nodes to be
   * printed without comments, so the next edit would otherwise lose the comments.
   */
  clearEmitFlags(): void {
    for (const file of this.#program?.getSourceFiles() ?? []) ts.disposeEmitNodes(file);
  }

  /** Brings the program up to date and returns it. */
  program(): TS.Program {
    this.#program = this.language.getProgram()!;
    this.#invalidated.clear();
    return this.#program;
  }

  /**
   * Records the file in which completion is requested. The export cache is valid for one file only, so it is cleared
   * when the file differs from the last.
   */
  focus(file: string): void {
    if (file !== this.#lastEdited) this.#exports.clear();
    this.#lastEdited = file;
  }

  #fileNameOf(path: string): string {
    return this.#program?.getSourceFileByPath(path as TS.Path)?.fileName ?? path;
  }
}

/** A script snapshot that reports which part of the text has changed, so that TypeScript reparses only that part. */
class ScriptSnapshot implements TS.IScriptSnapshot {
  constructor(private readonly text: string) {}

  getText(start: number, end: number): string {
    return this.text.slice(start, end);
  }

  getLength(): number {
    return this.text.length;
  }

  getChangeRange(old: TS.IScriptSnapshot): TS.TextChangeRange {
    const { start, end, text } = changeBetween(old.getText(0, old.getLength()), this.text);
    return { span: { start, length: end - start }, newLength: text.length };
  }
}
