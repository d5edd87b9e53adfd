import path from "node:path";
import { ancestors, isInside } from "../files/paths.ts";
import { memo } from "../memo.ts";
import type { Claim, Platform } from "../platforms/platform.ts";
import type { Sources } from "../sources.ts";
import { tsconfigFinder } from "./deno-options.ts";
import { denoScope, denoScopeKey, type NamedImportMaps } from "./deno-scope.ts";
import { type DenoWorkspace, excludedBy, readWorkspace, workspaceAround } from "./deno-workspace.ts";
import { addAddresses, addImportMap, type ImportMapSource } from "./import-map-file.ts";
import { type JsonFile, readJsonFile } from "./json-file.ts";
import { addPackages, useBrowserAndDeno, useOnlyTheLanguage } from "./loose-scope.ts";
import { nodeScope } from "./node-scope.ts";
import type { Page } from "./page.ts";
import { browserScope, pageScope } from "./page-scope.ts";
import { plainScope, type Scope } from "./scope.ts";
import type { Tsconfig } from "./tsconfig.ts";

/** A `deno.json` in its workspace. */
export interface DenoConfig {
  config: JsonFile;
  workspace: DenoWorkspace;
  excludes(file: string): boolean;
}

/** Where a file that nothing configures lies. */
export interface LoosePlace {
  /** The outermost folder that may be its project's. */
  outer: string;
  /** The outermost folder whose `package.json` counts. */
  packagesUpTo: string;
  forBrowser?: boolean;
}

/** Makes each scope once. Which one a file gets is for `Configuration` to say. */
export class Scopes {
  readonly #scopes = new Map<string, Scope>();
  readonly #workspaces = new Map<string, DenoWorkspace>();
  readonly #denoConfigs = new Map<string, DenoConfig>();
  readonly #tsconfigFinders = new Map<string, (file: string) => Tsconfig | undefined>();

  constructor(private readonly sources: Sources) {}

  denoConfig(config: JsonFile): DenoConfig {
    return memo(this.#denoConfigs, config.file, () => {
      const { disk } = this.sources;
      const read = (root: JsonFile) => memo(this.#workspaces, root.file, () => readWorkspace(disk, root));
      const workspace = workspaceAround(disk, path.dirname(config.file), read) ?? read(config);
      return { config, workspace, excludes: excludedBy(workspace) };
    });
  }

  deno(found: DenoConfig, file: string, named: NamedImportMaps): Scope {
    const own = this.#ownOptions(found, file);
    return this.#once(denoScopeKey(found.workspace, own), () => denoScope(this.sources, found.workspace, own, named));
  }

  node(tsconfig: Tsconfig, { override }: NamedImportMaps): Scope {
    return this.#once(tsconfig.file, () => this.#withMap(nodeScope(this.sources.disk, tsconfig), override));
  }

  page(page: Page): Scope {
    return this.#once(page.file, () => pageScope(this.sources, page));
  }

  loose(file: string, { outer, packagesUpTo, forBrowser }: LoosePlace, named: NamedImportMaps): Scope {
    const packages = this.#nearest(file, packagesUpTo, "package.json");
    const isPackage = packages !== undefined && isInside(outer, packages);
    const root = isPackage ? packages : outer;
    const key = `${root}${forBrowser ? " (JavaScript)" : ""}`;
    return this.#once(key, () => {
      const scope = plainScope(this.sources.disk, key, "loose", root);
      if (forBrowser) useBrowserAndDeno(scope);
      if (packages) addPackages(this.sources.disk, scope, packages);
      scope.sloppyImports = isPackage;
      return this.#withMap(scope, named.override ?? named.fallback);
    });
  }

  /** The scope of a platform's file: that of the `deno.json` around it, if any, with what the platform adds. */
  ofPlatform(
    { platform, claim }: { platform: Platform; claim: Claim },
    file: string,
    around: { deno: DenoConfig | undefined; folder: string; named: NamedImportMaps },
  ): Scope {
    const { disk } = this.sources;
    const { deno, folder, named } = around;
    const [home] = claim.folders;
    const packages =
      claim.seesPackages || !home
        ? this.#nearest(file, home ? path.parse(file).root : folder, "package.json")
        : undefined;
    const usual =
      home && !deno && platform.runtime === "deno" ? this.#nearest(file, home, "import_map.json") : undefined;
    const map = claim.importMap ?? (usual ? readJsonFile(disk.stat(path.join(usual, "import_map.json"))) : undefined);
    const maps = { override: named.override ?? map, fallback: named.fallback };
    const own = deno && this.#ownOptions(deno, file);
    const root = home ?? packages ?? folder;
    const parts = [map?.file, packages && `the packages of ${packages}`, claim.runnerTypes].filter(Boolean);
    const key = [`${deno ? denoScopeKey(deno.workspace, own!) : root} on ${platform.name}`, ...parts].join(", ");
    return this.#once(key, () => {
      let scope: Scope;
      if (deno) scope = denoScope(this.sources, deno.workspace, own!, maps);
      else if (platform.runtime === "browser") scope = browserScope(this.sources, key, root, file);
      else scope = this.#withMap(plainScope(disk, key, "loose", root), maps.override ?? maps.fallback);
      if (claim.imports) addAddresses(scope, claim.imports);
      if (packages && !scope.manifests.includes(path.join(packages, "package.json")))
        addPackages(disk, scope, packages);
      // With a `package.json`, scripts for a bare runtime are likely to go through a bundler.
      if (claim.runnerTypes || (packages && platform.runtime === "bare")) scope.sloppyImports = true;
      if (claim.runnerTypes && packages)
        scope.types.push({ specifier: claim.runnerTypes, file: path.join(packages, "package.json"), start: 0, end: 0 });
      if (platform.runtime === "bare") useOnlyTheLanguage(scope);
      return { ...scope, key, platform, folders: claim.folders, sharedFiles: claim.sharedFiles };
    });
  }

  #ownOptions({ workspace, config }: DenoConfig, file: string): { member?: JsonFile; tsconfig?: Tsconfig } {
    const member = config.file !== workspace.root.file && config.value.compilerOptions ? config : undefined;
    // A tsconfig counts only where no `deno.json` has compiler options.
    if (member || workspace.root.value.compilerOptions) return { member };
    const find = memo(this.#tsconfigFinders, workspace.root.file, () => tsconfigFinder(this.sources.disk, workspace));
    return { tsconfig: find(file) };
  }

  /** The nearest folder, from a file's own up to `outer`, that has a file of some name. */
  #nearest(file: string, outer: string, name: string): string | undefined {
    return [...ancestors(path.dirname(file))].find(
      (folder) => isInside(outer, folder) && this.sources.disk.isFile(path.join(folder, name)),
    );
  }

  #withMap(scope: Scope, map: ImportMapSource | undefined): Scope {
    if (typeof map === "object") scope.problems.push(...map.syntaxProblems);
    if (map) addImportMap(this.sources, scope, map);
    return scope;
  }

  #once(key: string, create: () => Scope): Scope {
    return memo(this.#scopes, key, create);
  }
}
