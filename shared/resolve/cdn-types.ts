import valid from "semver/functions/valid.js";
import minVersion from "semver/ranges/min-version.js";
import validRange from "semver/ranges/valid.js";
import { asString, type JsonObject } from "../base/json.ts";
import { isDeclaration, mediaTypeOfName } from "../base/media-type.ts";
import { Problem } from "../base/problem.ts";
import { isRelativeSpecifier, type ModuleUrl, parseModuleUrl } from "../base/url.ts";
import { entryPaths, subpathsOf, typedCandidates } from "../config/package-entry.ts";
import { percentDecode } from "../files/paths.ts";
import { baseOf, type CdnUrl, parseCdnUrl } from "../hosts/cdn-url.ts";
import type { Module } from "../modules/module.ts";
import { parsePackageSpecifier, typesPackageOf } from "../syntax/package-specifier.ts";
import { type NodeResolution, typesRangeOf } from "./node.ts";
import { declaredRange } from "./npm-packages.ts";
import type { Remote } from "./remote.ts";
import type { Found, Lookup, Referrer } from "./resolution.ts";

/** Matches esm.sh options that turn types off, or that request a worker factory, which the types do not describe. */
const WITHOUT_TYPES = /[?&](no-check|no-dts|worker)([=&]|$)/;
const K6_LIBRARY = /^https:\/\/jslib\.k6\.io\/[^?]+\.js$/;

/**
 * The result of a search that is waiting for a download. Later candidates are not requested until that has finished.
 */
const PENDING = Symbol("pending");
type Probe<Value> = Value | typeof PENDING | undefined;

/** Finds the types of npm packages on CDNs that send no `X-TypeScript-Types` header. */
export class CdnTypes {
  constructor(
    private readonly remote: Remote,
    private readonly node: NodeResolution,
    private readonly load: (url: ModuleUrl) => Module | Problem,
    private readonly projectRoot: string,
  ) {}

