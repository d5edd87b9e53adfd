import type { CodeAction, CodeActionContext, CodeActionParams } from "vscode-languageserver";
import { describeError } from "../../shared/base/problem.ts";
import type { Settings } from "../../shared/protocol/settings.ts";
import type { Log } from "../base/log.ts";
import { fileOfUri } from "../text/uris.ts";
import { ClassicEngine } from "./classic/engine.ts";
import {
  AUTOMATIC,
  type Engine,
  EngineDied,
  type EngineRequest,
  type EngineResponse,
  INVOKED,
  type Method,
  wantsKind,
} from "./engine.ts";
import { LazyClassicEngine } from "./lazy-classic-engine.ts";
import { findNativeBinary } from "./native/binary.ts";
import { NativeEngine } from "./native/engine.ts";
import { mayHaveFalsePositive } from "./native/false-positives.ts";
import { quickList } from "./quick-list.ts";

const DEATHS_TOLERATED = 3;
const DEATH_MEMORY_MS = 5 * 60_000;
const CLASSIC_IDLE_MS = 2 * 60_000;
/**
 * The classic engine that lists fixes quickly (see quick-list.ts) loads only a file and a few of its imports. It uses
 * little memory, so it may stay idle for longer.
 */
const QUICK_LIST_IDLE_MS = 15 * 60_000;

/**
 * Chooses the engine and restarts it when it dies. While the native engine is in use, requests that only the classic
 * engine can handle go to a lazily started classic engine.
 */
export class EngineSupervisor implements Engine {
  #engine: Engine;
  readonly #classic: LazyClassicEngine;
  readonly #quickListEngine: LazyClassicEngine;
  #deaths: number[] = [];
  #isDisposed = false;

  /** `onFallback` is called at most once, when the supervisor gives up on the native engine and switches to classic. */
  constructor(
    readonly choice: Settings["engine"],
    private readonly state: string,
    private readonly log: Log,
    private readonly onFallback: (message: string) => void,
    /**
     * Identifies the workspace. The next native engine that starts with the same key reuses this engine's copies of
     * remote modules and packages.
     */
    private readonly cacheKey?: string,
  ) {
    this.#classic = new LazyClassicEngine(state, log, CLASSIC_IDLE_MS);
    this.#quickListEngine = new LazyClassicEngine(state, log, QUICK_LIST_IDLE_MS);
    this.#engine = choice === "classic" ? new ClassicEngine(state, log) : this.#startNative();
  }

  get name(): Engine["name"] {
    return this.#engine.name;
  }

  async ask<M extends Method>(request: EngineRequest<M>): Promise<EngineResponse<M>> {
    for (let attempt = 0; ; attempt++) {
      const engine = this.#engine;
      try {
        return await (engine instanceof NativeEngine ? this.#askNative(engine, request) : engine.ask(request));
      } catch (error) {
        if (!(error instanceof EngineDied) || this.#isDisposed) throw error;
        if (engine === this.#engine) this.#replace(error);
        if (attempt === (engine.name === "native" ? DEATHS_TOLERATED : 1)) throw error;
      }
    }
  }

  async warmUp(request: EngineRequest): Promise<void> {
    await this.#engine.warmUp?.(request);
  }

  retain(ids: Set<string>): void {
    this.#engine.retain(ids);
    this.#classic.retain(ids);
  }

  dispose(): void {
    this.#isDisposed = true;
    this.#engine.dispose();
    this.#stopClassicEngines();
  }

  #startNative(): Engine {
    const binary = findNativeBinary();
    if (binary) return new NativeEngine(binary, this.state, this.log, this.#deaths.length ? undefined : this.cacheKey);
    return this.#fallBack(`it has no binary for ${process.platform}-${process.arch} in this installation`);
  }

  #replace(cause: EngineDied): void {
    const dead = this.#engine;
    dead.dispose();
    this.log.warn(`The ${dead.name} engine ended: ${cause.message}`);
    this.#deaths = [...this.#deaths.filter((time) => Date.now() - time < DEATH_MEMORY_MS), Date.now()];
    if (dead.name === "classic") this.#engine = new ClassicEngine(this.state, this.log);
    else
      this.#engine =
        this.#deaths.length < DEATHS_TOLERATED ? this.#startNative() : this.#fallBack(describeError(cause));
  }

  #fallBack(reason: string): Engine {
    this.#stopClassicEngines();
    this.onFallback(
      `TypeScript 7 (the native engine) cannot run (${reason}), so urlsense uses the slower classic engine.`,
    );
    return new ClassicEngine(this.state, this.log);
  }

  async #askNative<M extends Method>(native: NativeEngine, request: EngineRequest<M>): Promise<EngineResponse<M>> {
    // The native engine's actions come with their edits, so an action that needs resolving is the classic engine's.
    if (request.method === "codeAction/resolve") return this.#classic.ask(request);
    if (request.method === "textDocument/diagnostic")
      return this.#diagnose(native, request as EngineRequest<"textDocument/diagnostic">);
    if (request.method !== "textDocument/codeAction") return native.ask(request);
    return this.#listActions(native, request as EngineRequest<"textDocument/codeAction">) as Promise<EngineResponse<M>>;
  }

