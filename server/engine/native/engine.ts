import fs from "node:fs";
import path from "node:path";
import type { CodeAction, DocumentDiagnosticParams } from "vscode-languageserver";
import { asStrings, type JsonObject } from "../../../shared/base/json.ts";
import { memo } from "../../../shared/base/memo.ts";
import { describeError, errorCode } from "../../../shared/base/problem.ts";
import { isRunning } from "../../../shared/files/atomic.ts";
import { statePart } from "../../../shared/files/folders.ts";
import { slashed } from "../../../shared/files/paths.ts";
import { readFolder } from "../../../shared/files/read.ts";
import type { GraphNode } from "../../../shared/graph/graph.ts";
import type { Module } from "../../../shared/modules/module.ts";
import type { Log } from "../../base/log.ts";
import { fileOfUri, uriOfFile } from "../../text/uris.ts";
import {
  type Engine,
  EngineDied,
  type EngineRequest,
  type EngineResponse,
  type Method,
  SOURCE_ACTIONS,
} from "../engine.ts";
import { translate } from "../translate.ts";
import { fixDocumentation } from "./documentation.ts";
import { EMPTY_MODULE, Mirror } from "./mirror.ts";
import { HIDDEN_SPECIFIERS, MirrorNames } from "./names.ts";
import type { MirrorPlan } from "./plan.ts";
import { NativeProcess } from "./process.ts";
import { isReusableFolder, leaveReusableFolder, takeReusableFolder } from "./reusable-folder.ts";
import { SharedFolder } from "./shared-folder.ts";
import { WrittenFiles } from "./written-files.ts";