  /** Tries the package's own types, then a declaration file beside the module, and then the `@types` package. */
  typesOf(code: Module, referrer: Referrer, lookup: Lookup): Module | undefined {
    if (K6_LIBRARY.test(code.url)) return unlessPending(this.#declaration([code.url], lookup));
    const cdnUrl = WITHOUT_TYPES.test(code.url) ? undefined : parseCdnUrl(code.url);
    // Skip an import between two files of one package. TypeScript reads a package's JavaScript only when no types were
    // found for it, so another search would find nothing. TypeScript infers the types instead.
    if (!cdnUrl || referrer.url.startsWith(baseOf(cdnUrl))) return undefined;
    const file = cdnUrl.file.replace(/(^|\/)\+esm$/, "").replace(/\.min(\.m?js)$/, "$1");
    const manifest = this.#manifest([baseOf(cdnUrl)], lookup);
    const own = manifest === PENDING ? undefined : manifest?.json;
    // A URL without a version serves the latest one, which may change between two requests. So request the types at the
    // exact version in the package's `package.json`.
    const base = !cdnUrl.version && manifest !== PENDING && manifest ? manifest.base : baseOf(cdnUrl);
    const subpaths = likelySubpaths(cdnUrl, file, own);
    const paths = own ? subpaths.flatMap((subpath) => entryPaths(own, subpath, lookup) ?? []) : [];
    const named = [...paths, ...(file ? [file] : [])].map((path) => base + path.replace(/^\.?\//, ""));
    const found = this.#declaration(named, manifest === PENDING ? withoutDownloads(lookup) : lookup);
    if (unlessPending(found)) return unlessPending(found);
    const later = found === PENDING || manifest === PENDING ? withoutDownloads(lookup) : lookup;
    const version = asString(own?.version) ?? cdnUrl.version;
    return unlessPending(this.#fromTypesPackage({ ...cdnUrl, version }, subpaths, own !== undefined, later));
  }

  /** Resolves an import in a package's declarations by Node's rules. Returns null if ordinary resolution applies. */
  fromDeclaration(specifier: string, referrer: Referrer, lookup: Lookup): Found | null {
    const cdnUrl =
      isDeclaration(referrer.mediaType) && lookup.purpose === "types" ? parseCdnUrl(referrer.url) : undefined;
    if (!cdnUrl) return null;
    if (isRelativeSpecifier(specifier)) {
      const url = parseModuleUrl(specifier, referrer.url);
      if (!url || url.includes("?") || /\.(d\.[mc]?ts|json)$/.test(url)) return null;
      // Generated declarations may import `./x.ts` where they mean `./x.d.ts`. Ask for the declaration of `./x.js`,
      // which is that file.
      const found = this.#declaration([url.replace(/\.([mc]?)tsx?$/, ".$1js")], lookup);
      // The declaration file may still be waiting for its download. If the file that the specifier names is cached, use
      // it meanwhile (`null`). If it is not, leave the import untyped (`undefined`), so that the file is not requested.
      return found === PENDING && this.load(url) instanceof Problem ? undefined : (unlessPending(found) ?? null);
    }
    const wanted = /^[\w@]/.test(specifier) && !specifier.includes(":") ? parsePackageSpecifier(specifier) : undefined;
    return wanted ? this.#dependency(cdnUrl, wanted.name, wanted.subpath, referrer, lookup) : null;
  }

  #dependency(cdnUrl: CdnUrl, name: string, subpath: string, referrer: Referrer, lookup: Lookup): Found {
    const own = this.#manifest([baseOf(cdnUrl)], lookup);
    if (own === PENDING) return undefined;
    const typesName = typesPackageOf(name);
    if (own && (cdnUrl.name === name || cdnUrl.name === typesName))
      return unlessPending(this.#entry(own, [subpath], lookup));
    const declared = [name, typesName].flatMap((candidate) => {
      const range = own && declaredRange(own.json, candidate);
      return range === undefined ? [] : [{ name: candidate, range }];
    });
    const candidates = declared.length ? declared : [{ name, range: "" }];
    for (const candidate of candidates) {
      const manifest = this.#manifest(basesOf(cdnUrl.prefix, candidate.name, candidate.range), lookup);
      const found = manifest && manifest !== PENDING ? this.#entry(manifest, [subpath], lookup) : manifest;
      if (found) return unlessPending(found);
    }
    return this.node.registry({ ...candidates.at(-1)!, subpath }, referrer, lookup);
  }

  /**
   * Finds the `@types` package. The npm registry serves it in one request, but is used only if `isNpm` confirms that
   * the package is from npm. The CDN is the fallback.
   */
  #fromTypesPackage(cdnUrl: CdnUrl, subpaths: string[], isNpm: boolean, lookup: Lookup): Probe<Module> {
    if (cdnUrl.name.startsWith("@types/")) return undefined;
    const types = isNpm ? this.node.typesFor(cdnUrl.name, cdnUrl.version, this.projectRoot, lookup) : undefined;
    if (types && !(types instanceof Problem)) {
      const entries = subpaths.map((subpath) => this.node.entry(types, subpath, lookup));
      return entries.find((entry): entry is Module => entry !== undefined && !(entry instanceof Problem));
    }
    const later = types && this.#firstCached([types], lookup) === PENDING ? withoutDownloads(lookup) : lookup;
    const bases = basesOf(cdnUrl.prefix, typesPackageOf(cdnUrl.name), typesRangeOf(cdnUrl.version), cdnUrl.version);
    const manifest = this.#manifest(bases, later);
    return manifest && manifest !== PENDING ? this.#entry(manifest, subpaths, later) : manifest;
  }

  #entry({ base, json }: { base: string; json: JsonObject }, subpaths: string[], lookup: Lookup): Probe<Module> {
    const paths = subpaths.flatMap((subpath) => entryPaths(json, subpath, lookup) ?? []);
    return this.#declaration(
      paths.map((path) => base + path.replace(/^\.?\//, "")),
      lookup,
    );
  }

  #manifest(bases: string[], lookup: Lookup): Probe<{ base: string; json: JsonObject }> {
    const found = bases
      .flatMap((base) => parseModuleUrl(`${base}package.json`) ?? [])
      .map((url) => {
        const entry = this.remote.entry(url);
        if (entry instanceof Problem) return entry;
        const json = this.remote.json(url);
        return json instanceof Problem ? json : { base: exactBase(entry.url, json), json };
      });
    return this.#firstCached(found, lookup);
  }

  #declaration(urls: string[], lookup: Lookup): Probe<Module> {
    const candidates = urls.flatMap((url) => {
      const all = typedCandidates(url).filter((name) => isDeclaration(mediaTypeOfName(name)));
      // For a JavaScript file, try only the declaration beside it, and not `x.js/index.d.ts`. For `x.mjs` that is
      // `x.d.mts`, but also try `x.d.ts`, which packages often ship instead.
      return /\.[mc]?js$/.test(url) ? [all[0]!, url.replace(/\.[mc]?js$/, ".d.ts")] : all;
    });
    const found = [...new Set(candidates)].flatMap((href) => parseModuleUrl(href) ?? []).map(this.load);
    return this.#firstCached(found, lookup);
  }

  /** Returns the first cached candidate. If none is cached, it requests the first candidate that has not been tried. */
  #firstCached<Value>(candidates: (Value | Problem)[], lookup: Lookup): Probe<Value> {
    const cached = candidates.find((candidate): candidate is Value => !(candidate instanceof Problem));
    if (cached) return cached;
    const problems = candidates as Problem[];
    const untried = problems.findIndex(({ code }) => code === "no-cache");
    // A download that failed with anything but "not found" stays requested, so that it is retried later.
    for (const { code, remedy } of untried < 0 ? problems : problems.slice(0, untried + 1)) {
      if (remedy.download && code !== "not-found") lookup.optionalDownloads.push(remedy.download);
    }
    return untried < 0 ? undefined : PENDING;
  }
}

