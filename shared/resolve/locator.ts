import path from "node:path";
import satisfies from "semver/functions/satisfies.js";
import { Computed } from "../base/change-tracking.ts";
import { isJavaScript } from "../base/media-type.ts";
import { Problem } from "../base/problem.ts";
import { isHttp, isRelativeSpecifier, moduleUrl, type ModuleUrl } from "../base/url.ts";
import { declaredDependency } from "../config/dependencies.ts";
import type { Member, ProjectConfig } from "../config/project-config.ts";
import { percentDecode } from "../files/paths.ts";
import { realPath } from "../files/read.ts";
import type { Module } from "../modules/module.ts";
import { K6 } from "../platforms/k6.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import { applyImportMap, UNREADABLE_ADDRESS } from "../syntax/import-map.ts";
import { type PackageSpecifier, parsePackageSpecifier } from "../syntax/package-specifier.ts";
import { builtinOf } from "./builtins.ts";
import { CdnTypes } from "./cdn-types.ts";
import { Jsr } from "./jsr.ts";
import { LocalFiles } from "./local-files.ts";
import { NodeResolution } from "./node.ts";
import { NpmPackages } from "./npm-packages.ts";
import { unknownExport } from "./package-problems.ts";
import { isDowngrade, Remote } from "./remote.ts";
import { VersionRequirements } from "./requirements.ts";
import type { Found, Lookup, Referrer } from "./resolution.ts";
import { unmapped } from "./unmapped.ts";

const NODE_TYPES = "@types/node";

/**
 * Finds the module that a specifier refers to. It applies the import map, and then delegates by the kind of address.
 * `Resolver` builds on the result, and decides which types the import gets.
 */
export class Locator {
  readonly remote: Remote;
  readonly jsr: Jsr;
  readonly npm: NpmPackages;
  readonly node: NodeResolution;
  readonly cdnTypes: CdnTypes;
  readonly requirements = new VersionRequirements();
  readonly #files: LocalFiles;
  readonly #loaded = new Computed<string, Module | Problem>();

  constructor(
    private readonly sources: ModuleSources,
    private readonly config: ProjectConfig,
  ) {
    this.remote = new Remote(sources, config);
    this.jsr = new Jsr(sources, config, this.remote, this.requirements);
    this.npm = new NpmPackages(sources, config, this.requirements);
    this.node = new NodeResolution(sources, config, this.npm);
    this.#files = new LocalFiles(sources, config, this.node);
    this.cdnTypes = new CdnTypes(this.remote, this.node, (url) => this.load(url), config.root);
  }

