/**
 * The module graph, which is what TypeScript checks. `buildGraph` creates a `Graph` from the resolved imports in a
 * `ResolutionCache`, and `import-problems.ts` decides which of its problems the user sees.
 */
import { LIMITS } from "../base/limits.ts";
import { isDeclaration } from "../base/media-type.ts";
import { Problem } from "../base/problem.ts";
import { matchPattern } from "../config/package-entry.ts";
import { affectsAllFiles } from "../modules/globals.ts";
import type { Module } from "../modules/module.ts";
import type { Resolution } from "../resolve/resolution.ts";
import type { Import } from "../syntax/import.ts";

export interface ResolvedImport {
  import: Import;
  resolution: Resolution;
}

export interface GraphNode {
  module: Module;
  resolvedImports: ResolvedImport[];
}

/** A problem with an import inside a remote module or a package. `importer` is the module that has that import. */
export interface NestedProblem {
  problem: Problem;
  importer: Module;
}

/** The modules that TypeScript reaches from some roots, by file. A new graph is built whenever an import changes. */
export class Graph {
  readonly nodes = new Map<string, GraphNode>();
  /**
   * The files whose node has been replaced since the graph was built, after an edit that did not change their imports.
   */
  readonly edited = new Set<string>();
  /** The libraries that `/// <reference lib>` comments request, plus `node` if a built-in module is imported. */
  readonly libs = new Set<string>();
  /** The names and patterns of `declare module` in files that are not modules. */
  readonly ambient = new Set<string>();
  #nested: Map<string, NestedProblem> | undefined;
  #globalFiles: string[] | undefined;

  /** `current` returns a module's latest state, since a cached resolution may refer to a state from before an edit. */
  constructor(
    roots: Iterable<Module>,
    resolvedImportsOf: (module: Module) => ResolvedImport[],
    current: (module: Module) => Module,
  ) {
    const queue = new Map([...roots].map((module) => [module.file, { module: current(module), depth: 0 }]));
    for (const { module, depth } of queue.values()) {
      const resolvedImports = resolvedImportsOf(module).map((resolved): ResolvedImport => {
        const { target, builtin } = resolved.resolution;
        if (builtin) this.libs.add("node");
        if (resolved.import.kind === "lib") this.libs.add(resolved.import.specifier.toLowerCase());
        if (!target || queue.has(target.file)) return resolved;
        const problem = graphLimit(queue.size, depth);
        if (problem) return { import: resolved.import, resolution: { problem, optionalDownloads: [] } };
        queue.set(target.file, { module: current(target), depth: depth + 1 });
        return resolved;
      });
      this.nodes.set(module.file, { module, resolvedImports });
      for (const name of module.scan.ambient) this.ambient.add(name);
    }
    // For a bundler, `./a.ts?raw` is not the module `a.ts`. Drop the target, so that `declare module "*?raw"` applies.
    for (const { module, resolvedImports } of this.ambient.size ? this.nodes.values() : []) {
      for (const [index, { import: found, resolution }] of module.origin === "local" ? resolvedImports.entries() : []) {
        if (resolution.code?.origin === "local" && found.specifier.includes("?") && this.declares(found.specifier))
          resolvedImports[index] = {
            import: found,
            resolution: { code: resolution.code, url: resolution.url, optionalDownloads: [] },
          };
      }
    }
  }

  /** Replaces one module after an edit, without rebuilding the graph. Its `resolutionKeyOf` must not have changed. */
  replace(module: Module, imports: Import[]): void {
    const node = this.nodes.get(module.file)!;
    const resolvedImports = imports.map((found, index) => ({
      import: found,
      resolution: node.resolvedImports[index]!.resolution,
    }));
    this.nodes.set(module.file, { module, resolvedImports });
    this.edited.add(module.file);
  }

