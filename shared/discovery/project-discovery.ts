/**
 * Decides which project a file belongs to. `ProjectDiscovery` picks the kind of project, `ProjectConfigs` caches one
 * `ProjectConfig` for each project, and the `*-project.ts` files build those configs.
 */
import path from "node:path";
import { Computed } from "../base/change-tracking.ts";
import { isJavaScript, isScript, mediaTypeOfName } from "../base/media-type.ts";
import { isHttp, isRemoteSpecifier } from "../base/url.ts";
import { type DenoConfig, nearestDenoConfig } from "../config/deno-workspace.ts";
import { folderSettings, type FolderSettings, type WorkspaceFolder } from "../config/folder-settings.ts";
import type { Claim, DeploymentUnit, Platform } from "../config/platform.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import { tsconfigOf } from "../config/tsconfig.ts";
import { cachedPerSmallFile } from "../files/content.ts";
import { ancestors, isInside, slashed, urlOfPath } from "../files/paths.ts";
import { SCRIPTS, walk } from "../files/walk.ts";
import { isPage, pageAt, pageOfInlineScript } from "../pages/page.ts";
import { claimOf, type Recognition, recognize } from "../platforms/index.ts";
import { readSettings } from "../protocol/settings.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import { applyImportMap } from "../syntax/import-map.ts";
import { type JsonFile, readJsonFile } from "../syntax/json-file.ts";
import type { ImportMapSettings } from "./deno-project.ts";
import { localScripts } from "./local-scripts.ts";
import { pagesByScript } from "./page-project.ts";
import { ProjectConfigs } from "./project-configs.ts";

/** The project that a file belongs to, and why. */
export interface ProjectAssignment {
  config: ProjectConfig;
  /** Completes the sentence "The file is in this project because …". */
  reason: string;
  /** Whether configuration assigns the file to urlsense, even if it has no remote import. */
  isClaimed: boolean;
  /** Set if `deno.json` excludes the file and no other configuration includes it. Such a file gets no diagnostics. */
  isExcluded?: boolean;
  /** Set if the `disablePaths` setting covers the file. */
  isDisabled?: boolean;
  /** Set if the file runs on a platform such as Supabase: what that platform says about its configuration. */
  claim?: Claim;
  /**
   * The deployment units, such as Supabase functions, that include the file. A shared file may be in several, and gets
   * the config of one of them.
   */
  units?: UnitConfig[];
}

export interface UnitConfig {
  unit: DeploymentUnit;
  config: ProjectConfig;
}

interface Folder extends FolderSettings {
  path: string;
  /** False if the editor does not have this folder open, because it is the folder of a file outside the workspace. */
  isOpen: boolean;
}

