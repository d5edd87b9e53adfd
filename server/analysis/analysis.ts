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

/** How long a project stays loaded after the last search in it, or after its last document was closed. */
const UNUSED_PROJECTS_MS = 2 * 60_000;

/** A module in the project that answers for it. */
export interface ModuleInProject {
  project: Project;
  module: Module;
}

interface EngineOptions {
  /** A later engine with the same key reuses the files that this one writes. */
  cacheKey?: string;
  /** Is called with a warning if TypeScript 7 cannot run and TypeScript 6 takes its place. The default logs it. */
  onFallback?: (warning: string) => void;
}

/** Joins the workspace, the open documents and an engine. The server and `urlsense check` both ask through it. */
export class Analysis {
  readonly documents: Documents;
  readonly globals: Globals;
  readonly programs: Programs;
  preferences: Preferences = DEFAULT_PREFERENCES;
  /** Another TypeScript service answers for the files that we do not own. */
  ownedFilesOnly = false;
  /** That service has our plugin. */
  hasPlugin = true;
  #engine: EngineSupervisor;
  #isWarm = false;
  #hasWarnedOfCopies = false;
  #cleanUp: NodeJS.Timeout | undefined;

  /** Starts the engine that the workspace's settings choose. Call `dispose` to stop it. */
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

  /** Replaces the engine if the workspace's settings now choose the other one. */
  applyEngineSetting(): void {
    if (this.workspace.settings.engine === this.#engine.choice) return;
    this.#engine.dispose();
    this.programs.engine = this.#engine = this.#startEngine();
  }

  /** Lets the engine parse the global declarations while the first project is resolved. Only the first call does so. */
  async warmUp(): Promise<void> {
    if (this.#isWarm) return;
    this.#isWarm = true;
    await warmUp(this.workspace, this.programs, this.preferences);
  }

  dispose(): void {
    clearTimeout(this.#cleanUp);
    this.#engine.dispose();
  }

  owns(file: string): boolean {
    if (this.workspace.isInCacheFolders(file) || this.globals.isOurs(file)) return true;
    const { discovery } = this.workspace;
    return this.ownedFilesOnly
      ? discovery.owns(file, undefined, this.hasPlugin)
      : !discovery.assignmentOf(file).isDisabled;
  }

  /** The user's own scripts that are open. Their order does not depend on the order in which they were opened. */
  openScripts(): string[] {
    const scripts = this.documents.all().flatMap((document) => document.scripts);
    return scripts.filter((file) => !this.#isForeign(file) && !this.globals.includes(file) && this.owns(file)).sort();
  }

  /** The projects of the open documents. */
  get projects(): Project[] {
    return [...new Set(this.openScripts().map((file) => this.workspace.projectOf(file)))];
  }

  /** Undefined if we have nothing to say about the file. */
  findModule(file: string): ModuleInProject | undefined {
    const { workspace } = this;
    if (!this.owns(file)) return undefined;
    if (this.globals.includes(file)) {
      const module = workspace.sources.modules.ofFile(file);
      return (
        module && { project: this.projects[0] ?? this.#spareProject(), module: { ...module, origin: "generated" } }
      );
    }
    for (const project of this.#isForeign(file) ? new Set([...this.projects, ...workspace.projects]) : []) {
      const { nodes } = project.graph;
      const module = workspace.load(file, project.resolver);
      if (module && nodes.has(module.file)) return { project, module };
    }
    const project = workspace.isInCacheFolders(file) ? this.#spareProject() : workspace.projectOf(file);
    const module = workspace.load(file, project.resolver);
    if (!module || !isScript(module.mediaType)) return undefined;
    project.include(file);
    return { project, module };
  }

  /** A page has a module for each inline script. */
  findModules({ scripts, file }: OpenDocument): ModuleInProject[] {
    return (scripts.length || !this.workspace.sources.compilers ? scripts : [file]).flatMap(
      (script) => this.findModule(script) ?? [],
    );
  }

  /** An open configuration file or page speaks for its project, though no script of it is open. */
  configuredProjects(): Project[] {
    const others = this.documents.all().filter(({ file, scripts }) => !scripts.includes(file) && this.owns(file));
    return [...new Set([...this.projects, ...others.map(({ file }) => this.workspace.projectOf(file))])];
  }

  /** With no document open, the projects at the top of the workspace's folders. */
  projectsOrDefault(): Project[] {
    const atTop = () =>
      this.workspace.folders.map((folder) => this.workspace.projectOf(path.join(folder.path, "module.ts")));
    return this.projects.length ? this.projects : atTop();
  }

  /** Projects that no document needs stay for the next search or the next tab, and are then freed. */
  freeUnusedLater(): void {
    clearTimeout(this.#cleanUp);
    this.#cleanUp = setTimeout(() => {
      try {
        this.#freeUnused();
      } catch (error) {
        this.log.error(`Freeing projects failed: ${describeCrash(error)}`);
      }
    }, UNUSED_PROJECTS_MS).unref();
  }

  /** Frees the programs of the projects that the configuration no longer has. */
  freeObsolete(): void {
    this.programs.retain([...this.projects, ...this.workspace.projects].map(({ config }) => config.key));
  }

  /** A copy that cannot be written cannot be opened, but the answer that mentions it still stands. */
  materialize(module: Module): void {
    try {
      this.workspace.sources.modules.materialize(module);
    } catch (error) {
      if (!errorCode(error)) throw error;
      if (!this.#hasWarnedOfCopies)
        this.log.warn(
          `Remote modules cannot be opened: ${describeError(error)}. Set URLSENSE_DIR to a folder that can be written.`,
        );
      this.#hasWarnedOfCopies = true;
    }
  }

  /** Writes the open readable copies again where the cache has changed, or they were edited or deleted. */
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

  #isForeign(file: string): boolean {
    return (
      this.workspace.isCopy(file) ||
      this.workspace.urlOf(file) !== undefined ||
      this.workspace.sources.modules.ofFile(file)?.origin === "package"
    );
  }

  /** For a cached module that is opened while nothing imports it. */
  #spareProject(): Project {
    return this.workspace.projectOf(path.join(this.workspace.folders[0]?.path ?? os.tmpdir(), "module.ts"));
  }
}
