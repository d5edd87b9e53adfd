import path from "node:path";
import { Computed } from "../base/change-tracking.ts";
import {
  type DenoConfig,
  type DenoWorkspace,
  enclosingWorkspace,
  excludedBy,
  readWorkspace,
} from "../config/deno-workspace.ts";
import type { Claim, Platform } from "../config/platform.ts";
import { defaultProjectConfig, type ProjectConfig } from "../config/project-config.ts";
import type { Tsconfig } from "../config/tsconfig.ts";
import { ancestors, isInside } from "../files/paths.ts";
import { type Page, pageAt } from "../pages/page.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import { type JsonFile, readJsonFile } from "../syntax/json-file.ts";
import { tsconfigFinder } from "./deno-options.ts";
import { denoProjectConfig, denoProjectKey, type ImportMapSettings } from "./deno-project.ts";
import { addAddresses, addImportMap, type ImportMapSource } from "./import-map-file.ts";
import { addPackages, useBareRuntime, useBrowserAndDeno } from "./inferred-project.ts";
import { nodeProjectConfig } from "./node-project.ts";
import { browserProjectConfig, pageProjectConfig } from "./page-project.ts";

/** The folders that bound an inferred project, which holds files that no `deno.json`, tsconfig or page covers. */
export interface InferredProjectLocation {
  /** The outermost folder that may be the project's root. */
  outer: string;
  /** The outermost folder in which to look for a `package.json`. */
  packagesUpTo: string;
  forBrowser?: boolean;
}

/** Builds and caches every kind of `ProjectConfig`. `ProjectDiscovery` decides which config applies to a file. */
export class ProjectConfigs {
  readonly #configs = new Computed<string, ProjectConfig>();
  readonly #workspaces = new Computed<string, DenoWorkspace>();
  readonly #denoConfigs = new Computed<string, DenoConfig>();
  readonly #tsconfigFinders = new Computed<string, (file: string) => Tsconfig | undefined>();

  constructor(private readonly sources: ModuleSources) {}

  denoConfig(denoJson: JsonFile): DenoConfig {
    const compute = () => {
      const { disk } = this.sources;
      const read = (root: JsonFile) => this.#workspaces.get(root.file, () => readWorkspace(disk, root), [root.text]);
      const workspace = enclosingWorkspace(disk, path.dirname(denoJson.file), read) ?? read(denoJson);
      return { denoJson, workspace, excludes: excludedBy(workspace) };
    };
    return this.#denoConfigs.get(denoJson.file, compute, [denoJson]);
  }