  locate(specifier: string, referrer: Referrer, lookup: Lookup): Found {
    if (referrer.origin === "package" && !/^[a-z]+:/i.test(specifier))
      return this.#fromPackage(specifier, referrer, lookup);
    // The modules that a platform such as Netlify supplies cannot be remapped, so look for them before the import map.
    const platformTypes =
      this.config.platform?.runtime === "deno" ? this.config.platform.provides?.(specifier) : undefined;
    if (platformTypes) return this.#platformModule(platformTypes, referrer, lookup);
    const inPage = this.config.kind === "page" && referrer.origin === "local";
    const mapping = applyImportMap(
      this.config.importMap,
      inPage ? specifier.replace(/^\/\//, "https://") : specifier,
      referrer.url,
    );
    if (mapping.kind === "blocked") {
      return new Problem(
        "invalid-specifier",
        `The import map's entry "${mapping.key}" gives no valid address for "${specifier}". Fix that entry.`,
      );
    }
    if (mapping.kind === "bare") return this.#bare(specifier, referrer, lookup);
    if (mapping.kind === "mapped" && mapping.urls[0]!.href.startsWith(UNREADABLE_ADDRESS)) {
      const types = this.config.platform?.provides?.(specifier);
      return types && this.#platformModule(types, referrer, lookup);
    }
    const hasPaths = this.config.paths && !this.config.tsc && referrer.origin === "local" && lookup.purpose === "types";
    const retyped = hasPaths ? this.#files.fromPaths(mapping.urls[0]!.href, lookup) : undefined;
    if (retyped) return retyped;
    const asNode = mapping.kind === "url" ? this.cdnTypes.fromDeclaration(specifier, referrer, lookup) : null;
    if (asNode !== null) return asNode;
    // If the address is a list of fallbacks, use the first that resolves, or else report the first not yet downloaded.
    const failed: { problem: Problem; url: ModuleUrl }[] = [];
    for (const url of mapping.urls) {
      this.sources.credentials.record(url);
      lookup.url = moduleUrl(url);
      const found = this.#url(lookup.url, specifier, mapping.kind === "mapped", referrer, lookup);
      if (!(found instanceof Problem)) return found;
      failed.push({ problem: found, url: lookup.url });
    }
    const { problem, url } = failed.find((attempt) => attempt.problem.code === "no-cache") ?? failed[0]!;
    lookup.url = url;
    return problem;
  }

  /** Finds the declarations for a specifier such as `jest` in a Node project's `typeRoots`. */
  inTypeRoots(name: string, lookup: Lookup): Module | undefined {
    for (const root of this.config.tsc?.typeRoots ?? []) {
      const module = this.node.file(path.join(root, name), lookup);
      // Use the real path, so that a symlinked package is loaded only once.
      if (module && !isJavaScript(module.mediaType)) return this.sources.modules.ofFile(realPath(module.file));
    }
    return undefined;
  }

  /** Returns the project's own `@types/node`, which replaces the copy that urlsense ships. */
  ownNodeTypes(lookup: Lookup): Module | undefined {
    const { tsc, root, importMap } = this.config;
    // Do not use the project's copy if the import map has a key that is also a built-in module's name, such as `path`.
    // `@types/node` declares `path` as well as `node:path`, and that declaration would hide the mapped module.
    const maps = [importMap.imports, ...importMap.scopes.map(({ map }) => map)];
    if (maps.some((map) => map.some(({ key }) => !key.includes(":") && builtinOf(key)))) return undefined;
    const found = tsc ? this.npm.installed(NODE_TYPES, root) : this.npm.chosen(NODE_TYPES, lookup);
    if (found instanceof Problem && found.remedy.download) lookup.optionalDownloads.push(found.remedy.download);
    const entry = found && !(found instanceof Problem) ? this.node.entry(found, ".", lookup) : undefined;
    return entry instanceof Problem ? undefined : entry;
  }

  /** Returns the module at an HTTP URL, from the vendor folder or the cache. */
  load(url: ModuleUrl, raw?: boolean): Module | Problem {
    const compute = () => {
      const entry = this.remote.entry(url, { checksum: this.jsr.checksumOf(url), raw });
      return entry instanceof Problem ? entry : this.sources.modules.ofEntry(entry, this.config.vendor?.folder);
    };
    return this.#loaded.get(raw ? `${url} raw` : url, compute);
  }

  #url(url: ModuleUrl, specifier: string, isMapped: boolean, referrer: Referrer, lookup: Lookup): Found {
    if (isHttp(url)) {
      // Treat a `data:` referrer as HTTPS, because a module from HTTPS may have imported it.
      if (!isMapped && isDowngrade(referrer.url.replace(/^data:/, "https:"), url)) {
        return new Problem(
          "insecure-import",
          `${referrer.url} imports ${url}, but a module from HTTPS or a data: URL may not import one over HTTP.`,
        );
      }
      return this.load(url, lookup.raw);
    }
    const scheme = url.slice(0, url.indexOf(":"));
    switch (scheme) {
      case "file":
        if (isMapped || referrer.origin !== "remote") return this.#files.at(url, specifier, referrer, lookup);
        return new Problem(
          "local-import",
          `${referrer.url} imports "${specifier}", but a remote module may not import a local file.`,
        );
      case "data":
        return this.sources.modules.ofData(url);
      case "node":
        lookup.builtin = builtinOf(url);
        return lookup.builtin ? undefined : new Problem("unknown-builtin", `Node has no built-in module "${url}".`);
      case "jsr":
      case "npm": {
        const wanted = parsePackageSpecifier(percentDecode(url.slice(4)));
        if (!wanted)
          return new Problem(
            "invalid-specifier",
            `"${url}" is not a valid package specifier. It should look like "${scheme}:@scope/name@^1.2/path".`,
          );
        if (scheme === "jsr") return this.#jsr(wanted, lookup);
        return wanted.name === NODE_TYPES ? this.#nodeTypes(lookup) : this.node.registry(wanted, referrer, lookup);
      }
      default:
        return new Problem(
          "invalid-specifier",
          `"${specifier}" cannot be imported: the scheme "${scheme}:" is not supported. Use https:, jsr:, npm:, node:, data: or a path.`,
        );
    }
  }

