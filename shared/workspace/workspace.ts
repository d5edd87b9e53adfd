import path from "node:path";
import { isScript } from "../base/media-type.ts";
import { memo } from "../base/memo.ts";
import { Problem } from "../base/problem.ts";
import type { ModuleUrl } from "../base/url.ts";
import { CURRENT_FOLDER, LEGACY_FOLDER } from "../cache/layouts.ts";
import { npmFolder } from "../cache/npm-layout.ts";
import { urlOfCacheFile } from "../cache/reverse-index.ts";
import type { WorkspaceFolder } from "../config/folder-settings.ts";
import type { Scope } from "../config/project-config.ts";
import { Configuration } from "../discovery/project-discovery.ts";
import { Disk } from "../files/disk.ts";
import { denoFolder, stateFolder, statePart } from "../files/folders.ts";
import { canonicalPath, isInside } from "../files/paths.ts";
import type { Module } from "../modules/module.ts";
import { readSettings, type Settings } from "../protocol/settings.ts";
import { Resolver } from "../resolve/resolver.ts";
import { Sources } from "../sources/module-sources.ts";
import { NORMAL, type Policy } from "../sources/policy.ts";
import { Extent, type HeadStart, Project } from "./project.ts";
import { filesOf, sharedWith } from "./project-files.ts";

/** What the program that uses a workspace decides. */
export interface WorkspaceUser {
  /** The files that are open, or being checked. What this reads is tracked. */
  roots(): string[];
  /** An editor's configured project is loaded whole, as by `deno lsp`; a check loads what it names, as `deno check` does. */
  loadsWholeProjects?: boolean;
  /** What an earlier run learnt of a project, if it still holds. */
  headStartOf?(scope: Scope): HeadStart | undefined;
  /** For a host that has the text of open files, and does not lay it over the disk. */
  textOf?(file: string): string;
}

/** Folders, settings and the cache, and the projects that come of them: the entry to everything in `shared/`. */
export class Workspace {
  sources!: Sources;
  folders: WorkspaceFolder[] = [];
  settings: Settings = readSettings().settings;
  /** Set it before the first project is asked for. */
  user: WorkspaceUser = { roots: () => [] };
  #configuration: Configuration | undefined;
  #copyFolders: string[] = [];
  #ourFolders: string[] = [];
  /** Each with one of its files, by which we can tell whether its scope still stands. */
  readonly #projects = new Map<string, { project: Project; file: string }>();
  readonly #extents = new Map<string, Extent>();

  constructor(
    folders: WorkspaceFolder[],
    settings: Settings,
    private readonly policy: Policy = NORMAL,
    readonly disk = new Disk(),
  ) {
    this.configure(folders, settings);
    disk.onChange = (file) => {
      if (path.basename(file) === ".npmrc") this.sources.forgetRegistries();
      for (const { project } of this.#projects.values()) project.noteChange(file);
    };
  }

  /** Settings may change anything, so all that was worked out is dropped. Files are not read or scanned again. */
  configure(folders: WorkspaceFolder[], settings: Settings): void {
    this.folders = folders;
    this.settings = settings;
    const deno = settings.cacheDir
      ? canonicalPath(path.resolve(folders[0]?.path ?? ".", settings.cacheDir))
      : denoFolder();
    if (this.sources?.folders.deno !== deno)
      this.sources = new Sources(this.disk, { deno, state: stateFolder() }, this.policy);
    const { state } = this.sources.folders;
    this.#copyFolders = [
      path.join(deno, CURRENT_FOLDER),
      path.join(deno, LEGACY_FOLDER),
      statePart(state, "remote"),
      statePart(state, "generated"),
    ];
    this.#ourFolders = [...this.#copyFolders, npmFolder(deno), statePart(state, "types")];
    this.sources.allowList.hosts = [settings, ...folders.map((folder) => folder.settings)].flatMap(
      ({ allowHosts }) => allowHosts,
    );
    this.#configuration = undefined;
    this.#projects.clear();
  }

  get configuration(): Configuration {
    return (this.#configuration ??= new Configuration(this.sources, this.folders, this.settings, this.user.textOf));
  }

  /** The projects that have been asked for, and that the configuration still has. */
  get projects(): Project[] {
    for (const [key, { project, file }] of this.#projects)
      if (this.configuration.placementOf(file).scope !== project.scope) this.#projects.delete(key);
    return [...this.#projects.values()].map(({ project }) => project);
  }

  projectOf(file: string): Project {
    const { scope } = this.configuration.placementOf(file);
    const known = this.#projects.get(scope.key)?.project;
    const project = known?.scope === scope ? known : this.#newProject(scope);
    this.#projects.set(scope.key, { project, file });
    return project;
  }

  /** Drops a project that nothing needs any more. */
  forget({ scope }: Project): void {
    this.#projects.delete(scope.key);
    this.#extents.delete(scope.key);
  }

  /** The same folders, settings and cache, on another state of the disk. */
  on(disk: Disk): Workspace {
    return new Workspace(this.folders, this.settings, this.policy, disk);
  }

  /** The module that a file is, also if it is a readable copy, or is compiled by a user's compiler. */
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

  /** The reverse index: the URL of a readable copy, a hashed file or a vendored one. */
  urlOf(file: string): ModuleUrl | undefined {
    const { copies, store } = this.sources;
    const known = copies.urlOf(file) ?? (isInside(store.folder, file) ? urlOfCacheFile(store.folder, file) : undefined);
    if (known || !file.includes(`${path.sep}vendor${path.sep}`)) return known;
    return this.configuration.placementOf(file).scope.vendor?.urlOf(file);
  }

  /** Whether a file is a cache entry, a readable copy or generated declarations: one that only we or Deno may write. */
  isCopy(file: string): boolean {
    return this.#copyFolders.some((folder) => isInside(folder, file));
  }

  /** Whether a file lies in the cache or the state folder, where no project of the user's is. */
  isOursAlone(file: string): boolean {
    return this.#ourFolders.some((folder) => isInside(folder, file));
  }

  #newProject(scope: Scope): Project {
    const { configuration, disk, user } = this;
    const areCheckedTogether = scope.kind === "node" || (scope.kind !== "loose" && user.loadsWholeProjects === true);
    const extent = memo(this.#extents, scope.key, () => new Extent());
    extent.headStart = areCheckedTogether && !extent.hasAllFiles ? user.headStartOf?.(scope) : undefined;
    const files = {
      areCheckedTogether,
      roots: () => user.roots().filter((file) => configuration.placementOf(file).scope === scope),
      all: () => filesOf(scope, configuration, disk),
      shared: () => sharedWith(scope, configuration, disk),
      load: (file: string, resolver: Resolver) => this.load(file, resolver),
    };
    return new Project(new Resolver(this.sources, scope), files, extent);
  }
}
