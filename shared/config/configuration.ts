import path from "node:path";
import { ancestors, isInside, slashed } from "../files/paths.ts";
import { asObject, asStrings, type JsonObject } from "../json.ts";
import { isJavaScript, mediaTypeOfName } from "../media-type.ts";
import { memo } from "../memo.ts";
import { readSettings } from "../settings.ts";
import type { Sources } from "../sources.ts";
import { isRemoteSpecifier } from "../url.ts";
import { BROWSER_DEFAULTS } from "./compiler-options.ts";
import { addDependencies, denoScope, type NamedImportMaps } from "./deno-scope.ts";
import { type DenoWorkspace, excludedBy, nearestDenoConfig, readWorkspace, workspaceOf } from "./deno-workspace.ts";
import { type FolderSettings, folderSettings, type WorkspaceFolder } from "./folder-settings.ts";
import { pathMatcher } from "./globs.ts";
import { addImportMap } from "./import-map-file.ts";
import { type JsonFile, readJsonFile } from "./json-file.ts";
import { isPage, type Page, pageOfInlineScript, readPage } from "./page.ts";
import { pagesByScript, pageScope } from "./page-scope.ts";
import { BROWSER_LIB, optionsPart, plainScope, type Scope } from "./scope.ts";
import { nodeScope, tsconfigOf } from "./tsconfig.ts";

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
  readonly #workspaces = new Map<JsonFile, DenoWorkspace>();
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
    if (deno && !deno.excludes(file)) return placed(this.#denoScope(deno.workspace, deno.config, folder), true);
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
    if (deno) return placed(this.#denoScope(deno.workspace, deno.config, folder), false, true);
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
      const workspace = workspaceOf(disk, config, (root) =>
        memo(this.#workspaces, root, () => readWorkspace(disk, root)),
      );
      return { config, workspace, excludes: excludedBy(workspace) };
    });
  }

  #denoScope(workspace: DenoWorkspace, config: JsonFile, folder: Folder): Scope {
    const member = config !== workspace.root && config.value.compilerOptions ? config : undefined;
    return this.#scope((member ?? workspace.root).file, () =>
      denoScope(this.sources.disk, workspace, member, this.#named(folder)),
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
      if (manifestFolder) addDependencies(disk, scope, manifestFolder);
      const { override, fallback } = this.#named(folder);
      return this.#withNamedMap(scope, override ?? (conventional ? readJsonFile(disk.stat(conventional)) : fallback));
    });
  }

  #withNamedMap(scope: Scope, map: JsonFile | undefined): Scope {
    scope.problems.push(...(map?.syntaxProblems ?? []));
    if (map) addImportMap(scope, map);
    return scope;
  }

  #named({ importMap, fallbackImportMap }: Folder): NamedImportMaps {
    return {
      override: this.#namedFile(importMap, "importMap"),
      fallback: this.#namedFile(fallbackImportMap, "deno.importMap"),
    };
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
