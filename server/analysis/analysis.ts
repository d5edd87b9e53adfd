import os from "node:os";
import path from "node:path";
import type { CancellationToken } from "vscode-languageserver";
import type { Configuration } from "../../shared/config/configuration.ts";
import type { Page } from "../../shared/config/page.ts";
import type { Scope } from "../../shared/config/scope.ts";
import { pathOfUrl } from "../../shared/files/paths.ts";
import type { Graph } from "../../shared/graph/graph.ts";
import type { Module } from "../../shared/graph/module.ts";
import type { JsonObject } from "../../shared/json.ts";
import { isScript } from "../../shared/media-type.ts";
import { describeError, errorCode, Problem } from "../../shared/problem.ts";
import type { Project } from "../../shared/project.ts";
import type { Resolver } from "../../shared/resolve/resolver.ts";
import type { Workspace } from "../../shared/workspace.ts";
import type { Answer, Engine, Method, Params, Program } from "../engine/engine.ts";
import { packageTypesOf } from "../engine/formats.ts";
import { Globals } from "../engine/globals.ts";
import { describeCrash, type Log } from "../log.ts";
import { Documents, type OpenDocument } from "./documents.ts";
import { DEFAULT_PREFERENCES, type Preferences } from "./preferences.ts";
import { ModuleView } from "./module-view.ts";

const SEARCHED_PROJECTS_MS = 2 * 60_000;

/** Joins the workspace, the open documents and an engine. The server and `urlsense check` both ask through it. */
export class Analysis {
  readonly documents: Documents;
  readonly globals: Globals;
  preferences: Preferences = DEFAULT_PREFERENCES;
  /** Another TypeScript service answers for the files that we do not own. */
  ownedFilesOnly = false;
  /** That service has our plugin. */
  hasPlugin = true;
  readonly #programs = new WeakMap<Graph, Program>();
  /** The configuration under which the open documents were last made roots of their projects. */
  #rootedIn: Configuration | undefined;
  #hasWarnedOfCopies = false;
  readonly #searched = new Set<string>();
  #searchTimer: NodeJS.Timeout | undefined;

  constructor(
    readonly workspace: Workspace,
    public engine: Engine,
    private readonly log: Log,
    private readonly use: "editor" | "check" = "editor",
  ) {
    this.documents = new Documents(workspace);
    this.globals = new Globals(workspace.sources.folders.state, log);
  }

  open(uri: string, languageId: string, text: string): OpenDocument {
    const real = pathOfUrl(uri);
    const isOnDisk = real !== undefined && this.workspace.disk.isFile(real);
    const document = this.documents.open(uri, languageId, text);
    // A new file may be one that others have been missing.
    if (isOnDisk && !document.page) this.#takeIn(document);
    else this.workspace.invalidate();
    this.#rootedIn = undefined;
    return document;
  }

  edit(document: OpenDocument, text: string): void {
    if (document.isCopy) return;
    const before = document.page && outline(document.page);
    const scopeOf = () => this.workspace.configuration.placementOf(document.file).scope;
    const scope = scopeOf();
    this.documents.edits++;
    this.documents.update(document, text);
    if (scopeOf() !== scope || (document.page && outline(document.page) !== before)) this.workspace.invalidate();
    else this.#takeIn(document);
  }

  close(document: OpenDocument): void {
    this.documents.close(document);
    this.workspace.invalidate();
  }

  owns(file: string): boolean {
    if (this.workspace.isOursAlone(file) || this.globals.isOurs(file)) return true;
    const { configuration } = this.workspace;
    return this.ownedFilesOnly
      ? configuration.owns(file, undefined, this.hasPlugin)
      : !configuration.placementOf(file).isDisabled;
  }

  /** The projects of the open documents. */
  get projects(): Project[] {
    this.#rootOpenDocuments();
    return this.workspace.projects;
  }

  /** A file's module in its project, or undefined if we have nothing to say about it. */
  viewOf(file: string): ModuleView | undefined {
    this.#rootOpenDocuments();
    if (!this.owns(file)) return undefined;
    const load = this.#loaderOf(file);
    if (this.globals.includes(file)) {
      const project = this.workspace.projects[0] ?? this.#spareProject();
      const module = this.workspace.sources.modules.ofFile(file);
      return module && new ModuleView(this, project, { ...module, origin: "generated" });
    }
    if (this.#isForeign(file)) {
      const importer = this.workspace.projects.find((project) =>
        project.graph.nodes.has(load(project.resolver)?.file ?? ""),
      );
      if (importer) return new ModuleView(this, importer, load(importer.resolver)!);
    }
    const project = this.workspace.isOursAlone(file) ? this.#spareProject() : this.workspace.projectOf(file);
    const module = load(project.resolver);
    if (!module || !isScript(module.mediaType)) return undefined;
    this.#addRoot(project, file);
    return new ModuleView(this, project, module);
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

  /** Projects that were loaded for a search stay for the next one, and are then freed unless a document needs them. */
  keepForAWhile(projects: Project[]): void {
    for (const { scope } of projects) this.#searched.add(scope.key);
    clearTimeout(this.#searchTimer);
    this.#searchTimer = setTimeout(() => {
      try {
        this.#forgetSearched();
      } catch (error) {
        this.log.error(`Freeing projects failed: ${describeCrash(error)}`);
      }
    }, SEARCHED_PROJECTS_MS).unref();
  }

