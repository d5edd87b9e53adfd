import os from "node:os";
import path from "node:path";
import { isScript } from "../../shared/base/media-type.ts";
import { describeError, errorCode } from "../../shared/base/problem.ts";
import type { Module } from "../../shared/modules/module.ts";
import type { Project } from "../../shared/workspace/project.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { describeCrash, type Log } from "../base/log.ts";
import { Globals } from "../engine/globals.ts";
import { EngineSupervisor } from "../engine/supervisor.ts";
import { Documents, type OpenDocument } from "./documents.ts";
import { DEFAULT_PREFERENCES, type Preferences } from "./preferences.ts";
import { Programs } from "./programs.ts";
import { warmUp } from "./warm-up.ts";

/**
 * The delay before the projects that no open document uses are freed. All projects share one timer, which restarts
 * whenever the workspace is searched or a document is closed.
 */
const UNUSED_PROJECTS_MS = 2 * 60_000;

/** A module, with the project in which requests about it are handled. */
export interface ModuleInProject {
  project: Project;
  module: Module;
}

interface EngineOptions {
  /**
   * Identifies the workspace. If set, the native engine leaves its copies of remote modules and packages on disk, for a
   * later run with the same `cacheKey`.
   */
  cacheKey?: string;
  /** Called with a warning if TypeScript 7 cannot run and TypeScript 6 replaces it. The default logs the warning. */
  onFallback?: (warning: string) => void;
}

/**
 * Connects the workspace, the open documents and an engine (TypeScript 7 or 6). Both the language server and the
 * command line use it.
 */
export class Analysis {
  readonly documents: Documents;
  readonly globals: Globals;
  readonly programs: Programs;
  preferences: Preferences = DEFAULT_PREFERENCES;
  /**
   * True if the editor has another TypeScript service, such as VS Code's built-in one. urlsense then handles only the
   * files that `ProjectDiscovery.owns` accepts, and leaves the others to that service.
   */
  ownedFilesOnly = false;
  /** Whether that other TypeScript service has loaded the urlsense plugin. */
  hasPlugin = true;
  #engine: EngineSupervisor;
  #isWarm = false;
  #hasWarnedAboutCopies = false;
  #freeUnusedTimer: NodeJS.Timeout | undefined;

