import { createHash } from "node:crypto";
import type { Diagnostic } from "vscode-languageserver";
import { memo } from "../../shared/base/memo.ts";
import { sha256 } from "../../shared/base/url.ts";
import type { DiskCache } from "../../shared/files/disk-cache.ts";
import type { GraphNode } from "../../shared/graph/graph.ts";
import type { Program } from "../engine/engine.ts";
import { type DiagnosticsCache, optionsOf } from "./diagnostics-cache.ts";

type ByFile = Record<string, { fingerprint: string; found: Diagnostic[] }>;

/** The cache of `urlsense check`. It persists each file's diagnostics with a hash of everything that affects them. */
export class DiagnosticsOnDisk implements DiagnosticsCache {
  readonly #byProject = new Map<string, ByFile>();
  readonly #changed = new Set<string>();
  readonly #hashes = new WeakMap<GraphNode, Buffer>();
  readonly #fingerprints = new WeakMap<Program, Map<string, string>>();

  constructor(
    private readonly diskCache: DiskCache,
    private readonly engine: string,
  ) {}

  lookUp(project: string, program: Program, file: string): ReturnType<DiagnosticsCache["lookUp"]> {
    const byFile = memo(this.#byProject, project, () => this.diskCache.get<ByFile>(this.#keyOf(project)) ?? {});
    const fingerprint = memo(
      memo(this.#fingerprints, program, () => new Map<string, string>()),
      file,
      () => this.#fingerprint(program, file),
    );
    const store = (found: Diagnostic[]) => {
      byFile[file] = { fingerprint, found };
      this.#changed.add(project);
    };
    return { cached: byFile[file]?.fingerprint === fingerprint ? byFile[file].found : undefined, store };
  }

  save(): void {
    for (const project of this.#changed) this.diskCache.set(this.#keyOf(project), this.#byProject.get(project)!);
  }

  #keyOf(project: string): unknown {
    return ["diagnostics", project, this.engine];
  }

  /**
   * Hashes everything that affects a file's diagnostics: the program's options, the file, the files that declare
   * globals, and all that they import. The modules' hashes are summed, so that each module is hashed once and not again
   * for every file that depends on it.
   */
  #fingerprint(program: Program, file: string): string {
    const sums = [0, 0, 0, 0];
    for (const node of program.graph.relevantTo([file])) {
      const hash = memo(this.#hashes, node, () => hashOf(node));
      for (let part = 0; part < sums.length; part++) sums[part]! += hash.readUInt32LE(4 * part);
    }
    return sha256(optionsOf(program) + sums.join());
  }
}

function hashOf({ module, resolvedImports }: GraphNode): Buffer {
  const targets = resolvedImports.map(({ resolution }) => resolution.target?.file);
  return createHash("sha256")
    .update(JSON.stringify([module.file, targets]))
    .update(module.text)
    .digest();
}
