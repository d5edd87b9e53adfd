import path from "node:path";
import { CURRENT_FOLDER, LEGACY_FOLDER } from "./cache/layouts.ts";
import { npmFolder } from "./cache/npm-layout.ts";
import { urlOfCacheFile } from "./cache/reverse-index.ts";
import { Configuration } from "./config/configuration.ts";
import type { WorkspaceFolder } from "./config/folder-settings.ts";
import { includedFiles } from "./config/included-files.ts";
import type { Scope } from "./config/scope.ts";
import { NORMAL, type Policy } from "./download/policy.ts";
import { Disk } from "./files/disk.ts";
import { denoFolder, stateFolder, statePart } from "./files/folders.ts";
import { canonicalPath, isInside, relativeSpecifier } from "./files/paths.ts";
import { walk } from "./files/walk.ts";
import { LIMITS } from "./limits.ts";
import { isScript, mediaTypeOfName } from "./media-type.ts";
import { memo } from "./memo.ts";
import { claimOf } from "./platforms/index.ts";
import { type Interest, Project } from "./project.ts";
import { Resolver } from "./resolve/resolver.ts";
import { readSettings, type Settings } from "./settings.ts";
import { Sources } from "./sources.ts";
import type { Offer } from "./specifiers/offers.ts";
import type { ModuleUrl } from "./url.ts";

/** Folders, settings and the cache, and the projects that come of them: the entry to everything in `shared/`. */
export class Workspace {
  sources!: Sources;
  folders: WorkspaceFolder[] = [];
  settings: Settings = readSettings().settings;
  /** For a host that has the text of open files, and does not lay it over the disk. */
  textOf: ((file: string) => string) | undefined;
  #configuration: Configuration | undefined;
  readonly #projects = new Map<string, Project>();
  readonly #interests = new Map<string, Interest>();

  constructor(
    folders: WorkspaceFolder[],
    settings: Settings,
    private readonly policy: Policy = NORMAL,
    readonly disk = new Disk(),
  ) {
    this.configure(folders, settings);
  }

  configure(folders: WorkspaceFolder[], settings: Settings): void {
    this.folders = folders;
    this.settings = settings;
    const deno = settings.cacheDir
      ? canonicalPath(path.resolve(folders[0]?.path ?? ".", settings.cacheDir))
      : denoFolder();
    if (this.sources?.folders.deno !== deno)
      this.sources = new Sources(this.disk, { deno, state: stateFolder() }, this.policy);
    this.sources.allowList.hosts = [settings, ...folders.map((folder) => folder.settings)].flatMap(
      ({ allowHosts }) => allowHosts,
    );
    this.invalidate();
  }

