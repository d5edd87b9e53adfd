import type { CodeAction, CodeActionContext, CodeActionParams } from "vscode-languageserver";
import { describeError } from "../../shared/base/problem.ts";
import type { Settings } from "../../shared/protocol/settings.ts";
import type { Log } from "../base/log.ts";
import { fileOfUri } from "../text/uris.ts";
import { ClassicEngine } from "./classic/engine.ts";
import {
  type Answer,
  AUTOMATIC,
  type Engine,
  EngineDied,
  INVOKED,
  type Method,
  type Question,
  wantsKind,
} from "./engine.ts";
import { Borrowed } from "./lazy-classic-engine.ts";
import { findNativeBinary } from "./native/binary.ts";
import { NativeEngine } from "./native/engine.ts";
import { hasDoubtfulError } from "./native/false-positives.ts";
import { quickList } from "./quick-list.ts";

const DEATHS_TOLERATED = 3;
const DEATH_MEMORY_MS = 5 * 60_000;
const BORROWED_IDLE_MS = 2 * 60_000;
/** An engine that holds only a sketch is small. */
const SKETCHING_IDLE_MS = 15 * 60_000;

/** Chooses the engine, restarts it when it dies, and lends the native one what only the classic one can do. */
export class Supervisor implements Engine {
  #engine: Engine;
  readonly #borrowed: Borrowed;
  readonly #sketching: Borrowed;
  #deaths: number[] = [];
  #isDisposed = false;

  /** `onFallback` is called at most once, when the native engine is given up. */
  constructor(
    readonly choice: Settings["engine"],
    private readonly state: string,
    private readonly log: Log,
    private readonly onFallback: (message: string) => void,
    /** With this, the engine keeps what it can for the next one that has the same. */
    private readonly keptAs?: string,
  ) {
    this.#borrowed = new Borrowed(state, log, BORROWED_IDLE_MS);
    this.#sketching = new Borrowed(state, log, SKETCHING_IDLE_MS);
    this.#engine = choice === "classic" ? new ClassicEngine(state, log) : this.#startNative();
  }

  get name(): Engine["name"] {
    return this.#engine.name;
  }

  async ask<M extends Method>(question: Question<M>): Promise<Answer<M>> {
    for (let attempt = 0; ; attempt++) {
      const engine = this.#engine;
      try {
        return await (engine instanceof NativeEngine ? this.#askNative(engine, question) : engine.ask(question));
      } catch (error) {
        if (!(error instanceof EngineDied) || this.#isDisposed) throw error;
        if (engine === this.#engine) this.#replace(error);
        if (attempt === (engine.name === "native" ? DEATHS_TOLERATED : 1)) throw error;
      }
    }
  }

  async warmUp(question: Question): Promise<void> {
    await this.#engine.warmUp?.(question);
  }

  retain(ids: Set<string>): void {
    this.#engine.retain(ids);
    this.#borrowed.retain(ids);
  }

  dispose(): void {
    this.#isDisposed = true;
    this.#engine.dispose();
    this.#giveBack();
  }

  #startNative(): Engine {
    const binary = findNativeBinary();
    if (binary) return new NativeEngine(binary, this.state, this.log, this.#deaths.length ? undefined : this.keptAs);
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
    this.#giveBack();
    this.onFallback(`The native engine cannot run (${reason}), so urlsense uses the slower classic engine.`);
    return new ClassicEngine(this.state, this.log);
  }

  async #askNative<M extends Method>(native: NativeEngine, question: Question<M>): Promise<Answer<M>> {
    // Native actions come with their edits, so one that needs resolving is a borrowed one.
    if (question.method === "codeAction/resolve") return this.#borrowed.ask(question);
    if (question.method === "textDocument/diagnostic")
      return this.#diagnose(native, question as Question<"textDocument/diagnostic">);
    if (question.method !== "textDocument/codeAction") return native.ask(question);
    return this.#listActions(native, question as Question<"textDocument/codeAction">) as Promise<Answer<M>>;
  }

  async #diagnose(
    native: NativeEngine,
    question: Question<"textDocument/diagnostic">,
  ): Promise<Answer<"textDocument/diagnostic">> {
    const report = await native.ask(question);
    const file = fileOfUri(question.params.textDocument.uri);
    return hasDoubtfulError(question.program, file, report?.items ?? []) ? this.#borrowed.ask(question) : report;
  }

  async #listActions(native: NativeEngine, request: Question<"textDocument/codeAction">): Promise<CodeAction[] | null> {
    const { context } = request.params;
    if (isForClassicAlone(request.params, native.hasAliases(request))) return this.#borrowed.ask(request);
    const isLoaded = this.#borrowed.hasLoaded(request.program.id);
    const listQuickly = (asked: typeof request) =>
      quickList(
        asked,
        (each) => this.#sketching.ask(each),
        (each) => native.ask(each),
      );
    if (context.triggerKind === AUTOMATIC) {
      // The cursor rests on an error, so a person may be about to ask.
      const isError = context.diagnostics.some(({ severity }) => severity === 1);
      if (isError && !isLoaded && !this.#sketching.isRunning) this.#prepare(request, listQuickly);
      return native.ask(request);
    }
    const wantsFixes = wantsKind(context.only, "quickfix") && context.diagnostics.length > 0;
    if (!wantsFixes && !wantsKind(context.only, "refactor")) return native.ask(request);
    const listed = isLoaded ? undefined : await listQuickly(request);
    if (!listed) return this.#borrowed.ask(request);
    // The list leaves first.
    if (listed.some(({ edit }) => !edit))
      setTimeout(() => this.#prepare(request, (each) => this.#borrowed.ask(each)), 50).unref();
    return listed;
  }

  /** Has an engine load a program and compile its own code, for a question that is likely to come. */
  #prepare(request: Question<"textDocument/codeAction">, ask: (likely: typeof request) => Promise<unknown>): void {
    const context: CodeActionContext = {
      ...request.params.context,
      only: ["quickfix", "refactor", "source"],
      triggerKind: INVOKED,
    };
    if (this.#isDisposed) return;
    ask({ ...request, params: { ...request.params, context }, token: undefined }).catch((error) => {
      if (!this.#isDisposed) this.log.info(`Preparing the classic engine failed: ${describeError(error)}`);
    });
  }

  #giveBack(): void {
    this.#borrowed.stop();
    this.#sketching.stop();
  }
}

/** Whether an action on the whole file is asked for by name, and is one that the native engine lacks or gets wrong. */
function isForClassicAlone({ context: { only, triggerKind } }: CodeActionParams, hasAliases: boolean): boolean {
  if (!only || wantsKind(only, "refactor")) return false;
  // The native engine would sort aliases, and not the specifiers that they stand for.
  const sortsAliases =
    hasAliases && (wantsKind(only, "source.organizeImports") || wantsKind(only, "source.sortImports"));
  return (
    sortsAliases ||
    wantsKind(only, "source.addMissingImports") ||
    (triggerKind !== AUTOMATIC && wantsKind(only, "source.fixAll"))
  );
}
