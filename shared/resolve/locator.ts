import path from "node:path";
import satisfies from "semver/functions/satisfies.js";
import type { Member, Scope } from "../config/scope.ts";
import { ancestors, pathOfUrl, percentDecode } from "../files/paths.ts";
import type { Module } from "../graph/module.ts";
import { asStrings } from "../json.ts";
import { LIMITS, megabytes } from "../limits.ts";
import { Problem } from "../problem.ts";
import type { Sources } from "../sources.ts";
import { isHttp, isRelativeSpecifier, type ModuleUrl, moduleUrl } from "../url.ts";
import { builtinOf } from "./builtins.ts";
import { Cdn } from "./cdn.ts";
import { applyImportMap } from "./import-map.ts";
import { Jsr } from "./jsr.ts";
import { NodeResolution } from "./node.ts";
import { NpmPackages } from "./npm-packages.ts";
import { bestMatch } from "./package-entry.ts";
import { unknownExport } from "./package-problems.ts";
import { type PackageSpecifier, parsePackageSpecifier } from "./package-specifier.ts";
import { isDowngrade, Remote } from "./remote.ts";
import type { Found, Lookup, Referrer } from "./resolution.ts";

/** Finds the module that a specifier names. What the importer makes of that module is the resolver's concern. */
export class Locator {
  readonly remote: Remote;
  readonly jsr: Jsr;
  readonly npm: NpmPackages;
  readonly node: NodeResolution;
  readonly cdn: Cdn;
  readonly #loaded = new Map<ModuleUrl, Module>();

  constructor(
    private readonly sources: Sources,
    private readonly scope: Scope,
  ) {
    this.remote = new Remote(sources, scope);
    this.jsr = new Jsr(sources, scope, this.remote);
    this.npm = new NpmPackages(sources, scope);
    this.node = new NodeResolution(sources, scope, this.npm);
    this.cdn = new Cdn(this.remote, this.node, (url) => this.load(url), scope.root);
  }