  /**
   * The files that can affect files that do not import them. The first of two conflicting declarations wins, so the
   * files are in TypeScript's order: each file comes after the files that it imports.
   */
  get globalFiles(): string[] {
    if (this.#globalFiles) return this.#globalFiles;
    const isGlobal = (file: string) => affectsAllFiles(this.nodes.get(file)!.module);
    const found = [...this.nodes.keys()].filter(isGlobal);
    return (this.#globalFiles = found.length > 1 ? this.#importsFirst().filter(isGlobal) : found);
  }

  /**
   * All files, in the order for TypeScript. `globalFiles` come first, so that their order does not depend on the other
   * files.
   */
  get files(): string[] {
    return [...new Set([...this.globalFiles, ...this.nodes.keys()])];
  }

  /**
   * Returns the nodes that can affect the types in some files: those files, `globalFiles`, and all that they import.
   */
  relevantTo(files: string[]): GraphNode[] {
    return [...this.reachableFrom([...files, ...this.globalFiles])];
  }

  /** Returns a graph with only the given nodes. Later edits do not update it. */
  part(nodes: GraphNode[]): Graph {
    const part = new Graph(
      [],
      () => [],
      (module) => module,
    );
    for (const node of nodes) part.nodes.set(node.module.file, node);
    part.#globalFiles = this.globalFiles.filter((file) => part.nodes.has(file));
    for (const name of this.libs) part.libs.add(name);
    for (const name of this.ambient) part.ambient.add(name);
    return part;
  }

  /** Returns the edited nodes that differ from those in `sent`, which are the nodes that TypeScript was last given. */
  editedSince(sent: Map<string, GraphNode>): GraphNode[] {
    return [...this.edited].map((file) => this.nodes.get(file)!).filter((node) => sent.get(node.module.file) !== node);
  }

  /** Whether an ambient `declare module` matches a specifier, which then needs no file. */
  declares(specifier: string): boolean {
    return [...this.ambient].some((pattern) => matchPattern(pattern, specifier) !== undefined);
  }

  /**
   * Returns a problem among the direct or indirect imports of a remote module or a package. An error is preferred to a
   * warning.
   */
  problemBelow(file: string): NestedProblem | undefined {
    return (this.#nested ??= this.#findNested()).get(file);
  }

  *reachableFrom(roots: string[]): Generator<GraphNode> {
    const files = new Set(roots);
    for (const next of files) {
      const node = this.nodes.get(next);
      if (!node) continue;
      yield node;
      for (const { resolution } of node.resolvedImports) if (resolution.target) files.add(resolution.target.file);
    }
  }

  #importsFirst(): string[] {
    const [ordered, entered] = [[] as string[], new Set<string>()];
    // Use an explicit stack, because a chain of imports may be deeper than the call stack allows.
    const stack = [...this.nodes.keys()].reverse().map((file) => ({ file, isDone: false }));
    for (let next = stack.pop(); next; next = stack.pop()) {
      const { file, isDone } = next;
      if (isDone) ordered.push(file);
      if (entered.has(file)) continue;
      entered.add(file);
      stack.push({ file, isDone: true });
      for (const {
        resolution: { target },
      } of this.nodes.get(file)!.resolvedImports.toReversed())
        if (target && !entered.has(target.file) && this.nodes.has(target.file))
          stack.push({ file: target.file, isDone: false });
    }
    return ordered;
  }

  #findNested(): Map<string, NestedProblem> {
    const foreign = [...this.nodes.values()].filter(({ module }) => module.origin !== "local");
    const own = foreign.flatMap(({ module, resolvedImports }) =>
      resolvedImports.flatMap((resolved) => this.#nestedProblem(module, resolved) ?? []),
    );
    const found = new Map<string, NestedProblem>();
    if (!own.length) return found;
    const importers = new Map<string, string[]>(foreign.map(({ module }) => [module.file, []]));
    for (const { module, resolvedImports } of foreign) {
      for (const resolved of resolvedImports)
        if (resolved.import.kind !== "dynamic")
          importers.get(resolved.resolution.target?.file ?? "")?.push(module.file);
    }
    for (const nested of own.sort((a, b) => a.problem.severity.localeCompare(b.problem.severity))) {
      const queue = [nested.importer.file];
      for (const file of queue) {
        if (found.has(file)) continue;
        found.set(file, nested);
        queue.push(...importers.get(file)!);
      }
    }
    return found;
  }

  /**
   * Decides whether to report a problem in a dependency. It is an error only if it stops the importer from running. A
   * problem in types or inside a package is reported only if the user can fix it, by a download or by allowing a host.
   */
  #nestedProblem(
    importer: Module,
    { import: found, resolution: { problem } }: ResolvedImport,
  ): NestedProblem | undefined {
    if (!problem || !["static", "path", "types", "jsx"].includes(found.kind) || this.declares(found.specifier))
      return undefined;
    const isTypes = found.typeOnly || isDeclaration(importer.mediaType) || importer.origin === "package";
    if (!isTypes) return found.kind === "jsx" && found.end === 0 ? undefined : { problem, importer };
    const isFixable = problem.remedy.download || problem.remedy.allowHost;
    return isFixable ? { problem: problem.asMissingTypes(), importer } : undefined;
  }
}

/** Whether two states of a module have the same text, and imports that resolve to the same files. */
export function isSameToEngine(a: GraphNode, b: GraphNode | undefined): boolean {
  if (a === b) return true;
  return (
    a.module.text === b?.module.text &&
    a.resolvedImports.length === b.resolvedImports.length &&
    (a.resolvedImports === b.resolvedImports ||
      a.resolvedImports.every(
        (resolved, index) => resolved.resolution.target?.file === b.resolvedImports[index]!.resolution.target?.file,
      ))
  );
}

/** Returns a problem if a graph of this size cannot take another module at this depth. */
export function graphLimit(size: number, depth: number): Problem | undefined {
  if (size >= LIMITS.modules)
    return new Problem("limit-exceeded", `The project imports more than the limit of ${LIMITS.modules} modules.`);
  return depth >= LIMITS.nesting
    ? new Problem("limit-exceeded", `Imports are nested deeper than the limit of ${LIMITS.nesting}.`)
    : undefined;
}