  deno(found: DenoConfig, file: string, mapSettings: ImportMapSettings): ProjectConfig {
    const own = this.#ownOptions(found, file);
    const key = denoProjectKey(found.workspace, own);
    return this.#cached(key, mapSettings, [found.workspace, own.member, own.tsconfig], () =>
      denoProjectConfig(this.sources, found.workspace, own, mapSettings),
    );
  }

  node(tsconfig: Tsconfig, { override }: ImportMapSettings): ProjectConfig {
    return this.#cached(tsconfig.file, { override }, [tsconfig], () =>
      this.#withMap(nodeProjectConfig(this.sources.disk, tsconfig), override),
    );
  }

  page(page: Page): ProjectConfig {
    return this.#cached(page.file, {}, [], () =>
      pageProjectConfig(this.sources, pageAt(this.sources.disk, page.file)!),
    );
  }

  inferred(
    file: string,
    { outer, packagesUpTo, forBrowser }: InferredProjectLocation,
    mapSettings: ImportMapSettings,
  ): ProjectConfig {
    const packages = this.#nearest(file, packagesUpTo, "package.json");
    const isPackage = packages !== undefined && isInside(outer, packages);
    const root = isPackage ? packages : outer;
    const key = `${root}${forBrowser ? " (JavaScript)" : ""}${packages && !isPackage ? `, the packages of ${packages}` : ""}`;
    return this.#cached(key, mapSettings, [packages], () => {
      const config = defaultProjectConfig(this.sources.disk, key, "inferred", root);
      if (forBrowser) useBrowserAndDeno(config);
      if (packages) addPackages(this.sources.disk, config, packages);
      config.sloppyImports = isPackage;
      return this.#withMap(config, mapSettings.override ?? mapSettings.fallback);
    });
  }

  /**
   * Returns the config for a user's file that runs on a platform: that of the enclosing `deno.json`, if any, plus what
   * the platform adds.
   */
  ofPlatform(
    { platform, claim }: { platform: Platform; claim: Claim },
    file: string,
    around: { deno: DenoConfig | undefined; folder: string; mapSettings: ImportMapSettings },
  ): ProjectConfig {
    const { disk } = this.sources;
    const { deno, folder, mapSettings } = around;
    const [home] = claim.folders;
    const packages =
      claim.seesPackages || !home
        ? this.#nearest(file, home ? path.parse(file).root : folder, "package.json")
        : undefined;
    const usual =
      home && !deno && platform.runtime === "deno" ? this.#nearest(file, home, "import_map.json") : undefined;
    const map = claim.importMap ?? (usual ? readJsonFile(disk.stat(path.join(usual, "import_map.json"))) : undefined);
    const maps = { override: mapSettings.override ?? map, fallback: mapSettings.fallback };
    const own = deno && this.#ownOptions(deno, file);
    const root = home ?? packages ?? folder;
    const parts = [packages && `the packages of ${packages}`, claim.runnerTypes].filter(Boolean);
    const key = [`${deno ? denoProjectKey(deno.workspace, own!) : root} on ${platform.name}`, ...parts].join(", ");
    const given = [deno?.workspace, own?.member, own?.tsconfig, JSON.stringify([claim.imports, claim.folders])];
    return this.#cached(key, maps, given, () => {
      let config: ProjectConfig;
      if (deno) config = denoProjectConfig(this.sources, deno.workspace, own!, maps);
      else if (platform.runtime === "browser") config = browserProjectConfig(this.sources, key, root, file);
      else config = this.#withMap(defaultProjectConfig(disk, key, "inferred", root), maps.override ?? maps.fallback);
      if (claim.imports) addAddresses(config, claim.imports);
      if (packages && !config.manifests.includes(path.join(packages, "package.json")))
        addPackages(disk, config, packages);
      // Imports may omit extensions under a Node test runner, and in k6 scripts with a `package.json`, which are
      // probably bundled.
      if (claim.runnerTypes || (packages && platform.runtime === "bare")) config.sloppyImports = true;
      if (claim.runnerTypes && packages)
        config.types.push({
          specifier: claim.runnerTypes,
          file: path.join(packages, "package.json"),
          start: 0,
          end: 0,
        });
      if (platform.runtime === "bare") useBareRuntime(config);
      return { ...config, platform, folders: claim.folders, sharedFiles: claim.sharedFiles };
    });
  }

  #ownOptions({ workspace, denoJson }: DenoConfig, file: string): { member?: JsonFile; tsconfig?: Tsconfig } {
    const member = denoJson.file !== workspace.root.file && denoJson.value.compilerOptions ? denoJson : undefined;
    // A tsconfig applies only if neither the member's nor the root's `deno.json` has compiler options.
    if (member || workspace.root.value.compilerOptions) return { member };
    const find = this.#tsconfigFinders.get(workspace.root.file, () => tsconfigFinder(this.sources.disk, workspace), [
      workspace,
    ]);
    return { tsconfig: find(file) };
  }

  /** Returns the nearest folder, from the file's folder up to `outer`, that contains a file called `name`. */
  #nearest(file: string, outer: string, name: string): string | undefined {
    return [...ancestors(path.dirname(file))].find(
      (folder) => isInside(outer, folder) && this.sources.disk.isFile(path.join(folder, name)),
    );
  }

  #withMap(config: ProjectConfig, map: ImportMapSource | undefined): ProjectConfig {
    if (typeof map === "object") config.problems.push(...map.syntaxProblems);
    if (map) addImportMap(this.sources, config, map);
    return config;
  }

  /**
   * Returns the cached config, or creates it. `ProjectConfig.key` is `name` plus the locations of the `override` and
   * `fallback` import maps, so other maps give another project. `given` lists the other untracked values that `create`
   * uses, as for `Computed.get`.
   */
  #cached(
    name: string,
    { override, fallback }: ImportMapSettings,
    given: unknown[],
    create: () => ProjectConfig,
  ): ProjectConfig {
    const maps = [override, fallback].flatMap((map) => (typeof map === "object" ? map.file : (map ?? [])));
    const key = [name, ...maps].join(", with ");
    return this.#configs.get(key, () => Object.assign(create(), { key }), [override, fallback, ...given]);
  }
}
