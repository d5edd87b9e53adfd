import type { Project } from "../../shared/workspace/project.ts";
import type { Analysis } from "../analysis/analysis.ts";
import type { OpenDocument } from "../analysis/documents.ts";
import { ModuleView } from "../analysis/module-view.ts";
import type { RootFileCache } from "../analysis/root-file-cache.ts";
import type { Scheduler } from "./scheduler.ts";

const IDLE_MS = 150;
/** Loading pauses after this many milliseconds of work, so that waiting requests can run. */
const SLICE_MS = 10;

/**
 * Loads the rest of a project and its auto-import candidates in the background, after the open file's requests have
 * been handled.
 */
export class Preloader {
  #waiting: OpenDocument | undefined;
  #isRunning = false;

  constructor(
    private readonly analysis: Analysis,
    private readonly scheduler: Scheduler,
    private readonly rootFileCache: RootFileCache,
    private readonly onLoaded: () => void,
  ) {}

  /**
   * Schedules loading for a document's project. Only the latest document is used, because an editor that restores
   * twenty tabs shows only one.
   */
  schedule(document: OpenDocument): void {
    this.#waiting = document;
    if (this.#isRunning) return;
    this.#isRunning = true;
    this.scheduler.background("Loading the project", () => this.#run().finally(() => (this.#isRunning = false)));
  }

  async #run(): Promise<void> {
    const { scheduler, analysis } = this;
    while (this.#waiting && !scheduler.isStopped) {
      await scheduler.idleFor(IDLE_MS);
      for (const project of analysis.projects) if (project.extraRoots.cachedRoots) await this.#loadRest(project);
      const document = this.#waiting;
      this.#waiting = undefined;
      const [view] = analysis.documents.get(document.uri) === document ? ModuleView.allIn(analysis, document) : [];
      if (!view?.isEditable || scheduler.isStopped) continue;
      this.rootFileCache.save(view.project);
      this.#prepareCompletion(view);
      analysis.workspace.sources.modules.scanCache?.save();
    }
  }

  async #loadRest(project: Project): Promise<void> {
    const { workspace } = this.analysis;
    let sliceStart = performance.now();
    for (const file of project.files) {
      const module = workspace.load(file, project.resolver);
      if (module) project.resolvedImportsOf(module);
      if (performance.now() - sliceStart < SLICE_MS) continue;
      await this.scheduler.idleFor(0);
      sliceStart = performance.now();
    }
    project.dropCachedRoots();
    this.onLoaded();
  }

  /**
   * Loads the auto-import candidates and warms up completion, only in a Deno project or in code for a platform such as
   * Supabase. Other projects may have huge dependencies, so their candidates are loaded when a request needs them.
   */
  #prepareCompletion(view: ModuleView): void {
    const { project, module } = view;
    if (project.extraRoots.hasAutoImports || (project.config.kind !== "deno" && !project.config.platform)) return;
    project.loadAllFiles();
    project.loadAutoImports();
    const { programs } = this.analysis;
    const name = /\b(?:=|return|void|await)\s+[A-Za-z]/.exec(module.text);
    const offset = name ? name.index + name[0].length : module.text.length;
    const params = { textDocument: view.textDocument, position: view.rangeOf({ start: offset, end: offset }).start };
    void programs.engine.warmUp?.({
      program: programs.of(project),
      method: "textDocument/completion",
      params,
      preferences: view.preferences,
    });
  }
}