  #forgetSearched(): void {
    const needed = new Set(this.documents.all().flatMap((each) => this.viewsOf(each).map(({ project }) => project)));
    for (const project of this.workspace.projects)
      if (this.#searched.has(project.scope.key) && !needed.has(project)) this.workspace.forget(project);
    this.#searched.clear();
    this.dropUnusedPrograms();
  }

  /** A shared file as another project than its own reads it. */
  viewIn(scope: Scope, module: Module): ModuleView {
    const project = this.workspace.projectWith(scope);
    this.#addRoot(project, module.file);
    return new ModuleView(this, project, module);
  }

  viewsOf({ scripts, file }: OpenDocument): ModuleView[] {
    return (scripts.length || !this.workspace.sources.compilers ? scripts : [file]).flatMap(
      (script) => this.viewOf(script) ?? [],
    );
  }

  ask<M extends Method>(
    project: Project,
    method: M,
    params: Params<M>,
    preferences: JsonObject,
    token?: CancellationToken,
  ): Promise<Answer<M>> {
    return this.engine.ask({ program: this.programOf(project), method, params, preferences, token });
  }

  programOf(project: Project): Program {
    const { graph, scope, specifiers, types, interest } = project;
    const known = this.#programs.get(graph);
    if (known && this.globals.areOnDisk(known.globals)) return known;
    const asksForNode = types.some(({ resolution }) => resolution.builtin);
    const { options, files } = this.globals.select(scope.lib, [...graph.libs, ...(asksForNode ? ["node"] : [])], {
      offersImports: interest.offersMapped,
      libraries: scope.tsc?.libraries,
      hasOwnNode: project.nodeTypes !== undefined,
    });
    const program = {
      id: scope.key,
      compilerOptions: { ...scope.compilerOptions, ...options },
      globals: files,
      packageTypes: packageTypesOf(graph, project),
      isForTypeScript7: (scope.tsc?.major ?? 0) >= 7,
      graph,
      specifiers,
    };
    this.#programs.set(graph, program);
    return program;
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
      const module = isCopy ? this.viewOf(file)?.module : undefined;
      if (module?.file !== file) continue;
      this.materialize(module);
      disk.refresh(file);
      disk.stat(file);
    }
  }

  /** Lets the engine free the programs that no open document needs. */
  dropUnusedPrograms(): void {
    this.engine.retain(new Set([...this.projects.map(({ scope }) => scope.key), ...this.#searched]));
  }

  /** A script's new text costs only itself. Any other document may be configuration, and may change everything. */
  #takeIn({ file, scripts, page, isCopy }: OpenDocument): void {
    if (isCopy) return;
    const { projects, sources } = this.workspace;
    const isPlain = (scripts.length > 0 || page) && !this.workspace.urlOf(file) && !sources.compilers?.claimsName(file);
    const kept = isPlain ? projects.flatMap((project) => scripts.map((script) => project.edit(script))) : [];
    // A page's scripts, and the shared files of a function, are those that it leads to through imports.
    if (!isPlain || (kept.includes(false) && projects.some(({ scope }) => scope.kind === "page" || scope.sharedFiles)))
      this.workspace.invalidate();
  }

  #rootOpenDocuments(): void {
    if (this.#rootedIn === this.workspace.configuration) return;
    this.#rootedIn = this.workspace.configuration;
    for (const { scripts } of this.documents.all()) {
      for (const file of scripts) {
        if (!this.#isForeign(file) && !this.globals.includes(file) && this.owns(file))
          this.#addRoot(this.workspace.projectOf(file), file);
      }
    }
  }

  /** An editor's configured project is loaded whole, as by `deno lsp`; a check loads what it names, as `deno check` does. */
  #addRoot(project: Project, file: string): void {
    const { kind } = project.scope;
    if (kind === "node" || (kind !== "loose" && this.use === "editor")) project.loadAllFiles();
    if (!project.interest.roots.has(file)) project.addRoot(file, this.#loaderOf(file));
  }

  #isForeign(file: string): boolean {
    return (
      this.workspace.isCopy(file) ||
      this.workspace.urlOf(file) !== undefined ||
      this.workspace.sources.modules.ofFile(file)?.origin === "package"
    );
  }

  #loaderOf(file: string): (resolver: Resolver) => Module | undefined {
    const url = this.workspace.urlOf(file);
    const { modules, compilers } = this.workspace.sources;
    return ({ locator }) => {
      const source =
        url === undefined
          ? (modules.ofGenerated(file) ?? modules.ofFile(file))
          : url.startsWith("data:")
            ? modules.ofData(url)
            : locator.load(url);
      if (!source || source instanceof Problem) return undefined;
      const compiled = isScript(source.mediaType) ? undefined : compilers?.translate(source, source.url);
      return compiled && !(compiled instanceof Problem) ? compiled : source;
    };
  }

  /** For a cached module that is opened while nothing imports it. */
  #spareProject(): Project {
    return this.workspace.projectOf(path.join(this.workspace.folders[0]?.path ?? os.tmpdir(), "module.ts"));
  }
}

/** What a page says about its project, apart from the text of its inline scripts. */
function outline({ importMaps, sources, inlineModules, isTemplate }: Page): string {
  const maps = importMaps.map(({ text, offset }) => [text, offset]);
  return JSON.stringify([maps, sources.map(({ specifier }) => specifier), inlineModules.length, isTemplate]);
}
