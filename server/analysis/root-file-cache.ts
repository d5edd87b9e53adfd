import { isScript, mediaTypeOfName } from "../../shared/base/media-type.ts";
import type { ProjectConfig } from "../../shared/config/project-config.ts";
import type { DiskCache } from "../../shared/files/disk-cache.ts";
import { changedSince, type FileStamps, fileStampsOf } from "../../shared/files/stamps.ts";
import type { Graph } from "../../shared/graph/graph.ts";
import type { CachedRootFiles, Project } from "../../shared/workspace/project.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";

/** A project with fewer files loads quickly enough without cached root files. */
const MIN_PROJECT_FILES = 20;
const MAX_CHANGED_FILES = 20;

type StoredRootFiles = CachedRootFiles & { stamps: FileStamps };

/**
 * Lets the server respond for an open file before the rest of its project has been read. A file that is not imported
 * can affect the open file in only two ways: through globals, and through package versions. So each run records two
 * things on disk for the next: the files that import global declarations (the root files), and the project's version
 * ranges.
 */
export class RootFileCache {
  readonly #loadedProjects = new Set<string>();
  readonly #savedGraphs = new WeakSet<Graph>();

  constructor(
    private readonly workspace: Workspace,
    private readonly diskCache: DiskCache,
  ) {}

  /**
   * Returns a project's cached root files, plus the scripts that have changed since they were recorded. The record is
   * used only for the project's first load, and not if the user has compilers. It stays valid while the only changes
   * are to a few of the project's own scripts, none of them a root file. Otherwise the result is undefined.
   */
  load(config: ProjectConfig): CachedRootFiles | undefined {
    if (this.#loadedProjects.has(config.key) || this.workspace.sources.compilers) return undefined;
    this.#loadedProjects.add(config.key);
    const record = this.diskCache.get<StoredRootFiles>(this.#keyOf(config));
    if (!record) return undefined;
    const { disk, discovery } = this.workspace;
    const changed = changedSince(disk, record.stamps);
    const isOrdinaryScript = (file: string) =>
      isScript(mediaTypeOfName(file)) &&
      disk.isFile(file) &&
      !record.files.includes(file) &&
      discovery.assignmentOf(file).config === config;
    if (changed.length > MAX_CHANGED_FILES || !changed.every(isOrdinaryScript)) return undefined;
    const isOwn = (file: string) => !file.includes("node_modules") && !discovery.assignmentOf(file).isExcluded;
    return changed.every(isOwn) ? { files: [...record.files, ...changed], ranges: record.ranges } : undefined;
  }

  /** Records a fully loaded project's root files on disk, for the next run. */
  save(project: Project): void {
    if (project.extraRoots.cachedRoots || !project.areCheckedTogether || project.files.length < MIN_PROJECT_FILES)
      return;
    const { build, paths } = project.checked;
    if (this.#savedGraphs.has(build.graph)) return;
    this.#savedGraphs.add(build.graph);
    const record: StoredRootFiles = {
      files: filesLeadingToGlobals(build.graph),
      ranges: build.ranges.urls,
      stamps: fileStampsOf(this.workspace.disk, paths),
    };
    this.diskCache.set(this.#keyOf(project.config), record);
  }

  #keyOf({ key }: ProjectConfig): unknown {
    const { folders, settings, sources } = this.workspace;
    return ["root files", key, folders, settings, sources.folders.deno, sources.jsrUrl];
  }
}

/**
 * Returns a set of the user's files that together import, directly or indirectly, each file that declares globals and
 * each library (such as `dom` or `node`) of a graph.
 */
function filesLeadingToGlobals(graph: Graph): string[] {
  const importers = new Map<string, string>();
  for (const { module } of graph.nodes.values()) if (module.origin === "local") importers.set(module.file, module.file);
  const byLibrary = new Map<string, string>();
  for (const [file, own] of importers) {
    for (const { import: found, resolution } of graph.nodes.get(file)?.resolvedImports ?? []) {
      const library = found.kind === "lib" ? found.specifier : resolution.builtin && "node";
      if (library && !byLibrary.has(library)) byLibrary.set(library, own);
      if (resolution.target && !importers.has(resolution.target.file)) importers.set(resolution.target.file, own);
    }
  }
  return [...new Set([...graph.globalFiles.flatMap((file) => importers.get(file) ?? []), ...byLibrary.values()])];
}