  get configuration(): Configuration {
    return (this.#configuration ??= new Configuration(this.sources, this.folders, this.settings, this.textOf));
  }

  /** The projects that have been asked for since the last change. */
  get projects(): Project[] {
    return [...this.#projects.values()];
  }

  projectOf(file: string): Project {
    return this.projectWith(this.configuration.placementOf(file).scope);
  }

  projectWith(scope: Scope): Project {
    return memo(this.#projects, scope.key, () => {
      const interest = memo(this.#interests, scope.key, () => ({
        roots: new Map(),
        isWide: false,
        offersMapped: false,
      }));
      return new Project(
        new Resolver(this.sources, scope),
        interest,
        () => this.#filesOf(scope),
        () => this.#sharedWith(scope),
      );
    });
  }

  /** Drops a project that nothing needs any more. */
  forget({ scope }: Project): void {
    this.#projects.delete(scope.key);
  }

  /** The same folders, settings and cache, on another state of the disk. */
  on(disk: Disk): Workspace {
    return new Workspace(this.folders, this.settings, this.policy, disk);
  }

  /** The reverse index: the URL of a readable copy, a hashed file or a vendored one. */
  urlOf(file: string): ModuleUrl | undefined {
    const { copies, store } = this.sources;
    const known = copies.urlOf(file) ?? urlOfCacheFile(store.folder, file);
    if (known || !file.includes(`${path.sep}vendor${path.sep}`)) return known;
    return this.configuration.placementOf(file).scope.vendor?.urlOf(file);
  }

  /** Whether a file is a cache entry, a readable copy or generated declarations: one that only we or Deno may write. */
  isCopy(file: string): boolean {
    const { deno, state } = this.sources.folders;
    const folders = [
      path.join(deno, CURRENT_FOLDER),
      path.join(deno, LEGACY_FOLDER),
      statePart(state, "remote"),
      statePart(state, "generated"),
    ];
    return folders.some((folder) => isInside(folder, file));
  }

  /** Whether a file lies in the cache or the state folder, where no project of the user's is. */
  isOursAlone(file: string): boolean {
    const { deno, state } = this.sources.folders;
    return this.isCopy(file) || isInside(npmFolder(deno), file) || isInside(statePart(state, "types"), file);
  }

  /** Drops all that was worked out from the disk. Files that have not changed are not read or scanned again. */
  invalidate(): void {
    this.#configuration = undefined;
    this.#projects.clear();
    for (const interest of this.#interests.values()) interest.roots.clear();
    this.disk.forgetAbsent();
    this.sources.allowList.forgetRegistries();
  }

  #filesOf(scope: Scope): string[] {
    if (scope.entries) return scope.entries;
    const { configuration } = this;
    const complain = () =>
      configuration.complaints.add(
        `${scope.root} has more than ${LIMITS.projectFiles} scripts, and those that are neither open nor imported are left out. Name what is not source in "exclude" or "disablePaths".`,
      );
    if (scope.tsc) {
      // A platform's files are no part of the project, though its tsconfig may say `**/*.ts`.
      const included = includedFiles(this.disk, scope.tsc).filter(
        (file) => !configuration.isDisabled(file) && !claimOf(file, this.disk),
      );
      if (included.length > LIMITS.projectFiles) complain();
      return included.slice(0, LIMITS.projectFiles);
    }
    const files: string[] = [];
    for (const file of this.#scriptsAround(scope)) {
      const placement = configuration.placementOf(file);
      if (placement.scope !== scope || placement.isExcluded || placement.isDisabled) continue;
      if (files.push(file) < LIMITS.projectFiles) continue;
      complain();
      break;
    }
    return files;
  }

  *#scriptsAround({ kind, root, folders = [], vendor }: Scope): Generator<string> {
    // A loose file outside the workspace may lie in the home folder, which is no project.
    const isBounded =
      kind !== "loose" || folders.length > 0 || this.folders.some((folder) => isInside(folder.path, root));
    const starts = folders.length
      ? folders.map((folder) => (kind === "deno" && isInside(folder, root) ? root : folder))
      : [root];
    for (const start of new Set(
      starts.filter((each) => !starts.some((outer) => outer !== each && isInside(outer, each))),
    ))
      for (const file of walk(this.disk, start, (folder) => isBounded && folder !== vendor?.folder))
        if (isScript(mediaTypeOfName(file)) && !/\.min\.m?js$/.test(file)) yield file;
  }

  /** The files outside a project that its code may want to import. */
  #sharedWith(scope: Scope): Offer[] {
    const file = path.join(scope.root, "module.ts");
    const offer = (shared: string, isDoubtful: boolean) => ({
      specifier: relativeSpecifier(file, shared),
      file,
      isDoubtful,
    });
    if (!scope.platform?.recognizes) return (scope.sharedFiles?.() ?? []).map((shared) => offer(shared, false));
    // A helper shows no sign of the platform that it is written for.
    const isHelper = (each: string) => {
      const placement = this.configuration.placementOf(each);
      return placement.scope.kind === "loose" && !placement.isClaimed && !placement.isDisabled;
    };
    return [...this.#scriptsAround(scope)].filter(isHelper).map((helper) => offer(helper, true));
  }
}
