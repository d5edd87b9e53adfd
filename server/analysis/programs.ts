import type { CancellationToken, Diagnostic } from "vscode-languageserver";
import type { JsonObject } from "../../shared/base/json.ts";
import type { GraphBuild } from "../../shared/graph/build.ts";
import type { Project } from "../../shared/workspace/project.ts";
import type { Engine, EngineResponse, Method, Params, Program } from "../engine/engine.ts";
import type { Globals } from "../engine/globals.ts";
import { uriOfFile } from "../text/uris.ts";
import { type DiagnosticsCache, DiagnosticsInMemory } from "./diagnostics-cache.ts";

/**
 * The suffix of the id of a project's second program, which omits the files that were loaded only for a search or for
 * auto-import. It is used for diagnostics if those files would change them. See `Project.buildToCheck`.
 */
const CHECKED_SUFFIX = " (checked)";

/** Turns projects into the programs that an engine needs, and sends the engine requests about them. */
export class Programs {
  diagnosticsCache: DiagnosticsCache = new DiagnosticsInMemory();
  /** Whether to check JavaScript regardless of each project's `checkJs`. Set it before the first request. */
  checksJavaScript = false;
  #engine: Engine;
  readonly #programs = new WeakMap<GraphBuild, Program>();
  readonly #narrowed = new WeakMap<Program, Program>();

  constructor(
    engine: Engine,
    readonly globals: Globals,
  ) {
    this.#engine = engine;
  }

  get engine(): Engine {
    return this.#engine;
  }

  /**
   * Replaces the engine. Also clears the cached diagnostics, because the two engines word their messages differently.
   */
  set engine(engine: Engine) {
    this.#engine = engine;
    this.diagnosticsCache.retain?.(new Set());
  }

  of(project: Project, build: GraphBuild = project.build): Program {
    const id = build === project.build ? project.config.key : project.config.key + CHECKED_SUFFIX;
    const cached = this.#programs.get(build);
    if (cached?.id === id && this.globals.areOnDisk(cached.globals)) return cached;
    const program = { ...programOf(project, build, this.globals), id };
    if (this.checksJavaScript) program.compilerOptions.checkJs = true;
    this.#programs.set(build, program);
    return program;
  }

  ask<M extends Method>(
    project: Project,
    method: M,
    params: Params<M>,
    preferences: JsonObject,
    token?: CancellationToken,
  ): Promise<EngineResponse<M>> {
    return this.engine.ask({ program: this.of(project), method, params, preferences, token });
  }

  /** Returns TypeScript's diagnostics for a file, from the cache if they are still valid. */
  async diagnose(
    project: Project,
    file: string,
    preferences: JsonObject,
    token?: CancellationToken,
  ): Promise<Diagnostic[]> {
    const whole = this.of(project, project.buildToCheck(file));
    const { cached, store } = this.diagnosticsCache.lookUp(project.config.key, whole, file);
    if (cached) return structuredClone(cached);
    const part = this.#narrowed.get(whole);
    const program = part?.graph.nodes.has(file) ? part : whole;
    const params = { textDocument: { uri: uriOfFile(file) } };
    const report = await this.engine.ask({ program, method: "textDocument/diagnostic", params, preferences, token });
    if (report && !token?.isCancellationRequested) store(structuredClone(report.items));
    return report?.items ?? [];
  }

  /**
   * Makes `diagnose` use a smaller program: the `files` whose diagnostics are not cached, and the modules that affect
   * them. Use it only in a run in which no file changes.
   */
  narrow(project: Project, files: string[]): void {
    const whole = this.of(project);
    const uncached = files.filter((file) => !this.diagnosticsCache.lookUp(project.config.key, whole, file).cached);
    const nodes = whole.graph.relevantTo(uncached);
    if (nodes.length < whole.graph.nodes.size) this.#narrowed.set(whole, { ...whole, graph: whole.graph.part(nodes) });
  }

  /** Frees the programs and cached diagnostics of every project whose `ProjectConfig.key` is not in `keys`. */
  retain(keys: string[]): void {
    this.engine.retain(new Set(keys.flatMap((key) => [key, key + CHECKED_SUFFIX])));
    this.diagnosticsCache.retain?.(new Set(keys));
  }
}

export function programOf(project: Project, build: GraphBuild, globals: Globals): Program {
  const { config } = project;
  const { graph, types, autoImports, nodeTypes } = build;
  const asksForNode = types.some(({ resolution }) => resolution.builtin);
  const { options, files } = globals.select(config.lib, [...graph.libs, ...(asksForNode ? ["node"] : [])], {
    hasAutoImports: autoImports !== undefined,
    libraries: config.tsc?.libraries,
    hasOwnNode: nodeTypes !== undefined,
  });
  return {
    id: config.key,
    compilerOptions: { ...config.compilerOptions, ...options },
    globals: files,
    packageTypes: build.packageTypes,
    isForTypeScript7: (config.tsc?.major ?? 0) >= 7,
    graph,
    specifiers: project.specifiersOf(build),
  };
}
