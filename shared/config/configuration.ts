import path from "node:path";
import { ancestors, isInside, slashed } from "../files/paths.ts";
import { asObject, asStrings, type JsonObject } from "../json.ts";
import { isJavaScript, mediaTypeOfName } from "../media-type.ts";
import { memo } from "../memo.ts";
import { readSettings } from "../settings.ts";
import type { Sources } from "../sources.ts";
import { isHttp, isRemoteSpecifier } from "../url.ts";
import { BROWSER_DEFAULTS } from "./compiler-options.ts";
import { tsconfigFinder } from "./deno-options.ts";
import { addPackage, addRootManifest, denoScope, denoScopeKey, type NamedImportMaps } from "./deno-scope.ts";
import {
  type DenoWorkspace,
  emptyConfigIn,
  excludedBy,
  nearestDenoConfig,
  readWorkspace,
  workspaceAround,
} from "./deno-workspace.ts";
import { type FolderSettings, folderSettings, type WorkspaceFolder } from "./folder-settings.ts";
import { pathMatcher } from "./globs.ts";
import { addImportMap, type ImportMapSource } from "./import-map-file.ts";
import { type JsonFile, readJsonFile } from "./json-file.ts";
import { nodeScope } from "./node-scope.ts";
import { isPage, type Page, pageOfInlineScript, readPage } from "./page.ts";
import { pagesByScript, pageScope } from "./page-scope.ts";
import { BROWSER_LIB, optionsPart, plainScope, type Scope } from "./scope.ts";
import { type Tsconfig, tsconfigOf } from "./tsconfig.ts";

/** These platforms run the folder's files on Deno, whatever the repository's tsconfig includes. */
const FUNCTION_FOLDER = /\/(supabase\/functions|netlify\/edge-functions)$/;

export function functionsFolderOf(file: string): string | undefined {
  return [...ancestors(path.dirname(file))].find((each) => FUNCTION_FOLDER.test(slashed(each)));
}

export interface Placement {
  scope: Scope;
  /** Configuration says that the file is ours, whatever it imports. */
  isClaimed: boolean;
  /** `deno.json` excludes it and nothing else includes it, so it gets no diagnostics. */
  isExcluded: boolean;
  /** `disablePaths` covers it. */
  isDisabled?: boolean;
}

export interface FormatOptions {
  options: JsonObject;
  isExcluded: boolean;
}

interface Folder extends FolderSettings {
  path: string;
  /** False for the folder of a file outside the workspace. */
  isOpen: boolean;
}

/** Decides which scope each file is in. It describes one state of the disk, and is dropped when that changes. */
export class Configuration {
  /** What is wrong with the settings, which have no place to put a diagnostic. */
  readonly complaints = new Set<string>();
  readonly #placements = new Map<string, Placement>();
  readonly #scopes = new Map<string, Scope>();
  readonly #folders = new Map<string, Folder>();
  readonly #workspaces = new Map<string, DenoWorkspace>();
  readonly #tsconfigFinders = new Map<DenoWorkspace, (file: string) => Tsconfig | undefined>();
  readonly #denoConfigs = new Map<
    string,
    { config: JsonFile; workspace: DenoWorkspace; excludes(file: string): boolean } | undefined
  >();
  readonly #pages = new Map<string, Map<string, Scope>>();

  constructor(
    private readonly sources: Sources,
    private readonly folders: WorkspaceFolder[],
    private readonly defaults = readSettings().settings,
  ) {}

