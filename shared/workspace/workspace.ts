/**
 * The entry point of `shared/`. `Workspace.projectOf` asks `ProjectDiscovery` for a file's `ProjectConfig`, and returns
 * the `Project` for that config, which has the resolver and the module graph. All projects share one `Disk` and one
 * `ModuleSources`. A project is replaced when its configuration changes.
 */
import path from "node:path";
import { isScript } from "../base/media-type.ts";
import { memo } from "../base/memo.ts";
import { Problem } from "../base/problem.ts";
import type { ModuleUrl } from "../base/url.ts";
import { CURRENT_FOLDER, LEGACY_FOLDER } from "../cache/layouts.ts";
import { npmFolder } from "../cache/npm-layout.ts";
import { urlOfCacheFile } from "../cache/reverse-index.ts";
import type { WorkspaceFolder } from "../config/folder-settings.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import { ProjectDiscovery } from "../discovery/project-discovery.ts";
import { Disk } from "../files/disk.ts";
import { denoFolder, stateFolder, statePart } from "../files/folders.ts";
import { canonicalPath, isInside } from "../files/paths.ts";
import type { Module } from "../modules/module.ts";
import { readSettings, type Settings } from "../protocol/settings.ts";
import { Resolver } from "../resolve/resolver.ts";
import { ModuleSources } from "../sources/module-sources.ts";
import { DEFAULT_POLICY, type DownloadPolicy } from "../sources/policy.ts";
import { type CachedRootFiles, ExtraRoots, Project } from "./project.ts";
import { filesOf, sharedCandidatesOf } from "./project-files.ts";

/** What the program that uses a workspace provides, such as the server, the plugin or a command. */
export interface WorkspaceHost {
  /** Returns the files that are open or being checked. It runs inside computed values, so its reads are tracked. */
  roots(): string[];
  /**
   * Whether configured projects are loaded whole, as by `deno lsp`. Otherwise only the roots and their imports are
   * loaded, as by `deno check`. Node projects are always loaded whole.
   */
  loadsWholeProjects?: boolean;
  /**
   * Returns the files to load at startup instead of the whole project, if an earlier run recorded them and that record
   * is still valid.
   */
  cachedRootsOf?(config: ProjectConfig): CachedRootFiles | undefined;
  /** Supplies the text of files, for a host that does not pass its open documents to `Disk`. */
  textOf?(file: string): string;
}

/** The open folders, their settings and the cache, with the projects that are found in those folders. */
export class Workspace {
  sources!: ModuleSources;
  folders: WorkspaceFolder[] = [];
  settings: Settings = readSettings().settings;
  /** Must be set before the first project is requested. */
  host: WorkspaceHost = { roots: () => [] };
  #discovery: ProjectDiscovery | undefined;
  #copyFolders: string[] = [];
  #cacheFolders: string[] = [];
  /**
   * Each project by its `ProjectConfig.key`, with one of its files. Looking up that file's project again shows whether
   * the config is still current.
   */
  readonly #projects = new Map<string, { project: Project; file: string }>();
  readonly #extraRoots = new Map<string, ExtraRoots>();

  constructor(
    folders: WorkspaceFolder[],
    settings: Settings,
    private readonly policy: DownloadPolicy = DEFAULT_POLICY,
    readonly disk = new Disk(),
  ) {
    this.configure(folders, settings);
    disk.onChange = (file) => {
      if (path.basename(file) === ".npmrc") this.sources.forgetRegistries();
      for (const { project } of this.#projects.values()) project.recordChange(file);
    };
  }

  /**
   * Applies new folders and settings. They may affect anything, so all projects are dropped. The modules and their
   * scanned imports stay cached, unless the location of Deno's cache changes.
   */
  configure(folders: WorkspaceFolder[], settings: Settings): void {
    this.folders = folders;
    this.settings = settings;
    const deno = settings.cacheDir
      ? canonicalPath(path.resolve(folders[0]?.path ?? ".", settings.cacheDir))
      : denoFolder();
    if (this.sources?.folders.deno !== deno)
      this.sources = new ModuleSources(this.disk, { deno, state: stateFolder() }, this.policy);
    const { state } = this.sources.folders;
    this.#copyFolders = [
      path.join(deno, CURRENT_FOLDER),
      path.join(deno, LEGACY_FOLDER),
      statePart(state, "remote"),
      statePart(state, "generated"),
    ];
    this.#cacheFolders = [...this.#copyFolders, npmFolder(deno), statePart(state, "types")];
    this.sources.allowList.hosts = [settings, ...folders.map((folder) => folder.settings)].flatMap(
      ({ allowHosts }) => allowHosts,
    );
    this.#discovery = undefined;
    this.#projects.clear();
  }

