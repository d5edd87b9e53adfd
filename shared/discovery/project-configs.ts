import path from "node:path";
import { Computed } from "../base/change-tracking.ts";
import {
  type DenoConfig,
  type DenoWorkspace,
  excludedBy,
  readWorkspace,
  workspaceAround,
} from "../config/deno-workspace.ts";
import type { Claim, Platform } from "../config/platform.ts";
import { plainScope, type Scope } from "../config/project-config.ts";
import type { Tsconfig } from "../config/tsconfig.ts";
import { ancestors, isInside } from "../files/paths.ts";
import { type Page, pageAt } from "../pages/page.ts";
import type { Sources } from "../sources/module-sources.ts";
import { type JsonFile, readJsonFile } from "../syntax/json-file.ts";
import { tsconfigFinder } from "./deno-options.ts";
import { denoScope, denoScopeKey, type NamedImportMaps } from "./deno-project.ts";
import { addAddresses, addImportMap, type ImportMapSource } from "./import-map-file.ts";
import { addPackages, useBrowserAndDeno, useOnlyTheLanguage } from "./inferred-project.ts";
import { nodeScope } from "./node-project.ts";
import { browserScope, pageScope } from "./page-project.ts";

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
  readonly #scopes = new Computed<string, Scope>();
  readonly #workspaces = new Computed<string, DenoWorkspace>();
  readonly #denoConfigs = new Computed<string, DenoConfig>();
  readonly #tsconfigFinders = new Computed<string, (file: string) => Tsconfig | undefined>();

  constructor(private readonly sources: Sources) {}

  denoConfig(config: JsonFile): DenoConfig {
    const compute = () => {
      const { disk } = this.sources;
      const read = (root: JsonFile) => this.#workspaces.get(root.file, () => readWorkspace(disk, root), [root.text]);
      const workspace = workspaceAround(disk, path.dirname(config.file), read) ?? read(config);
      return { config, workspace, excludes: excludedBy(workspace) };
    };
    return this.#denoConfigs.get(config.file, compute, [config]);
  }

  deno(found: DenoConfig, file: string, named: NamedImportMaps): Scope {
    const own = this.#ownOptions(found, file);
    const key = denoScopeKey(found.workspace, own);
    return this.#once(key, named, [found.workspace, own.member, own.tsconfig], () =>
      denoScope(this.sources, found.workspace, own, named),
    );
  }

  node(tsconfig: Tsconfig, { override }: NamedImportMaps): Scope {
    return this.#once(tsconfig.file, { override }, [tsconfig], () =>
      this.#withMap(nodeScope(this.sources.disk, tsconfig), override),
    );
  }

  page(page: Page): Scope {
    return this.#once(page.file, {}, [], () => pageScope(this.sources, pageAt(this.sources.disk, page.file)!));
  }

  loose(file: string, { outer, packagesUpTo, forBrowser }: LoosePlace, named: NamedImportMaps): Scope {
    const packages = this.#nearest(file, packagesUpTo, "package.json");
    const isPackage = packages !== undefined && isInside(outer, packages);
    const root = isPackage ? packages : outer;
    const key = `${root}${forBrowser ? " (JavaScript)" : ""}${packages && !isPackage ? `, the packages of ${packages}` : ""}`;
    return this.#once(key, named, [packages], () => {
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
    const parts = [packages && `the packages of ${packages}`, claim.runnerTypes].filter(Boolean);
    const key = [`${deno ? denoScopeKey(deno.workspace, own!) : root} on ${platform.name}`, ...parts].join(", ");
    const given = [deno?.workspace, own?.member, own?.tsconfig, JSON.stringify([claim.imports, claim.folders])];
    return this.#once(key, maps, given, () => {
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
      return { ...scope, platform, folders: claim.folders, sharedFiles: claim.sharedFiles };
    });
  }

  #ownOptions({ workspace, config }: DenoConfig, file: string): { member?: JsonFile; tsconfig?: Tsconfig } {
    const member = config.file !== workspace.root.file && config.value.compilerOptions ? config : undefined;
    // A tsconfig counts only where no `deno.json` has compiler options.
    if (member || workspace.root.value.compilerOptions) return { member };
    const find = this.#tsconfigFinders.get(workspace.root.file, () => tsconfigFinder(this.sources.disk, workspace), [
      workspace,
    ]);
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

  /** `given` is what `create` takes from its caller besides the maps. With other maps it is another scope. */
  #once(name: string, { override, fallback }: NamedImportMaps, given: unknown[], create: () => Scope): Scope {
    const maps = [override, fallback].flatMap((map) => (typeof map === "object" ? map.file : (map ?? [])));
    const key = [name, ...maps].join(", with ");
    return this.#scopes.get(key, () => Object.assign(create(), { key }), [override, fallback, ...given]);
  }
}