  #jsr(wanted: PackageSpecifier, lookup: Lookup): Found {
    const member = this.config.members.get(wanted.name);
    if (member && (!member.version || satisfies(member.version, wanted.range, { includePrerelease: true })))
      return this.#member(member, wanted);
    const url = this.jsr.resolve(wanted, lookup);
    return url instanceof Problem ? url : this.load(url, lookup.raw);
  }

  #member({ folder, exports }: Member, { name, subpath }: PackageSpecifier): Found {
    const file = exports.get(subpath);
    if (file === undefined) return unknownExport(name, subpath, [...exports.keys()]);
    return (
      this.sources.modules.ofFile(path.resolve(folder, file)) ??
      new Problem("no-local", `${name} exports "${file}", but there is no such file in ${folder}.`)
    );
  }

  #bare(specifier: string, referrer: Referrer, lookup: Lookup): Found {
    if (/^[a-z][\w+.-]*:|^\.{0,2}\//i.test(specifier)) {
      return new Problem(
        "invalid-specifier",
        `"${specifier}" is not a valid URL${referrer.url.startsWith("data:") ? " inside a data: module" : ""}.`,
      );
    }
    const isLocal = referrer.origin === "local";
    if (isLocal && isRelativeSpecifier(specifier)) return this.locate(`${specifier}/`, referrer, lookup);
    const wanted = parsePackageSpecifier(specifier);
    const member = wanted && this.config.members.get(wanted.name);
    if (member) return this.#member(member, wanted);
    const aliased = isLocal ? this.#files.fromPaths(specifier, lookup) : undefined;
    if (aliased) return aliased;
    if (this.config.missingImportMap) return this.config.missingImportMap;
    const declared =
      wanted && isLocal ? declaredDependency(this.sources.disk, this.config, wanted.name, referrer.file) : undefined;
    if (declared?.kind === "jsr" && !this.config.tsc && !this.npm.installed(wanted!.name, path.dirname(referrer.file)))
      return this.locate(`jsr:${declared.name}@${declared.range || "*"}${wanted!.subpath.slice(1)}`, referrer, lookup);
    lookup.builtin = builtinOf(specifier);
    if (lookup.builtin) return undefined;
    const found = isLocal
      ? this.#installed(specifier, referrer, lookup)
      : this.cdnTypes.fromDeclaration(specifier, referrer, lookup);
    if (found !== null) return found;
    const declaration = isLocal && lookup.purpose === "types" ? this.inTypeRoots(specifier, lookup) : undefined;
    if (declaration) return declaration;
    // Resolve `k6` and its subpaths in every project, because a k6 script may be in any kind of project.
    const platformTypes = K6.provides!(specifier);
    if (platformTypes) return this.#platformModule(platformTypes, referrer, lookup);
    if (this.config.hasIncompleteImportMap) return undefined;
    return unmapped(specifier, referrer, this.config, this.sources.disk);
  }

  /**
   * Resolves the types of a module that a platform supplies. Missing types are not a problem, because the module runs
   * without them, and some modules, such as k6's extensions, have none.
   */
  #platformModule(types: PackageSpecifier, referrer: Referrer, lookup: Lookup): Found {
    if (lookup.purpose !== "types") return undefined;
    const from = referrer.origin === "local" ? path.dirname(referrer.file) : this.config.root;
    const installed = this.npm.installed(types.name, from);
    const range = this.config.npmRanges.get(types.name) ?? types.range;
    const found = installed
      ? this.node.entry(installed, types.subpath, lookup)
      : this.node.registry({ ...types, range }, referrer, lookup);
    if (!(found instanceof Problem)) return found;
    if (found.remedy.download) lookup.optionalDownloads.push(found.remedy.download);
    return undefined;
  }

  #fromPackage(specifier: string, referrer: Referrer, lookup: Lookup): Found {
    const missing = () => new Problem("no-local", `"${specifier}" is not found from ${referrer.file}.`);
    if (isRelativeSpecifier(specifier)) {
      return (
        this.node.file(path.join(path.dirname(referrer.file), specifier.replace(/(^|\/)\.\.?$/, "$&/")), lookup) ??
        missing()
      );
    }
    lookup.builtin = builtinOf(specifier);
    if (lookup.builtin) return undefined;
    const found = this.#installed(specifier, referrer, lookup);
    return found === null ? missing() : found;
  }

  #installed(specifier: string, referrer: Referrer, lookup: Lookup): Found | null {
    for (const target of specifier.startsWith("#")
      ? this.node.privateTargets(specifier, referrer, lookup)
      : [specifier]) {
      const wanted = path.isAbsolute(target) ? undefined : parsePackageSpecifier(target);
      if (wanted?.name === NODE_TYPES) return this.#nodeTypes(lookup);
      const found = wanted
        ? this.node.bare(wanted, referrer, lookup)
        : target === specifier
          ? null
          : (this.node.file(target, lookup) ?? null);
      if (found !== null) return found;
    }
    return null;
  }

  /**
   * Resolves `@types/node` as a built-in module. An import of any built-in module loads Node's types, and they are then
   * loaded only once. Two versions would declare every global twice.
   */
  #nodeTypes(lookup: Lookup): undefined {
    lookup.builtin = "node:process";
    return undefined;
  }
}