const recognizeFile = cachedPerSmallFile(recognize);
const showsNoRuntime = cachedPerSmallFile(
  (text) => !/\b(Deno|process|document|window)\.|\bfetch\(|\b(from|import|require)[\s(]*["'][^.]/.test(text),
);

/** Assigns files to projects. Each result is cached until a file or folder that it depends on changes. */
export class ProjectDiscovery {
  /** Warnings that have no location for a diagnostic, such as those about settings. */
  readonly warnings = new Set<string>();
  readonly #configs: ProjectConfigs;
  readonly #assignments = new Computed<string, ProjectAssignment>();
  readonly #folders = new Computed<string, Folder>();
  readonly #denoConfigs = new Computed<string, DenoConfig | undefined>();
  readonly #pages = new Computed<string, Map<string, ProjectConfig>>();
  readonly #folderPlatforms = new Computed<string, Platform | undefined>();
  readonly #allUnits = new Computed<string, (UnitConfig & { files: Set<string> })[]>();

  /** `textOf` supplies the text of files, for the tsserver plugin, which does not pass open documents to `Disk`. */
  constructor(
    private readonly sources: ModuleSources,
    private readonly folders: WorkspaceFolder[],
    private readonly defaults = readSettings().settings,
    private readonly textOf?: (file: string) => string,
  ) {
    this.#configs = new ProjectConfigs(sources);
  }

  assignmentOf(file: string): ProjectAssignment {
    const compute = () => {
      const folder = this.#folderOf(file);
      const assignment = this.#assign(file, folder, this.#recognize(file));
      return folder.isDisabled(file) ? { ...assignment, isDisabled: true } : assignment;
    };
    return this.textOf
      ? this.#assignments.get(file, compute, [this.#recognize(file)])
      : this.#assignments.get(file, compute);
  }

  settingsFor(file: string): FolderSettings & { path: string } {
    return this.#folderOf(file);
  }

  isInWorkspace(file: string): boolean {
    return this.#folderOf(file).isOpen;
  }

  /** Whether `disablePaths` or a `deno.json` above excludes everything in a folder, so that it need not be walked. */
  skipsFolder(folder: string): boolean {
    const around = this.#folderOf(folder);
    if (around.isDisabled.coversAll(folder)) return true;
    return this.denoConfigOf(path.dirname(folder))?.excludes.coversAll(folder) ?? false;
  }

  /** Whether `disablePaths` covers a file or a folder. */
  isDisabled(file: string): boolean {
    return this.#folderOf(file).isDisabled(file);
  }

  /**
   * Whether urlsense handles a file instead of VS Code's built-in TypeScript. It does so if configuration assigns the
   * file to urlsense, or if the file has a remote import. In the second case, a file that a tsconfig includes is left
   * to the tsserver plugin, unless `hasPlugin` is false.
   */
  owns(file: string, module = () => this.sources.modules.ofFile(file), hasPlugin = true): boolean {
    const { isClaimed, isExcluded, isDisabled } = this.assignmentOf(file);
    if (isDisabled || isExcluded) return false;
    if (isClaimed) return true;
    const isRemote = module()?.scan.imports.some(({ specifier }) => isRemoteSpecifier(specifier)) ?? false;
    return isRemote && !(hasPlugin && tsconfigOf(this.sources.disk, file));
  }

  /** Returns the `deno.json` that configures how a file is linted, formatted and tested, if one applies. */
  denoConfigFor(file: string): DenoConfig | undefined {
    const found = this.denoConfigOf(path.dirname(file));
    if (!found || this.#folderOf(file).isBeyondEnabled(file, path.dirname(found.denoJson.file))) return undefined;
    return this.assignmentOf(file).config.kind === "node" ? undefined : found;
  }

  isLoadedByPage(file: string): boolean {
    return this.#pagesAround(file, this.#folderOf(file)).has(file);
  }

  /** Whether configuration says that Deno runs a file. */
  isForDeno(file: string): boolean {
    const { config, isClaimed, isDisabled } = this.assignmentOf(file);
    if (isDisabled) return false;
    if (config.platform) return config.platform.runtime === "deno";
    return this.denoConfigFor(file) !== undefined || (isClaimed && config.kind === "inferred");
  }

  /** Whether a file is in a Node project, which has its own linter and formatter. */
  isInNodeProject(file: string): boolean {
    if (this.isForDeno(file) || this.denoConfigFor(file)) return false;
    const hasManifest = this.sources.disk.foldersWith("package.json", path.dirname(file)).length > 0;
    return hasManifest || this.assignmentOf(file).config.kind === "node";
  }

  #recognize(file: string): Recognition | undefined {
    if (!isScript(mediaTypeOfName(file)) || file.includes(`${path.sep}node_modules${path.sep}`)) return undefined;
    return this.textOf ? recognize(this.textOf(file)) : this.sources.disk.read(file, recognizeFile);
  }

  /**
   * Tries each kind of project in order of precedence, and ends with an inferred project, which needs no configuration.
   */
  #assign(file: string, folder: Folder, recognized: Recognition | undefined): ProjectAssignment {
    const { disk } = this.sources;
    const configs = this.#configs;
    const mapSettings = this.#importMapSettings(folder);
    const displayPath = (location = "") => slashed(path.relative(folder.path, location)) || ".";
    const loadedBy = (config: ProjectConfig, isClaimed: boolean) => ({
      config,
      isClaimed,
      reason: `${displayPath(config.configFile)} loads it`,
    });
    const ownPage = isPage(file) ? file : pageOfInlineScript(file);
    const page = ownPage === undefined ? undefined : pageAt(disk, ownPage);
    const claimed = claimOf(ownPage ?? file, disk, recognized?.isSure ? recognized.platform : undefined);
    if (page && (page.importMaps.length || claimed?.platform.runtime !== "browser")) {
      const config = configs.page(page);
      return { config, isClaimed: config.importMapFiles.length > 0, reason: "it is a page" };
    }
    if (claimed) return this.#assignToPlatform(claimed, file, folder);

    const isJs = isJavaScript(mediaTypeOfName(file));
    // Finding an HTML page that loads the file requires a walk of the folder. For a TypeScript file, that is done last,
    // and only if no `deno.json` or tsconfig covers the file.
    const loadingPage = () => this.#pagesAround(file, folder).get(file);
    const mappedPage = isJs ? loadingPage() : undefined;
    if (mappedPage?.importMapFiles.length) return loadedBy(mappedPage, true);

    const deno = this.denoConfigOf(path.dirname(file));
    const underDeno = (found: DenoConfig) => ({
      config: configs.deno(found, file, mapSettings),
      reason: `it is under ${displayPath(found.denoJson.file)}`,
    });
    const isBeyond = deno && folder.isBeyondEnabled(file, path.dirname(deno.denoJson.file));
    if (deno && !isBeyond && !deno.excludes(file)) return { ...underDeno(deno), isClaimed: true };
    const enabled = deno ? undefined : folder.enablePaths.find((enablePath) => isInside(enablePath, file));
    if (enabled) {
      const location = { outer: enabled === file ? path.dirname(file) : enabled, packagesUpTo: folder.path };
      return {
        config: configs.inferred(file, location, mapSettings),
        isClaimed: true,
        reason: `"enablePaths" has ${displayPath(enabled)}`,
      };
    }

    const tsconfig = tsconfigOf(disk, file);
    if (tsconfig)
      return {
        config: configs.node(tsconfig, mapSettings),
        isClaimed: false,
        reason: `${displayPath(tsconfig.file)} includes it`,
      };
    if (deno) return { ...underDeno(deno), isClaimed: false, isExcluded: deno.excludes(file) };
    const loading = loadingPage();
    if (loading) return loadedBy(loading, loading.importMapFiles.length > 0);
    const platform = recognized?.platform ?? (isJs ? undefined : this.#platformOfNeighbours(file));
    const likely = platform && claimOf(file, disk, platform);
    if (likely) return this.#assignToPlatform(likely, file, folder);
    const location = { outer: folder.path, packagesUpTo: folder.path, forBrowser: isJs };
    return {
      config: configs.inferred(file, location, mapSettings),
      isClaimed: false,
      reason: "no configuration covers it",
    };
  }

  /**
   * Returns the platform for a script that shows no sign of any runtime, judging by the other scripts in its folder. At
   * least one of them must surely belong to the platform, and none may show signs of another runtime.
   */
  #platformOfNeighbours(file: string): Platform | undefined {
    const { disk } = this.sources;
    const folder = path.dirname(file);
    const platform = this.#folderPlatforms.get(folder, () => {
      const scripts = [...walk(disk, folder, { enter: () => false, wanted: SCRIPTS })];
      const found = scripts.map((each) => disk.read(each, recognizeFile)).find((each) => each?.isSure)?.platform;
      return found && scripts.every((each) => disk.read(each, recognizeFile) ?? disk.read(each, showsNoRuntime))
        ? found
        : undefined;
    });
    return platform && disk.read(file, showsNoRuntime) ? platform : undefined;
  }

  #assignToPlatform(
    { platform, claim }: { platform: Platform; claim: Claim },
    file: string,
    folder: Folder,
  ): ProjectAssignment {
    const own = this.#platformConfig(platform, claim, file, folder);
    const assignment = { ...own, reason: claim.reason, isClaimed: true, claim };
    if (claim.unit) return { ...assignment, units: [{ unit: claim.unit, config: own.config }] };
    if (!claim.allUnitClaims || own.isExcluded) return assignment;

    const find = () => this.#unitsWithFiles(platform, claim.allUnitClaims!(), this.#folderOf(file));
    const allUnits = this.#allUnits.get(claim.folders[0]!, find);
    const units = allUnits.filter(({ files }) => files.has(file));
    const specifiers = this.sources.modules.ofFile(file)?.scan.imports.map(({ specifier }) => specifier) ?? [];
    const mapsAll = ({ config }: { config: ProjectConfig }) =>
      specifiers.every((specifier) => applyImportMap(config.importMap, specifier, urlOfPath(file)).kind !== "bare");
    if (units.length) {
      const { config, unit } = units.find(mapsAll) ?? units[0]!;
      return { ...assignment, config, units, reason: `${unit.name} imports it` };
    }
    // No deployment unit imports the file yet, so its own config normally applies. But that config may not map all of
    // the file's bare specifiers. In that case, use the config of a unit whose import map has them all.
    const likely = mapsAll(own) || claim.runnerTypes ? undefined : allUnits.find(mapsAll);
    return likely
      ? { ...assignment, config: likely.config, reason: `${likely.unit.name} maps its imports` }
      : assignment;
  }

  #unitsWithFiles(platform: Platform, claims: Claim[], folder: Folder): (UnitConfig & { files: Set<string> })[] {
    return claims.flatMap((claim) => {
      const entry = claim.unit && this.sources.modules.ofFile(claim.unit.entry);
      if (!entry) return [];
      const { config } = this.#platformConfig(platform, claim, entry.file, folder);
      const specifiers = entry.scan.imports.map(({ specifier }) => specifier);
      return [{ unit: claim.unit!, config, files: new Set(localScripts(this.sources, config, entry, specifiers)) }];
    });
  }

  #platformConfig(
    platform: Platform,
    claim: Claim,
    file: string,
    folder: Folder,
  ): { config: ProjectConfig; isExcluded: boolean } {
    const start = claim.configFolder && !isInside(claim.configFolder, file) ? claim.configFolder : path.dirname(file);
    const found = platform.runtime === "deno" ? this.denoConfigOf(start) : undefined;
    // Ignore a `deno.json` outside `claim.folders`, such as one at the repository's root, if it excludes the file.
    const isOwn = found !== undefined && claim.folders.some((each) => isInside(each, found.denoJson.file));
    const deno = found && (isOwn || !found.excludes(file)) ? found : undefined;
    const config = this.#configs.ofPlatform({ platform, claim }, file, {
      deno,
      folder: folder.path,
      mapSettings: this.#importMapSettings(folder),
    });
    return { config, isExcluded: deno?.excludes(file) ?? false };
  }

  #folderOf(file: string): Folder {
    const open = this.folders
      .filter((folder) => isInside(folder.path, file))
      .sort((a, b) => b.path.length - a.path.length)[0];
    const folder = open ?? { path: path.dirname(file), settings: this.defaults };
    return this.#folders.get(folder.path, () => {
      // For a file outside the workspace, paths in the settings are relative to the first workspace folder.
      const settings = folderSettings(
        this.sources.disk,
        open ?? { ...folder, path: this.folders[0]?.path ?? folder.path },
      );
      return { ...settings, path: folder.path, isOpen: open !== undefined };
    });
  }

  /** Returns the `deno.json` in the `config` setting, or else the nearest one. */
  denoConfigOf(directory: string): DenoConfig | undefined {
    return this.#denoConfigs.get(directory, () => {
      const { config: named } = this.#folderOf(path.join(directory, "module.ts"));
      const denoJson = this.#fileFromSetting(named, "config") ?? nearestDenoConfig(this.sources.disk, directory);
      return denoJson && this.#configs.denoConfig(denoJson);
    });
  }

  #importMapSettings({ importMap, fallbackImportMap }: Folder): ImportMapSettings {
    const source = (location: string | undefined, setting: string) =>
      location && isHttp(location) ? location : this.#fileFromSetting(location, setting);
    return { override: source(importMap, "importMap"), fallback: source(fallbackImportMap, "deno.importMap") };
  }

  #fileFromSetting(file: string | undefined, setting: string): JsonFile | undefined {
    const json = file === undefined ? undefined : readJsonFile(this.sources.disk.stat(file));
    if (file && !json) this.warnings.add(`The setting "${setting}" is ignored: there is no file ${file}.`);
    return json;
  }

  /**
   * Maps the scripts around `file` to the configs of the pages that load them. An excluded folder is searched for pages
   * only if `file` is inside it.
   */
  #pagesAround(file: string, folder: Folder): Map<string, ProjectConfig> {
    const inner = [...ancestors(path.dirname(file))].filter(
      (each) => each !== folder.path && isInside(folder.path, each),
    );
    const root = inner.findLast((each) => this.skipsFolder(each)) ?? folder.path;
    const enter = folder.isOpen ? (each: string) => root !== folder.path || !this.skipsFolder(each) : undefined;
    return this.#pages.get(root, () => pagesByScript(this.sources, root, enter, (page) => this.#configs.page(page)));
  }
}
