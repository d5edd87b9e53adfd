/**
 * Caches TypeScript's diagnostics by file. They stay valid until the program's options, the file, a module that it
 * depends on, or a file that declares globals changes.
 */
import type { Diagnostic } from "vscode-languageserver";
import { memo } from "../../shared/base/memo.ts";
import { type GraphNode, isSameToEngine } from "../../shared/graph/graph.ts";
import type { Program } from "../engine/engine.ts";

export interface DiagnosticsCache {
  /**
   * Returns a file's cached diagnostics if they are valid for the program's current state, and a function that stores
   * new diagnostics for that same state. `project` is the project's `ProjectConfig.key`.
   */
  lookUp(project: string, program: Program, file: string): { cached?: Diagnostic[]; store(found: Diagnostic[]): void };
  /** Drops the cached diagnostics of every project whose `ProjectConfig.key` is not in `projects`. */
  retain?(projects: Set<string>): void;
}

const options = new WeakMap<Program, string>();

/** Serializes the parts of a program, other than its modules, that affect diagnostics. */
export function optionsOf(program: Program): string {
  const { compilerOptions, globals, graph, packageTypes, isForTypeScript7 } = program;
  return memo(options, program, () =>
    JSON.stringify([compilerOptions, globals, graph.globalFiles, [...packageTypes].sort(), isForTypeScript7]),
  );
}

/**
 * The cache of a long-running server. It compares the modules' texts, which is fast because an unchanged text is
 * usually the same string object.
 */
export class DiagnosticsInMemory implements DiagnosticsCache {
  readonly #byProject = new Map<string, Map<string, { options: string; nodes: GraphNode[]; found: Diagnostic[] }>>();

  lookUp(project: string, program: Program, file: string): ReturnType<DiagnosticsCache["lookUp"]> {
    const byFile = memo(this.#byProject, project, () => new Map());
    const now = { options: optionsOf(program), nodes: program.graph.relevantTo([file]) };
    const before = this.#byProject.get(project)!.get(file);
    const isValid =
      before?.options === now.options &&
      before.nodes.length === now.nodes.length &&
      before.nodes.every((node) => isSameToEngine(node, program.graph.nodes.get(node.module.file)));
    return { cached: isValid ? before.found : undefined, store: (found) => void byFile.set(file, { ...now, found }) };
  }

  retain(projects: Set<string>): void {
    for (const key of this.#byProject.keys()) if (!projects.has(key)) this.#byProject.delete(key);
  }
}