const IMPORTED_NAME = /^import\s*\{\s*(?:type\s+)?(?=\w)/m;

const USES_EXPORTS: Method[] = ["textDocument/completion", "textDocument/codeAction"];

/**
 * The requests for which TypeScript 7 returns results from every program that shares the file. `ask` drops the results
 * from the other programs.
 */
const SEARCHES: Method[] = [
  "workspace/symbol",
  "textDocument/references",
  "textDocument/implementation",
  "callHierarchy/incomingCalls",
];
type Found = { uri?: string; targetUri?: string; location?: { uri: string }; from?: { uri: string } };
const uriIn = ({ uri, targetUri, location, from }: Found): string => uri ?? targetUri ?? (location ?? from)!.uri;

/**
 * A program's remote modules and packages are kept on disk for the next start only if it has more modules than this in
 * all. A smaller program is parsed quickly anyway.
 */
const MIN_MODULES_TO_CACHE = 20;

let engines = 0;

/**
 * Runs the stock TypeScript 7 binary. It sees each program as a `Mirror`: a private folder with copies of the modules.
 */
export class NativeEngine implements Engine {
  readonly name = "native";
  readonly #child: NativeProcess;
  readonly #folder: string;
  readonly #mirrors = new Map<string, Mirror>();
  readonly #names: MirrorNames;
  readonly #sharedFolders: SharedFolder[] = [];
  readonly #warmed = new WeakSet<Module>();
  #firstPlan: MirrorPlan | undefined;
  #hasEarlyProgram = false;
  #mirrorsMade = 0;
  #indexesDropped = 0;
  #preferences: JsonObject | undefined;

  constructor(
    binary: string,
    state: string,
    private readonly log: Log,
    /**
     * Identifies the workspace. Its next engine reuses this engine's copies of remote modules and packages. Without a
     * `cacheKey`, the copies are deleted when this engine stops.
     */
    private readonly cacheKey?: string,
  ) {
    this.#folder = path.join(statePart(state, "native"), `${process.pid}-${engines++}`);
    this.#names = new MirrorNames(slashed(this.#folder));
    this.#child = new NativeProcess(binary, log, () => this.#settings());
    this.#remove(this.#folder);
    const isReused = cacheKey !== undefined && takeReusableFolder(this.#folder, cacheKey);
    this.#sharedFolders.push(new SharedFolder(`${this.#names.root}/shared0`, false, isReused));
    if (isReused) this.#parseCachedModules();
    setTimeout(() => this.#removeAbandoned(), 5000).unref();
  }

  async ask<M extends Method>(request: EngineRequest<M>): Promise<EngineResponse<M>> {
    const { program, method, params, token } = request;
    const mirror = this.#sync(request);
    const { plan } = mirror;
    const names = this.#names;
    if (USES_EXPORTS.includes(method) && mirror.takeTsconfigChange()) {
      this.#indexesDropped++;
      this.#sendSettings();
    }
    const toMirror = (uri: string) => uriOfFile(plan?.files.get(fileOfUri(uri)) ?? fileOfUri(uri));
    const fromMirror = (uri: string) => (uri.includes("urlsense-") ? uriOfFile(names.original(fileOfUri(uri))) : uri);
    const mirrored = translate(structuredClone(params), { uri: toMirror });
    const pending = this.#child.request<EngineResponse<M>>(method, mirrored, token);
    if (method === "textDocument/diagnostic") {
      const file = fileOfUri((params as DocumentDiagnosticParams).textDocument.uri);
      if (program.graph.edited.has(file)) this.#warmQueries(program.graph.nodes.get(file)!, toMirror(uriOfFile(file)));
    }
    let response = await pending;
    if (SEARCHES.includes(method) && Array.isArray(response))
      response = (response as Found[]).filter((each) => mirror.includesUri(uriIn(each))) as EngineResponse<M>;
    if (method === "textDocument/codeAction") (response as CodeAction[] | null)?.forEach(renameSourceAction);
    const isLocal = (file: string) => program.graph.nodes.get(file)?.module.origin === "local";
    return translate(response, {
      uri: fromMirror,
      text: (text, key) => (key === "value" ? fixDocumentation(names.restore(text), isLocal) : names.restore(text)),
    });
  }

  hasAliases(request: EngineRequest<"textDocument/codeAction">): boolean {
    return this.#sync(request).plan?.hasAliases(fileOfUri(request.params.textDocument.uri)) ?? false;
  }

  warmUp(request: EngineRequest): Promise<void> {
    // The first warm-up is meant to parse the globals. Skip it if `#parseCachedModules` has opened a program, because
    // that program includes them.
    if (!this.#hasEarlyProgram || this.#mirrors.size) this.ask(request).catch((error) => this.#logWarmUpFailure(error));
    return this.#child.flush();
  }

  retain(ids: Set<string>): void {
    if (this.#hasEarlyProgram)
      this.#child.notify("textDocument/didClose", { textDocument: { uri: uriOfFile(this.#earlyAnchor) } });
    this.#hasEarlyProgram = false;
    for (const [id, mirror] of this.#mirrors) {
      if (ids.has(id)) continue;
      this.#mirrors.delete(id);
      mirror.remove();
    }
  }

  dispose(): void {
    this.#child.kill();
    const { cacheKey } = this;
    if (cacheKey !== undefined && this.#firstPlan)
      this.#attempt("cached", () => this.#cacheSharedModules(cacheKey, this.#firstPlan!));
    this.#firstPlan = undefined;
    this.#remove(this.#folder);
  }

  #sync({ program, preferences }: Pick<EngineRequest, "program" | "preferences">): Mirror {
    if (preferences !== this.#preferences) {
      this.#preferences = preferences;
      this.#sendSettings();
    }
    const mirror = memo(
      this.#mirrors,
      program.id,
      () => new Mirror(`${this.#names.root}/${this.#mirrorsMade++}`, this.#child, this.#names, this.#sharedFolders),
    );
    try {
      mirror.sync(program);
      if (program.graph.nodes.size > MIN_MODULES_TO_CACHE) this.#firstPlan ??= mirror.plan;
    } catch (error) {
      if (!errorCode(error)) throw error;
      throw new EngineDied(`its folder cannot be written: ${describeError(error)}`, { cause: error });
    }
    return mirror;
  }

  get #earlyAnchor(): string {
    return `${this.#names.root}/early/urlsense-anchor.ts`;
  }

  /**
   * Opens a program of the remote modules and packages that the previous run left on disk, so that the engine has
   * already parsed them when the real programs arrive.
   */
  #parseCachedModules(): void {
    this.#hasEarlyProgram = true;
    const textDocument = {
      uri: uriOfFile(this.#earlyAnchor),
      languageId: "typescript",
      version: 1,
      text: EMPTY_MODULE,
    };
    this.#child.notify("textDocument/didOpen", { textDocument });
  }

  /** Reduces the engine's folder to the remote modules and packages of `plan`, and leaves it for the next start. */
  #cacheSharedModules(key: string, plan: MirrorPlan): void {
    const { folder, files } = this.#sharedFolders[0]!;
    for (const { name } of readFolder(this.#folder))
      if (name !== path.basename(folder)) this.#remove(path.join(this.#folder, name));
    const wanted = new Set([...plan.files.values()].filter((file) => files.texts.has(file)));
    for (const entry of fs.existsSync(folder) ? fs.readdirSync(folder, { recursive: true, withFileTypes: true }) : []) {
      const file = slashed(path.join(entry.parentPath, entry.name));
      if (entry.isFile() && !wanted.has(file)) fs.rmSync(file);
    }
    const early = new WrittenFiles();
    early.write(this.#earlyAnchor, EMPTY_MODULE);
    early.write(
      `${this.#names.root}/early/tsconfig.json`,
      plan.tsconfig(this.#earlyAnchor, (file) => wanted.has(file)),
    );
    leaveReusableFolder(this.#folder, key);
  }

  #sendSettings(): void {
    this.#child.notify("workspace/didChangeConfiguration", { settings: { "js/ts": this.#settings() } });
  }

  #settings(): JsonObject {
    // TypeScript 7 does not invalidate its export index or its cached specifiers when a tsconfig gains files or paths.
    // It does when the auto-import exclusions change. So exclude a name that matches nothing, and change that name
    // (with `#indexesDropped`) to force the invalidation.
    const nothing = `urlsense-nothing-${this.#indexesDropped}`;
    const hidden = [nothing, ...asStrings(this.#preferences?.autoImportSpecifierExcludeRegexes), ...HIDDEN_SPECIFIERS];
    return {
      unstable: {
        ...this.#preferences,
        autoImportSpecifierExcludeRegexes: hidden,
        autoImportFileExcludePatterns: [nothing],
        disableAutomaticTypeAcquisition: true,
        reportStyleChecksAsWarnings: false,
      },
    };
  }

  /**
   * Sends a hover request whose result is ignored, so that the user's next hover is fast. TypeScript 7 has one checker
   * for diagnostics and another for all other requests, and rebuilds both after an edit. This request makes it build
   * the second in parallel with the first.
   */
  #warmQueries({ module }: GraphNode, uri: string): void {
    if (this.#warmed.has(module)) return;
    this.#warmed.add(module);
    // Prefer an imported name: hovering over it also computes the exports of all modules, which later hovers need.
    const word = IMPORTED_NAME.exec(module.text) ?? /\b(?:const|let|function|class)\s+/.exec(module.text);
    const before = module.text.slice(0, word ? word.index + word[0].length : 0).split("\n");
    const position = { line: before.length - 1, character: before.at(-1)!.length };
    this.#child
      .request("textDocument/hover", { textDocument: { uri }, position })
      .catch((error) => this.#logWarmUpFailure(error));
  }

  /**
   * Logs a failed warm-up. `EngineDied` is ignored here, because the next request gets the same error and handles it.
   */
  #logWarmUpFailure(error: unknown): void {
    if (!(error instanceof EngineDied)) this.log.info(`Warming up failed: ${describeError(error)}`);
  }

  /** Removes the mirrors that were left behind by servers that were killed. */
  #removeAbandoned(): void {
    const parent = path.dirname(this.#folder);
    for (const { name } of readFolder(parent))
      if (!isReusableFolder(name) && !isRunning(parseInt(name))) this.#remove(path.join(parent, name));
  }

  #remove(folder: string): void {
    this.#attempt("removed", () => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 2 }));
  }

  #attempt(what: string, run: () => void): void {
    try {
      run();
    } catch (error) {
      this.log.warn(`A folder in ${path.dirname(this.#folder)} could not be ${what}: ${describeError(error)}`);
    }
  }
}

function renameSourceAction(action: CodeAction): void {
  const kind = action.kind?.replace(/\.ts$/, "") ?? "";
  if (kind in SOURCE_ACTIONS)
    Object.assign(action, { kind, title: SOURCE_ACTIONS[kind as keyof typeof SOURCE_ACTIONS] });
}