  placementOf(file: string): Placement {
    return memo(this.#placements, file, () => {
      const folder = this.#folderOf(file);
      const placement = this.#place(file, folder);
      return folder.isDisabled(file) ? { ...placement, isDisabled: true } : placement;
    });
  }

  /** Whether `disablePaths` covers a file or a folder. */
  isDisabled(file: string): boolean {
    return this.#folderOf(file).isDisabled(file);
  }

  /** In VS Code, whether we answer for a file in place of the built-in TypeScript. */
  owns(file: string, module = () => this.sources.modules.ofFile(file)): boolean {
    const { isClaimed, isExcluded, isDisabled } = this.placementOf(file);
    if (isDisabled || isExcluded) return false;
    if (isClaimed) return true;
    const imports = module()?.scan.imports ?? [];
    return imports.some(({ specifier }) => isRemoteSpecifier(specifier)) && !tsconfigOf(this.sources.disk, file);
  }

  /** The `fmt` options for a file in a Deno project. */
  formatOptionsOf(file: string): FormatOptions | undefined {
    const found = this.#denoConfigOf(path.dirname(file), this.#folderOf(file));
    if (!found || this.placementOf(file).scope.kind === "node") return undefined;
    const [outer, inner] = [found.workspace.root, found.config].map(({ value }) => asObject(value.fmt));
    const options = { ...asObject(outer!.options), ...outer, ...asObject(inner!.options), ...inner };
    const covers = (list: unknown, config = found.config) =>
      pathMatcher(path.dirname(config.file), asStrings(list))(file);
    const isLeftOut = inner!.include !== undefined && !covers(inner!.include);
    return { options, isExcluded: isLeftOut || covers(inner!.exclude) || covers(outer!.exclude, found.workspace.root) };
  }

  #place(file: string, folder: Folder): Placement {
    const { disk } = this.sources;
    const placed = (scope: Scope, isClaimed: boolean, isExcluded = false) => ({ scope, isClaimed, isExcluded });
    const ownPage = isPage(file) ? file : pageOfInlineScript(file);
    const page = ownPage === undefined ? undefined : readPage(disk.stat(ownPage));
    if (page) return placed(this.#pageScope(page), page.importMaps.length > 0);

    const isJs = isJavaScript(mediaTypeOfName(file));
    // Looking for pages means walking the folder, which TypeScript in a configured project is spared.
    const loadingPage = () => this.#pagesIn(folder).get(file);
    const mappedPage = isJs ? loadingPage() : undefined;
    if (mappedPage?.importMapFiles.length) return placed(mappedPage, true);

    const deno = this.#denoConfigOf(path.dirname(file), folder);
    const isBeyond = deno && folder.isBeyondEnabled(file, path.dirname(deno.config.file));
    if (deno && !isBeyond && !deno.excludes(file)) return placed(this.#denoScope(deno, file, folder), true);
    const enabled = deno ? undefined : folder.enablePaths.find((enablePath) => isInside(enablePath, file));
    if (enabled)
      return placed(this.#looseScope(file, enabled === file ? path.dirname(file) : enabled, folder, false), true);
    const functions = functionsFolderOf(file);
    if (functions && !deno) return placed(this.#looseScope(file, functions, folder, false), false);

    const tsconfig = tsconfigOf(disk, file);
    if (tsconfig)
      return placed(
        this.#scope(tsconfig.file, () => this.#withNamedMap(nodeScope(disk, tsconfig), this.#named(folder).override)),
        false,
      );
    if (deno) return placed(this.#denoScope(deno, file, folder), false, deno.excludes(file));
    const loading = loadingPage();
    if (loading) return placed(loading, loading.importMapFiles.length > 0);
    return placed(this.#looseScope(file, folder.path, folder, isJs), false);
  }

  #folderOf(file: string): Folder {
    const open = this.folders
      .filter((folder) => isInside(folder.path, file))
      .sort((a, b) => b.path.length - a.path.length)[0];
    const folder = open ?? { path: path.dirname(file), settings: this.defaults };
    return memo(this.#folders, folder.path, () => {
      // Relative paths in the settings mean the first workspace folder, also for a file outside it.
      const settings = folderSettings(
        this.sources.disk,
        open ?? { ...folder, path: this.folders[0]?.path ?? folder.path },
      );
      return { ...settings, path: folder.path, isOpen: open !== undefined };
    });
  }

  #denoConfigOf(directory: string, folder: Folder) {
    return memo(this.#denoConfigs, directory, () => {
      const { disk } = this.sources;
      const config = this.#namedFile(folder.config, "config") ?? nearestDenoConfig(disk, directory);
      if (!config) return undefined;
      const workspace = this.#workspaceAround(path.dirname(config.file)) ?? this.#workspaceAt(config);
      return { config, workspace, excludes: excludedBy(workspace) };
    });
  }

  #workspaceAround(folder: string): DenoWorkspace | undefined {
    return workspaceAround(this.sources.disk, folder, (root) => this.#workspaceAt(root));
  }

  #workspaceAt(root: JsonFile): DenoWorkspace {
    return memo(this.#workspaces, root.file, () => readWorkspace(this.sources.disk, root));
  }

  #denoScope(
    { workspace, config }: { workspace: DenoWorkspace; config: JsonFile },
    file: string,
    folder: Folder,
  ): Scope {
    const isMember = config.file !== workspace.root.file;
    const member = isMember && config.value.compilerOptions ? config : undefined;
    // A tsconfig counts only where no `deno.json` has compiler options.
    const finder = () => memo(this.#tsconfigFinders, workspace, () => tsconfigFinder(this.sources.disk, workspace));
    const own = { member, tsconfig: member || workspace.root.value.compilerOptions ? undefined : finder()(file) };
    return this.#scope(denoScopeKey(workspace, own), () =>
      denoScope(this.sources, workspace, own, this.#named(folder)),
    );
  }

  /** Files that nothing configures. JavaScript among them is as likely a browser's as Deno's, and gets both. */
  #looseScope(file: string, outer: string, folder: Folder, forBrowser: boolean): Scope {
    const { disk } = this.sources;
    const upwards = [...ancestors(path.dirname(file))].filter((each) => isInside(outer, each));
    const functions = upwards.find((each) => FUNCTION_FOLDER.test(slashed(each)));
    const conventional =
      functions &&
      upwards
        .map((each) => path.join(each, "import_map.json"))
        .find((each) => isInside(functions, each) && disk.isFile(each));
    const manifestFolder = functions ? undefined : upwards.find((each) => disk.isFile(path.join(each, "package.json")));
    const root = conventional ? path.dirname(conventional) : (functions ?? manifestFolder ?? outer);
    const key = `${root}${forBrowser ? " (JavaScript)" : ""}`;
    return this.#scope(key, () => {
      const scope = plainScope(disk, key, "loose", root);
      if (forBrowser) Object.assign(scope, optionsPart({ ...BROWSER_DEFAULTS, lib: [...BROWSER_LIB, "deno.ns"] }));
      scope.usesNodeModules = scope.sloppyImports = manifestFolder !== undefined;
      scope.hasNodeInterop = !forBrowser;
      if (manifestFolder) this.#addPackages(scope, manifestFolder);
      const { override, fallback } = this.#named(folder);
      return this.#withNamedMap(scope, override ?? (conventional ? readJsonFile(disk.stat(conventional)) : fallback));
    });
  }

  /** The `package.json` in a folder, and the other packages of its workspace. */
  #addPackages(scope: Scope, folder: string): void {
    const { disk } = this.sources;
    const workspace = this.#workspaceAround(folder) ?? this.#workspaceAt(emptyConfigIn(folder));
    addRootManifest(disk, scope, workspace);
    const others = [path.dirname(workspace.root.file), ...workspace.members.map((member) => member.folder)];
    for (const each of new Set([folder, ...others])) addPackage(disk, scope, { folder: each, config: undefined });
  }

  #withNamedMap(scope: Scope, map: ImportMapSource | undefined): Scope {
    if (typeof map === "object") scope.problems.push(...map.syntaxProblems);
    if (map) addImportMap(this.sources, scope, map);
    return scope;
  }

  #named({ importMap, fallbackImportMap }: Folder): NamedImportMaps {
    const source = (place: string | undefined, setting: string) =>
      place && isHttp(place) ? place : this.#namedFile(place, setting);
    return { override: source(importMap, "importMap"), fallback: source(fallbackImportMap, "deno.importMap") };
  }

  #namedFile(file: string | undefined, setting: string): JsonFile | undefined {
    const json = file === undefined ? undefined : readJsonFile(this.sources.disk.stat(file));
    if (file && !json) this.complaints.add(`The setting "${setting}" is ignored: there is no file ${file}.`);
    return json;
  }

  #pagesIn(folder: Folder): Map<string, Scope> {
    return memo(this.#pages, folder.path, () =>
      pagesByScript(this.sources, folder.path, folder.isOpen, (page) => this.#pageScope(page)),
    );
  }

  #pageScope(page: Page): Scope {
    return this.#scope(page.file, () => pageScope(this.sources, page));
  }

  #scope(key: string, create: () => Scope): Scope {
    return memo(this.#scopes, key, create);
  }
}