  async #diagnose(
    native: NativeEngine,
    request: EngineRequest<"textDocument/diagnostic">,
  ): Promise<EngineResponse<"textDocument/diagnostic">> {
    const report = await native.ask(request);
    const file = fileOfUri(request.params.textDocument.uri);
    return mayHaveFalsePositive(request.program, file, report?.items ?? []) ? this.#classic.ask(request) : report;
  }

  async #listActions(
    native: NativeEngine,
    actionRequest: EngineRequest<"textDocument/codeAction">,
  ): Promise<CodeAction[] | null> {
    const { context } = actionRequest.params;
    if (isForClassicAlone(actionRequest.params, native.hasAliases(actionRequest)))
      return this.#classic.ask(actionRequest);
    const isLoaded = this.#classic.hasLoaded(actionRequest.program.id);
    const listQuickly = (asked: typeof actionRequest) =>
      quickList(
        asked,
        (each) => this.#quickListEngine.ask(each),
        (each) => native.ask(each),
      );
    if (context.triggerKind === AUTOMATIC) {
      // If the cursor is on an error, the user may be about to request fixes, so start the engine that lists them.
      const isError = context.diagnostics.some(({ severity }) => severity === 1);
      if (isError && !isLoaded && !this.#quickListEngine.isRunning) this.#prepare(actionRequest, listQuickly);
      return native.ask(actionRequest);
    }
    const wantsFixes = wantsKind(context.only, "quickfix") && context.diagnostics.length > 0;
    if (!wantsFixes && !wantsKind(context.only, "refactor")) return native.ask(actionRequest);
    const listed = isLoaded ? undefined : await listQuickly(actionRequest);
    if (!listed) return this.#classic.ask(actionRequest);
    // An action without an edit needs the whole project in the classic engine when the user chooses it. Start loading
    // the project, but only after the list of actions has been sent, so that the menu opens at once.
    if (listed.some(({ edit }) => !edit))
      setTimeout(() => this.#prepare(actionRequest, (each) => this.#classic.ask(each)), 50).unref();
    return listed;
  }

  /**
   * Warms up an engine with a request that the user is likely to make, so that it loads the program and V8 compiles its
   * code in advance.
   */
  #prepare(
    actionRequest: EngineRequest<"textDocument/codeAction">,
    ask: (likely: typeof actionRequest) => Promise<unknown>,
  ): void {
    const context: CodeActionContext = {
      ...actionRequest.params.context,
      only: ["quickfix", "refactor", "source"],
      triggerKind: INVOKED,
    };
    if (this.#isDisposed) return;
    ask({ ...actionRequest, params: { ...actionRequest.params, context }, token: undefined }).catch((error) => {
      if (!this.#isDisposed) this.log.info(`Preparing the classic engine failed: ${describeError(error)}`);
    });
  }

  #stopClassicEngines(): void {
    this.#classic.stop();
    this.#quickListEngine.stop();
  }
}

/** Whether the request asks specifically for a source action that the native engine lacks or gets wrong. */
function isForClassicAlone({ context: { only, triggerKind } }: CodeActionParams, hasAliases: boolean): boolean {
  if (!only || wantsKind(only, "refactor")) return false;
  // In the mirror, some of the file's specifiers are replaced with made-up aliases (see native/plan.ts). The native
  // engine would sort the imports by those, instead of by the real specifiers.
  const sortsAliases =
    hasAliases && (wantsKind(only, "source.organizeImports") || wantsKind(only, "source.sortImports"));
  return (
    sortsAliases ||
    wantsKind(only, "source.addMissingImports") ||
    (triggerKind !== AUTOMATIC && wantsKind(only, "source.fixAll"))
  );
}