  get discovery(): ProjectDiscovery {
    return (this.#discovery ??= new ProjectDiscovery(this.sources, this.folders, this.settings, this.host.textOf));
  }

  /** The projects that have been requested, and whose configs are still current. */
  get projects(): Project[] {
    for (const [key, { project, file }] of this.#projects)
      if (this.discovery.assignmentOf(file).config !== project.config) this.#projects.delete(key);
    return [...this.#projects.values()].map(({ project }) => project);
  }

  projectOf(file: string): Project {
    const { config } = this.discovery.assignmentOf(file);
    const known = this.#projects.get(config.key)?.project;
    const project = known?.config === config ? known : this.#newProject(config);
    this.#projects.set(config.key, { project, file });
    return project;
  }

  /** Drops a project that is no longer needed. */
  forget({ config }: Project): void {
    this.#projects.delete(config.key);
    this.#extraRoots.delete(config.key);
  }

  /**
   * Returns a workspace with the same folders, settings and cache on another view of the disk, such as a `MovedDisk`.
   */
  on(disk: Disk): Workspace {
    return new Workspace(this.folders, this.settings, this.policy, disk);
  }

  /**
   * Returns the module for any path, including a read-only copy or an inline script. For a non-script that one of the
   * user's compilers handles, it returns the compiled module, or the source until the compilation has succeeded.
   */
  load(file: string, { locator }: Resolver): Module | undefined {
    const url = this.urlOf(file);
    const { modules, compilers } = this.sources;
    const source =
      url === undefined
        ? (modules.ofGenerated(file) ?? modules.ofFile(file) ?? modules.ofInlineScript(file))
        : url.startsWith("data:")
          ? modules.ofData(url)
          : locator.load(url);
    if (!source || source instanceof Problem) return undefined;
    const compiled = isScript(source.mediaType) ? undefined : compilers?.translate(source, source.url);
    return compiled && !(compiled instanceof Problem) ? compiled : source;
  }

  /**
   * Returns the URL that a read-only copy, a hashed cache file or a vendored file stores. Undefined for other files.
   */
  urlOf(file: string): ModuleUrl | undefined {
    const { copies, store } = this.sources;
    const known = copies.urlOf(file) ?? (isInside(store.folder, file) ? urlOfCacheFile(store.folder, file) : undefined);
    if (known || !file.includes(`${path.sep}vendor${path.sep}`)) return known;
    return this.discovery.assignmentOf(file).config.vendor?.urlOf(file);
  }

  /**
   * Whether a file is a cache entry, a read-only copy or generated declarations, which only urlsense or Deno may write.
   */
  isCopy(file: string): boolean {
    return this.#copyFolders.some((folder) => isInside(folder, file));
  }

  /**
   * Whether a file is a cached module or npm package, a read-only copy, or types that urlsense wrote to its cache
   * folder. Such a file belongs to none of the user's projects.
   */
  isInCacheFolders(file: string): boolean {
    return this.#cacheFolders.some((folder) => isInside(folder, file));
  }

  #newProject(config: ProjectConfig): Project {
    const { discovery, disk, host } = this;
    const areCheckedTogether =
      config.kind === "node" || (config.kind !== "inferred" && host.loadsWholeProjects === true);
    const extraRoots = memo(this.#extraRoots, config.key, () => new ExtraRoots());
    extraRoots.cachedRoots = areCheckedTogether && !extraRoots.hasAllFiles ? host.cachedRootsOf?.(config) : undefined;
    const files = {
      areCheckedTogether,
      roots: () => host.roots().filter((file) => discovery.assignmentOf(file).config === config),
      all: () => filesOf(config, discovery, disk),
      shared: () => sharedCandidatesOf(config, discovery, disk),
      load: (file: string, resolver: Resolver) => this.load(file, resolver),
    };
    return new Project(new Resolver(this.sources, config), files, extraRoots);
  }
}
