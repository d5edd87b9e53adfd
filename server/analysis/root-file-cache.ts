import { isScript, mediaTypeOfName } from "../../shared/base/media-type.ts";
import type { Scope } from "../../shared/config/project-config.ts";
import type { KeptRecords } from "../../shared/files/disk-cache.ts";
import { changedSince, type Evidence, evidenceOf } from "../../shared/files/stamps.ts";
import type { Graph } from "../../shared/graph/graph.ts";
import type { HeadStart, Project } from "../../shared/workspace/project.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";

/** A smaller project loads at once. */
const FEWEST_FILES = 20;
const MOST_CHANGED_FILES = 20;

type Record = HeadStart & { evidence: Evidence };

/**
 * Lets the first answer for an open file come before the rest of its project is read. The other files matter to it
 * only by their globals and their packages' versions, and an earlier run has noted which of them have any.
 */
export class HeadStarts {
  readonly #asked = new Set<string>();
  readonly #kept = new WeakSet<Graph>();

  constructor(
    private readonly workspace: Workspace,
    private readonly records: KeptRecords,
  ) {}

  /** Only for a project's first load, and only if no more than a few plain scripts have changed since. */
  take(scope: Scope): HeadStart | undefined {
    if (this.#asked.has(scope.key) || this.workspace.sources.compilers) return undefined;
    this.#asked.add(scope.key);
    const record = this.records.get<Record>(this.#keyOf(scope));
    if (!record) return undefined;
    const { disk, configuration } = this.workspace;
    const changed = changedSince(disk, record.evidence);
    const isPlain = (file: string) =>
      isScript(mediaTypeOfName(file)) &&
      disk.isFile(file) &&
      !record.files.includes(file) &&
      configuration.placementOf(file).scope === scope;
    if (changed.length > MOST_CHANGED_FILES || !changed.every(isPlain)) return undefined;
    const isOwn = (file: string) => !file.includes("node_modules") && !configuration.placementOf(file).isExcluded;
    return changed.every(isOwn) ? { files: [...record.files, ...changed], ranges: record.ranges } : undefined;
  }

  keep(project: Project): void {
    if (project.extent.headStart || !project.areCheckedTogether || project.files.length < FEWEST_FILES) return;
    const { build, paths } = project.checked;
    if (this.#kept.has(build.graph)) return;
    this.#kept.add(build.graph);
    const record: Record = {
      files: farReachingFiles(build.graph),
      ranges: build.ranges.urls,
      evidence: evidenceOf(this.workspace.disk, paths),
    };
    this.records.set(this.#keyOf(project.scope), record);
  }

  #keyOf({ key }: Scope): unknown {
    const { folders, settings, sources } = this.workspace;
    return ["head start", key, folders, settings, sources.folders.deno, sources.jsrUrl];
  }
}

/** Some of the user's files that together lead to every global file and every library of a graph. */
function farReachingFiles(graph: Graph): string[] {
  const importers = new Map<string, string>();
  for (const { module } of graph.nodes.values()) if (module.origin === "local") importers.set(module.file, module.file);
  const byLibrary = new Map<string, string>();
  for (const [file, own] of importers) {
    for (const { import: found, resolution } of graph.nodes.get(file)?.links ?? []) {
      const library = found.kind === "lib" ? found.specifier : resolution.builtin && "node";
      if (library && !byLibrary.has(library)) byLibrary.set(library, own);
      if (resolution.target && !importers.has(resolution.target.file)) importers.set(resolution.target.file, own);
    }
  }
  return [...new Set([...graph.globalFiles.flatMap((file) => importers.get(file) ?? []), ...byLibrary.values()])];
}