  /** Starts the engine that the `engine` setting chooses. Call `dispose` to stop it. */
  constructor(
    readonly workspace: Workspace,
    private readonly log: Log,
    private readonly engineOptions: EngineOptions = {},
  ) {
    this.#engine = this.#startEngine();
    this.documents = new Documents(workspace);
    this.globals = new Globals(workspace.sources.folders.state, log);
    this.programs = new Programs(this.#engine, this.globals);
  }

  /** Replaces the engine if the `engine` setting has changed. */
  applyEngineSetting(): void {
    if (this.workspace.settings.engine === this.#engine.choice) return;
    this.#engine.dispose();
    this.programs.engine = this.#engine = this.#startEngine();
  }

  /**
   * Lets the engine parse the global declarations while the first project is being resolved. Later calls do nothing.
   */
  async warmUp(): Promise<void> {
    if (this.#isWarm) return;
    this.#isWarm = true;
    await warmUp(this.workspace, this.programs, this.preferences);
  }

  dispose(): void {
    clearTimeout(this.#freeUnusedTimer);
    this.#engine.dispose();
  }

  /** Whether urlsense handles a file, as opposed to ignoring it or leaving it to another TypeScript service. */
  owns(file: string): boolean {
    if (this.workspace.isInCacheFolders(file) || this.globals.isOurs(file)) return true;
    const { discovery } = this.workspace;
    return this.ownedFilesOnly
      ? discovery.owns(file, undefined, this.hasPlugin)
      : !discovery.assignmentOf(file).isDisabled;
  }

  /**
   * Returns the user's own open scripts. They are sorted, so that no result depends on the order in which they were
   * opened.
   */
  openScripts(): string[] {
    const scripts = this.documents.all().flatMap((document) => document.scripts);
    return scripts
      .filter((file) => !this.#isDependency(file) && !this.globals.isOursOrLibrary(file) && this.owns(file))
      .sort();
  }

  /** The projects of the user's open scripts, including those that are inline in a page. */
  get projects(): Project[] {
    return [...new Set(this.openScripts().map((file) => this.workspace.projectOf(file)))];
  }

  /**
   * Returns a file's module and project, and adds the file to that project if necessary. Returns undefined if urlsense
   * does not handle the file, or cannot load it as a script.
   */
  findModule(file: string): ModuleInProject | undefined {
    const { workspace } = this;
    if (!this.owns(file)) return undefined;
    if (this.globals.isOursOrLibrary(file)) {
      const module = workspace.sources.modules.ofFile(file);
      return (
        module && { project: this.projects[0] ?? this.#fallbackProject(), module: { ...module, origin: "generated" } }
      );
    }
    for (const project of this.#isDependency(file) ? new Set([...this.projects, ...workspace.projects]) : []) {
      const { nodes } = project.graph;
      const module = workspace.load(file, project.resolver);
      if (module && nodes.has(module.file)) return { project, module };
    }
    const project = workspace.isInCacheFolders(file) ? this.#fallbackProject() : workspace.projectOf(file);
    const module = workspace.load(file, project.resolver);
    if (!module || !isScript(module.mediaType)) return undefined;
    project.include(file);
    return { project, module };
  }

  /** Returns a document's modules. A page has one module for each inline script. */
  findModules({ scripts, file }: OpenDocument): ModuleInProject[] {
    return (scripts.length || !this.workspace.sources.compilers ? scripts : [file]).flatMap(
      (script) => this.findModule(script) ?? [],
    );
  }

  /** Returns the projects whose configuration is checked: those of the open scripts, pages and configuration files. */
  configuredProjects(): Project[] {
    const others = this.documents.all().filter(({ file, scripts }) => !scripts.includes(file) && this.owns(file));
    return [...new Set([...this.projects, ...others.map(({ file }) => this.workspace.projectOf(file))])];
  }

  /**
   * Returns the projects of the open scripts. If no script is open, returns the project at the root of each workspace
   * folder.
   */
  projectsOrDefault(): Project[] {
    const rootProjects = () =>
      this.workspace.folders.map((folder) => this.workspace.projectOf(path.join(folder.path, "module.ts")));
    return this.projects.length ? this.projects : rootProjects();
  }

  /**
   * Frees the projects that no open document uses, after a delay so that the next search or tab can still reuse them.
   */
  freeUnusedLater(): void {
    clearTimeout(this.#freeUnusedTimer);
    this.#freeUnusedTimer = setTimeout(() => {
      try {
        this.#freeUnused();
      } catch (error) {
        this.log.error(`Freeing projects failed: ${describeCrash(error)}`);
      }
    }, UNUSED_PROJECTS_MS).unref();
  }

  /** Frees TypeScript's programs for the projects that are no longer in the workspace. */
  freeObsolete(): void {
    this.programs.retain([...this.projects, ...this.workspace.projects].map(({ config }) => config.key));
  }

  /**
   * Writes a remote module's read-only copy, so that an editor can open it. A failed write is not thrown, because the
   * rest of the response is still useful. Only the first failure is logged.
   */
  materialize(module: Module): void {
    try {
      this.workspace.sources.modules.materialize(module);
    } catch (error) {
      if (!errorCode(error)) throw error;
      if (!this.#hasWarnedAboutCopies)
        this.log.warn(
          `Remote modules cannot be opened: ${describeError(error)}. Set URLSENSE_DIR to a writable folder.`,
        );
      this.#hasWarnedAboutCopies = true;
    }
  }

  /** Rewrites the open read-only copies, in case the cache has changed or a copy was edited or deleted. */
  restoreCopies(): void {
    const { disk } = this.workspace;
    for (const { file, isCopy } of this.documents.all()) {
      const module = isCopy ? this.findModule(file)?.module : undefined;
      if (module?.file !== file) continue;
      this.materialize(module);
      disk.refresh(file);
      disk.saved(file);
    }
  }

  #startEngine(): EngineSupervisor {
    const { settings, sources } = this.workspace;
    const { cacheKey, onFallback = this.log.warn } = this.engineOptions;
    return new EngineSupervisor(settings.engine, sources.folders.state, this.log, onFallback, cacheKey);
  }

  #freeUnused(): void {
    const required = new Set(
      this.documents.all().flatMap((each) => this.findModules(each).map(({ project }) => project)),
    );
    for (const project of this.workspace.projects) if (!required.has(project)) this.workspace.forget(project);
    this.freeObsolete();
  }

  /** Whether a file belongs to a dependency: a cached or vendored module, a read-only copy, or a package's file. */
  #isDependency(file: string): boolean {
    return (
      this.workspace.isCopy(file) ||
      this.workspace.urlOf(file) !== undefined ||
      this.workspace.sources.modules.ofFile(file)?.origin === "package"
    );
  }

  /** Returns the project for a cached module, or a file of global declarations, that no loaded project uses. */
  #fallbackProject(): Project {
    return this.workspace.projectOf(path.join(this.workspace.folders[0]?.path ?? os.tmpdir(), "module.ts"));
  }
}
