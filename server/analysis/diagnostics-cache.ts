/** TypeScript's diagnostics of a file stand for as long as all that is relevant to the file stays the same. */
import type { Diagnostic } from "vscode-languageserver";
import { memo } from "../../shared/base/memo.ts";
import { type GraphNode, isSameToEngine } from "../../shared/graph/graph.ts";
import type { Program } from "../engine/engine.ts";

export interface DiagnosticsCache {
  /** What is known for a file as the program is now, and the way to keep an answer for that same state. */
  lookUp(project: string, program: Program, file: string): { known?: Diagnostic[]; keep(found: Diagnostic[]): void };
  retain?(projects: Set<string>): void;
}

const options = new WeakMap<Program, string>();

/** All of a program but its modules' texts. */
export function optionsOf(program: Program): string {
  const { compilerOptions, globals, graph, packageTypes, isForTypeScript7 } = program;
  return memo(options, program, () =>
    JSON.stringify([compilerOptions, globals, graph.globalFiles, [...packageTypes].sort(), isForTypeScript7]),
  );
}

/** For a server. It compares modules' texts, which are mostly the very same strings. */
export class DiagnosticsInMemory implements DiagnosticsCache {
  readonly #byProject = new Map<string, Map<string, { options: string; nodes: GraphNode[]; found: Diagnostic[] }>>();

  lookUp(project: string, program: Program, file: string): ReturnType<DiagnosticsCache["lookUp"]> {
    const byFile = memo(this.#byProject, project, () => new Map());
    const now = { options: optionsOf(program), nodes: program.graph.relevantTo([file]) };
    const before = this.#byProject.get(project)!.get(file);
    const holds =
      before?.options === now.options &&
      before.nodes.length === now.nodes.length &&
      before.nodes.every((node) => isSameToEngine(node, program.graph.nodes.get(node.module.file)));
    return { known: holds ? before.found : undefined, keep: (found) => void byFile.set(file, { ...now, found }) };
  }

  retain(projects: Set<string>): void {
    for (const key of this.#byProject.keys()) if (!projects.has(key)) this.#byProject.delete(key);
  }
}