  locate(specifier: string, referrer: Referrer, lookup: Lookup): Found {
    if (referrer.origin === "package" && !/^[a-z]+:/i.test(specifier))
      return this.#fromPackage(specifier, referrer, lookup);
    const inPage = this.scope.kind === "page" && referrer.origin === "local";
    const mapping = applyImportMap(
      this.scope.importMap,
      inPage ? specifier.replace(/^\/\//, "https://") : specifier,
      referrer.url,
    );
    if (mapping.kind === "blocked") {
      return new Problem(
        "invalid-specifier",
        `The import map's entry "${mapping.key}" gives no valid address for "${specifier}". Mend that entry.`,
      );
    }
    if (mapping.kind === "bare") return this.#bare(specifier, referrer, lookup);
    const asNode = mapping.kind === "url" ? this.cdn.fromDeclaration(specifier, referrer, lookup) : null;
    if (asNode !== null) return asNode;
    // Of a list of fallbacks the first that is cached is used. Failing that, the first that has not been tried.
    const failed: { problem: Problem; url: ModuleUrl }[] = [];
    for (const url of mapping.urls) {
      this.sources.credentials.note(url);
      lookup.url = moduleUrl(url);
      const found = this.#url(lookup.url, specifier, mapping.kind === "mapped", referrer, lookup);
      if (!(found instanceof Problem)) return found;
      failed.push({ problem: found, url: lookup.url });
    }
    const { problem, url } = failed.find((attempt) => attempt.problem.code === "no-cache") ?? failed[0]!;
    lookup.url = url;
    return problem;
  }

  /** The module at an HTTP URL. */
  load(url: ModuleUrl, raw?: boolean): Module | Problem {
    const known = this.#loaded.get(url);
    if (known) return known;
    const entry = this.remote.entry(url, { checksum: this.jsr.checksumOf(url), raw });
    const found = entry instanceof Problem ? entry : this.sources.modules.ofEntry(entry, this.scope.vendor?.folder);
    // A problem may be mended by a download while this resolver lives. A module changes only with the disk.
    if (!(found instanceof Problem)) this.#loaded.set(url, found);
    return found;
  }

  #url(url: ModuleUrl, specifier: string, isMapped: boolean, referrer: Referrer, lookup: Lookup): Found {
    if (isHttp(url)) {
      // A data: module may itself have come from HTTPS.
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
        if (isMapped || referrer.origin !== "remote") return this.#file(url, specifier, referrer, lookup);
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
        return wanted.name === "@types/node" ? this.#nodeTypes(lookup) : this.node.registry(wanted, referrer, lookup);
      }
      default:
        return new Problem(
          "invalid-specifier",
          `"${specifier}" cannot be imported: the scheme "${scheme}:" is not supported. Use https:, jsr:, npm:, node:, data: or a path.`,
        );
    }
  }

  #file(url: ModuleUrl, specifier: string, referrer: Referrer, lookup: Lookup): Found {
    const file = pathOfUrl(url);
    if (!file) return new Problem("invalid-specifier", `"${specifier}" is not a path on this system.`);
    const { disk, modules } = this.sources;
    if (disk.stat(file).size > LIMITS.moduleBytes) {
      return new Problem(
        "limit-exceeded",
        `"${specifier}" is larger than the limit of ${megabytes(LIMITS.moduleBytes)} for a module.`,
      );
    }
    const exact = this.scope.kind === "node" ? undefined : (modules.ofFile(file) ?? this.#fromSiteRoot(file));
    if (exact) return exact;
    const guessed = this.node.file(file, lookup);
    if (guessed && this.scope.sloppyImports) return guessed;
    // TypeScript itself lets a declaration file leave extensions out.
    if (guessed && referrer.mediaType === "Dts") return guessed;
    if (!guessed) return new Problem("no-local", `There is no file "${specifier}" (${file}).`);
    const ending = guessed.file.startsWith(file)
      ? guessed.file.slice(file.length).replaceAll(path.sep, "/")
      : undefined;
    const mended = ending
      ? specifier.replace(/\/$/, "") + ending
      : specifier.replace(/[^/]*$/, path.basename(guessed.file));
    return new Problem("no-local", `There is no file "${specifier}". Write it with its extension: "${mended}".`, {
      specifier: mended,
    });
  }

  /** On a page, `/js/app.js` starts at the site's root, which is the page's folder or one above it. */
  #fromSiteRoot(file: string): Module | undefined {
    if (this.scope.kind !== "page") return undefined;
    const relative = path.relative(path.parse(file).root, file);
    for (const folder of ancestors(this.scope.root)) {
      const found = this.sources.modules.ofFile(path.join(folder, relative));
      if (found) return found;
    }
    return undefined;
  }

  #jsr(wanted: PackageSpecifier, lookup: Lookup): Found {
    const member = this.scope.members.get(wanted.name);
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
    const member = wanted && this.scope.members.get(wanted.name);
    if (member) return this.#member(member, wanted);
    const aliased = isLocal ? this.#fromPaths(specifier, lookup) : undefined;
    if (aliased) return aliased;
    lookup.builtin = builtinOf(specifier);
    if (lookup.builtin) return undefined;
    const found = isLocal
      ? this.#installed(specifier, referrer, lookup)
      : this.cdn.fromDeclaration(specifier, referrer, lookup);
    if (found !== null) return found;
    // k6 provides these modules itself, and publishes their types.
    if (wanted?.name === "k6") return lookup.purpose === "types" ? this.#k6(wanted, referrer, lookup) : undefined;
    const advice =
      this.scope.kind === "node"
        ? "Install it with your package manager."
        : `Add it to the import map, or write a URL, a path that starts with "./", or "npm:${specifier}".`;
    return new Problem(
      "unmapped-specifier",
      `"${specifier}" is not in the import map, and is not an installed package. ${advice}`,
    );
  }

  #k6({ subpath }: PackageSpecifier, referrer: Referrer, lookup: Lookup): Found {
    const found = this.node.registry({ name: "@types/k6", range: "", subpath }, referrer, lookup);
    if (!(found instanceof Problem)) return found;
    // Extensions (k6/x/…) have no published types, and the script runs without any.
    if (found.remedy.need) lookup.wants.push(found.remedy.need);
    return undefined;
  }

  #fromPaths(specifier: string, lookup: Lookup): Module | undefined {
    const { paths } = this.scope;
    if (!paths) return undefined;
    const match = bestMatch(paths.patterns, specifier);
    const targets = match ? asStrings(match.value).map((target) => target.replace("*", match.star)) : [];
    for (const target of paths.hasBaseUrl ? [...targets, specifier] : targets) {
      const found = this.node.file(path.resolve(paths.base, target), lookup);
      if (found) return found;
    }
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
      if (wanted?.name === "@types/node") return this.#nodeTypes(lookup);
      const found = wanted
        ? this.node.bare(wanted, referrer, lookup)
        : target === specifier
          ? null
          : (this.node.file(target, lookup) ?? null);
      if (found !== null) return found;
    }
    return null;
  }

  /** Node's types come with urlsense. A second copy would declare every global twice. */
  #nodeTypes(lookup: Lookup): undefined {
    lookup.builtin = "node:process";
    return undefined;
  }
}
