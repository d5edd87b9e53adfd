import type { CodeAction, CodeActionParams } from "vscode-languageserver";
import { describeError } from "../../shared/problem.ts";
import type { Settings } from "../../shared/settings.ts";
import type { Log } from "../log.ts";
import { ClassicEngine } from "./classic/engine.ts";
import { type Answer, AUTOMATIC, type Engine, EngineDied, type Method, type Question, wantsKind } from "./engine.ts";
import { findNativeBinary } from "./native/binary.ts";
import { hasDoubtfulError } from "./native/doubts.ts";
import { NativeEngine } from "./native/engine.ts";
import { fileOfUri } from "./translate.ts";

const DEATHS_TOLERATED = 3;
const DEATH_MEMORY_MS = 5 * 60_000;
const BORROWED_IDLE_MS = 2 * 60_000;

/** Chooses the engine, restarts it when it dies, and lends the native one what only the classic one can do. */
export class Supervisor implements Engine {
  #engine: Engine;
  #borrowed: { engine: Engine; idle: NodeJS.Timeout } | undefined;
  #deaths: number[] = [];
  #isDisposed = false;

  /** `onFallback` is called at most once, when the native engine is given up. */
  constructor(
    readonly choice: Settings["engine"],
    private readonly state: string,
    private readonly log: Log,
    private readonly onFallback: (message: string) => void,
  ) {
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
    this.#borrowed?.engine.retain(ids);
  }

  dispose(): void {
    this.#isDisposed = true;
    this.#engine.dispose();
    this.#giveBack();
  }

  #startNative(): Engine {
    const binary = findNativeBinary();
    if (binary) return new NativeEngine(binary, this.state, this.log);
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
    if (question.method === "codeAction/resolve") return this.#borrow(question);
    if (question.method === "textDocument/diagnostic")
      return this.#diagnose(native, question as Question<"textDocument/diagnostic">);
    if (question.method !== "textDocument/codeAction") return native.ask(question);
    const actions = question as Question<"textDocument/codeAction">;
    return (
      needsClassic(actions.params, native.hasAliases(actions)) ? this.#borrow(actions) : native.ask(actions)
    ) as Promise<CodeAction[]>;
  }

  async #diagnose(
    native: NativeEngine,
    question: Question<"textDocument/diagnostic">,
  ): Promise<Answer<"textDocument/diagnostic">> {
    const report = await native.ask(question);
    const file = fileOfUri(question.params.textDocument.uri);
    return hasDoubtfulError(question.program, file, report?.items ?? []) ? this.#borrow(question) : report;
  }

  async #borrow<M extends Method>(question: Question<M>): Promise<Answer<M>> {
    const borrowed = (this.#borrowed ??= {
      engine: new ClassicEngine(this.state, this.log),
      idle: setTimeout(() => this.#giveBack(), BORROWED_IDLE_MS).unref(),
    });
    borrowed.idle.refresh();
    try {
      return await borrowed.engine.ask(question);
    } catch (error) {
      if (!(error instanceof EngineDied)) throw error;
      this.#giveBack();
      throw new Error(`The classic engine ended: ${error.message}`, { cause: error });
    }
  }

  #giveBack(): void {
    clearTimeout(this.#borrowed?.idle);
    this.#borrowed?.engine.dispose();
    this.#borrowed = undefined;
  }
}

/** Editors ask for actions at every cursor move; that must not start a second TypeScript. */
function needsClassic({ context: { only, triggerKind, diagnostics } }: CodeActionParams, hasAliases: boolean): boolean {
  const isNamed = (kind: string) => only !== undefined && wantsKind(only, kind);
  // The native engine would sort aliases, and not the specifiers that they stand for.
  const sortsAliases = hasAliases && (isNamed("source.organizeImports") || isNamed("source.sortImports"));
  if (sortsAliases || isNamed("source.addMissingImports")) return true;
  if (triggerKind === AUTOMATIC) return false;
  return (
    wantsKind(only, "refactor") || isNamed("source.fixAll") || (wantsKind(only, "quickfix") && diagnostics.length > 0)
  );
}