function likelySubpaths({ name }: CdnUrl, file: string, manifest: JsonObject | undefined): string[] {
  if (!file) return ["."];
  const path = percentDecode(file);
  const [, bundle] = /^(?:(?:dist|build|lib|esm?|umd)\/)*([^/.]+)[^/]*$/.exec(path) ?? [];
  const isWholeLibrary = bundle === "index" || bundle === name.replace(/^@.*\/|[-.](es|js)$/g, "") || bundle === name;
  return [...(manifest ? subpathsOf(manifest, path) : []), `./${path}`, ...(isWholeLibrary ? ["."] : [])];
}

/** Returns the base URLs to try for a package. Most CDNs accept a range, but jspm needs an exact version. */
function basesOf(prefix: string, name: string, range: string, exact?: string): string[] {
  const lowest = range && validRange(range) ? minVersion(range)?.version : undefined;
  const versions = new Set([/^[\w.^~-]+$/.test(range) ? range : undefined, exact, lowest]);
  return [
    ...[...versions].flatMap((version) => (version ? [`${prefix}${name}@${version}/`] : [])),
    `${prefix}${name}/`,
  ];
}

/**
 * Returns a package's base URL with its exact version, because some CDNs serve a range without redirecting. That way
 * the graph has the package under one URL only, whose content cannot change.
 */
function exactBase(manifestUrl: string, { name, version }: JsonObject): string {
  const base = manifestUrl.replace(/[^/]*$/, "");
  const at = typeof name === "string" ? base.lastIndexOf(name) : -1;
  const isNamed = at > 0 && /^(@[^/]*)?\/$/.test(base.slice(at + String(name).length));
  return isNamed && valid(asString(version)) ? `${base.slice(0, at)}${name}@${version}/` : base;
}

function unlessPending<Value>(probe: Probe<Value>): Value | undefined {
  return probe === PENDING ? undefined : probe;
}

/** Returns a lookup whose downloads are discarded, so that it only uses what is cached. */
function withoutDownloads(lookup: Lookup): Lookup {
  return { ...lookup, optionalDownloads: [] };
}
