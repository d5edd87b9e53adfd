import type { Log } from "../base/log.ts";
import { ClassicEngine } from "./classic/engine.ts";
import { EngineDied, type EngineRequest, type EngineResponse, type Method } from "./engine.ts";

/**
 * A classic engine that supplements the native engine. It starts at the first request, and stops after `idleMs` without
 * a request.
 */
export class LazyClassicEngine {
  #running: { engine: ClassicEngine; idle: NodeJS.Timeout; loaded: Set<string> } | undefined;

  constructor(
    private readonly state: string,
    private readonly log: Log,
    private readonly idleMs: number,
  ) {}

  get isRunning(): boolean {
    return this.#running !== undefined;
  }

  /** Whether the engine has already loaded a program, so that the next request for that program will be fast. */
  hasLoaded(id: string): boolean {
    return this.#running?.loaded.has(id) ?? false;
  }

  async ask<M extends Method>(request: EngineRequest<M>): Promise<EngineResponse<M>> {
    const running = (this.#running ??= {
      engine: new ClassicEngine(this.state, this.log),
      idle: setTimeout(() => this.stop(), this.idleMs).unref(),
      loaded: new Set<string>(),
    });
    running.idle.refresh();
    try {
      const response = await running.engine.ask(request);
      running.loaded.add(request.program.id);
      return response;
    } catch (error) {
      if (!(error instanceof EngineDied)) throw error;
      if (this.#running === running) this.stop();
      throw new Error(`The classic engine ended: ${error.message}`, { cause: error });
    }
  }

  retain(ids: Set<string>): void {
    this.#running?.engine.retain(ids);
    for (const id of this.#running?.loaded ?? []) if (!ids.has(id)) this.#running!.loaded.delete(id);
  }

  stop(): void {
    clearTimeout(this.#running?.idle);
    this.#running?.engine.dispose();
    this.#running = undefined;
  }
}
