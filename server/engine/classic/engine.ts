import path from "node:path";
import { Worker } from "node:worker_threads";
import { ResponseError } from "vscode-jsonrpc/node";
import { slashed } from "../../../shared/files/paths.ts";
import { type GraphNode, isSameToEngine } from "../../../shared/graph/graph.ts";
import { DIST_FOLDER } from "../../base/installation.ts";
import type { Log } from "../../base/log.ts";
import {
  type Engine,
  EngineDied,
  type EngineRequest,
  type EngineResponse,
  type Method,
  type Program,
} from "../engine.ts";
import { manifestText } from "../package-json.ts";
import type { FileUpdate, FromWorker, ProgramUpdate, ToWorker } from "./messages.ts";

const REQUEST_CANCELLED = -32800;
const REQUEST_FAILED = -32803;
/**
 * The checker recurses along chains of imports, so it needs a large stack. A large young generation avoids most garbage
 * collections.
 */
const RESOURCE_LIMITS = { stackSizeMb: 128, maxYoungGenerationSizeMb: 64 };

/** Runs TypeScript 6's language service on a worker thread. */
export class ClassicEngine implements Engine {
  readonly name = "classic";
  readonly #worker: Worker;
  readonly #pending = new Map<number, { resolve(response: unknown): void; reject(error: Error): void }>();
  readonly #sent = new Map<string, { program: Program; nodes: Map<string, GraphNode> }>();
  #nextId = 0;
  #death: EngineDied | undefined;

  constructor(
    state: string,
    private readonly log: Log,
  ) {
    this.#worker = new Worker(path.join(DIST_FOLDER, "classic-worker.cjs"), {
      workerData: { state },
      resourceLimits: RESOURCE_LIMITS,
    });
    this.#worker.on("message", (message: FromWorker) => this.#receive(message));
    this.#worker.on("error", (error) => this.#die(error.message));
    this.#worker.on("exit", () => this.#die("its thread ended"));
  }

  ask<M extends Method>({ program, method, params, preferences, token }: EngineRequest<M>): Promise<EngineResponse<M>> {
    if (this.#death) return Promise.reject(this.#death);
    const id = this.#nextId++;
    const cancelled = new Int32Array(new SharedArrayBuffer(4));
    const listener = token?.onCancellationRequested(() => Atomics.store(cancelled, 0, 1));
    this.#post({
      kind: "ask",
      id,
      program: program.id,
      update: this.#updateOf(program),
      method,
      params,
      preferences,
      cancelled,
    });
    return new Promise<EngineResponse<M>>((resolve, reject) => this.#pending.set(id, { resolve, reject })).finally(() =>
      listener?.dispose(),
    );
  }

  retain(ids: Set<string>): void {
    for (const id of this.#sent.keys()) if (!ids.has(id)) this.#sent.delete(id);
    this.#post({ kind: "retain", ids });
  }

  dispose(): void {
    this.#die("it was stopped");
    void this.#worker.terminate();
  }

  #updateOf(program: Program): ProgramUpdate {
    const { graph, compilerOptions, globals, specifiers } = program;
    const before = this.#sent.get(program.id);
    if (before?.program === program) {
      const edited = graph.editedSince(before.nodes);
      for (const node of edited) before.nodes.set(node.module.file, node);
      return { files: edited.map(fileUpdate) };
    }
    this.#sent.set(program.id, { program, nodes: new Map(graph.nodes) });
    const changed = [...graph.nodes.values()].filter(
      (node) => !isSameToEngine(node, before?.nodes.get(node.module.file)),
    );
    const importable = new Map([...specifiers.importable].map(([file, specifier]) => [slashed(file), specifier]));
    const structure = {
      compilerOptions,
      importable,
      manifests: new Map(
        [...program.packageTypes].map(([folder, type]) => [
          slashed(path.join(folder, "package.json")),
          manifestText(type),
        ]),
      ),
      globals: globals.map((file) => slashed(file)),
      roots: graph.files.map((file) => slashed(file)),
    };
    return { files: changed.map(fileUpdate), structure };
  }

  #post(message: ToWorker): void {
    this.#worker.postMessage(message);
  }

  #receive(message: FromWorker): void {
    if (message.kind === "warning") return this.log.warn(message.message);
    const pending = this.#pending.get(message.id);
    this.#pending.delete(message.id);
    if (message.kind === "response") pending?.resolve(message.response);
    else if (message.kind === "cancelled")
      pending?.reject(new ResponseError(REQUEST_CANCELLED, "The request was cancelled."));
    else
      pending?.reject(
        message.kind === "refusal" ? new ResponseError(REQUEST_FAILED, message.message) : new Error(message.message),
      );
  }

  #die(reason: string): void {
    this.#death ??= new EngineDied(reason);
    for (const { reject } of this.#pending.values()) reject(this.#death);
    this.#pending.clear();
  }
}

function fileUpdate({ module, resolvedImports }: GraphNode): FileUpdate {
  const targets = new Map<string, string>();
  // TypeScript resolves a specifier once per file, so an import with a types directive takes precedence over other
  // imports of the same specifier.
  for (const {
    import: found,
    resolution: { target },
  } of resolvedImports) {
    if (target && (found.types || !targets.has(found.specifier))) targets.set(found.specifier, slashed(target.file));
  }
  return { file: slashed(module.file), text: module.text, isOwn: module.origin === "local", targets };
}
