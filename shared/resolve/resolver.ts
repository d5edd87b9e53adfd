import { isDeclaration, isJavaScript, isScript, mimeOf } from "../base/media-type.ts";
import { Problem } from "../base/problem.ts";
import { isHttp, isRelativeSpecifier } from "../base/url.ts";
import { isEsModule } from "../config/module-format.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import type { Module } from "../modules/module.ts";
import { STANDS_FOR } from "../modules/modules.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import type { Import } from "../syntax/import.ts";
import { parsePackageSpecifier } from "../syntax/package-specifier.ts";
import { Locator } from "./locator.ts";
import { behindRedirect } from "./remote.ts";
import type { Found, Lookup, Purpose, Referrer, Resolution } from "./resolution.ts";

export type ImportRequest = Pick<Import, "specifier"> &
  Partial<Pick<Import, "kind" | "attribute" | "types" | "typeOnly" | "namesDefault">>;

/** What the usual bundlers take with no configuration, or with their framework's. */
const ASSET = /\.(s[ac]ss|less|styl|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf|mp[34]|webm|vue|svelte|astro|mdx?)$/i;

const RAW_TYPES = new Map([
  ["text", "string"],
  ["bytes", "Uint8Array<ArrayBuffer>"],
  ["css", "CSSStyleSheet"],
]);
const MAX_TYPES_HOPS = 5;
/** Any use of `exports` but a plain assignment at the start of a line, which TypeScript can follow. */
const COMPUTES_EXPORTS = /(?<!^|^module\.)\bexports\b|^module\.exports\s*=\s*[\w$]*\(/m;

/**
 * The one resolver: of the server, the plugin, the command line and the compiler API. It is synchronous and reads
 * only what is on disk; what it lacks, it names as a need.
 */
export class Resolver {
  constructor(
    readonly sources: ModuleSources,
    readonly config: ProjectConfig,
    readonly locator = new Locator(sources, config),
  ) {}

  resolve(request: ImportRequest, referrer: Referrer, purpose: Purpose = "types"): Resolution {
    const raw = RAW_TYPES.has(request.attribute ?? "");
    const { tsc } = this.config;
    const isRequire = this.#isRequire(request, referrer);
    const isStrict = this.config.hasNodeInterop && referrer.origin === "local" && !isRequire;
    const lookup: Lookup = { purpose, optionalDownloads: [], raw, isRequire, isStrict, conditions: tsc?.conditions };
    const isEsm = tsc?.resolvesAsNode && purpose === "types" && referrer.origin === "local" && !isRequire;
    if (isEsm && lacksExtension(request)) return { optionalDownloads: [], isLeftToTypeScript: true };
    const found = this.#locate(request, referrer, lookup);
    const base = { url: lookup.url, builtin: lookup.builtin, optionalDownloads: lookup.optionalDownloads };
    const declared =
      purpose === "types" && request.types ? this.#declared(request.types.specifier, referrer, lookup) : undefined;
    const resolution =
      found instanceof Problem
        ? { problem: found }
        : this.#read(found, request, referrer, declared === undefined ? lookup : { ...lookup, optionalDownloads: [] });
    if (declared instanceof Problem)
      return { ...base, ...resolution, problem: resolution.problem ?? declared.asMissingTypes() };
    if (!declared) return { ...base, ...resolution };
    return {
      ...base,
      ...resolution,
      target: declared,
      problem: resolution.problem?.severity === "error" ? resolution.problem : undefined,
    };
  }

  /** A module's imports, with the one that its JSX implies. `require` counts only where TypeScript follows it. */
  importsOf({ scan, mediaType }: Module): Import[] {
    const follows = ({ kind, statement }: Import) =>
      isJavaScript(mediaType) || (kind !== "jsdoc" && (kind !== "require" || statement !== undefined));
    const imports = scan.imports.filter(follows);
    const { jsx } = this.config;
    const source = scan.jsxImportSource ?? (jsx.isAutomatic ? { specifier: jsx.source, start: 0, end: 0 } : undefined);
    if (!source || (mediaType !== "TSX" && mediaType !== "JSX")) return imports;
    const typesSource = scan.jsxImportSourceTypes?.specifier ?? (scan.jsxImportSource ? undefined : jsx.typesSource);
    const runtimeOf = (specifier: string) => ({ ...source, specifier: `${specifier}/${jsx.runtime}` });
    return [
      ...imports,
      { kind: "jsx", ...runtimeOf(source.specifier), types: typesSource ? runtimeOf(typesSource) : undefined },
    ];
  }

  /** Whether the import takes a package's `require` condition. */
  #isRequire({ kind }: ImportRequest, { file, origin, mediaType }: Referrer): boolean {
    if (kind === "require") return true;
    if (kind === "dynamic" && !isDeclaration(mediaType)) return false;
    const goesByPackage = this.config.tsc?.resolvesAsNode || (origin === "package" && this.config.hasNodeInterop);
    if (goesByPackage && (origin === "local" || origin === "package")) return !isEsModule(file, this.sources.disk);
    return /^(Cjs|Cts|Dcts)$/.test(mediaType);
  }

  #locate({ kind, specifier }: ImportRequest, referrer: Referrer, lookup: Lookup): Found {
    if (kind === "lib") return undefined;
    if (referrer.aliasOf) return kind === "path" || specifier === STANDS_FOR ? referrer.aliasOf : undefined;
    if (kind === "types" && specifier === "node") return this.locator.locate("node:process", referrer, lookup);
    const isPlainName = !isRelativeSpecifier(specifier) && !/^(\/|[a-z]+:)/i.test(specifier);
    const asPath = () => this.locator.locate(`./${specifier}`, referrer, lookup);
    if (kind === "path" && isPlainName) return asPath();
    const inTypeRoots = kind === "types" && isPlainName ? this.locator.inTypeRoots(specifier, lookup) : undefined;
    if (inTypeRoots) return inTypeRoots;
    if (kind === "types" && isPlainName && /^[^@/]+\.d\.[mc]?ts$/.test(specifier)) return asPath();
    return this.locator.locate(specifier, referrer, lookup);
  }

  /** What an importer gets from a module, given its media type and the import's attribute. */
  #read(code: Module | undefined, request: ImportRequest, referrer: Referrer, lookup: Lookup): Partial<Resolution> {
    const { modules } = this.sources;
    const forTypes = lookup.purpose === "types";
    if (!code) {
      // Only `node:fs` is declared, since a declared `fs` would hide the import map's own `fs` from TypeScript.
      const needsAlias = forTypes && lookup.builtin && lookup.builtin !== request.specifier && request.kind !== "types";
      return needsAlias ? { target: modules.ofBuiltin(lookup.builtin!) } : {};
    }
    const rawType = RAW_TYPES.get(request.attribute ?? "");
    if (rawType) return { code, target: forTypes ? modules.ofValue(request.attribute!, rawType) : code };
    const compiled = this.sources.compilers?.translate(code, referrer.url, lookup.optionalDownloads);
    if (compiled === null) return { code };
    if (compiled) return compiled instanceof Problem ? { code, problem: compiled } : { code, target: compiled };
    if (code.mediaType === "Json") return { code, target: code, problem: this.#missingAttribute(request, referrer) };
    if (request.attribute === "json") {
      return {
        code,
        problem: new Problem(
          "unsupported-media-type",
          `"${request.specifier}" is imported as JSON, but is not JSON. Remove the attribute.`,
        ),
      };
    }
    if (code.mediaType === "Wasm") {
      const target = forTypes ? modules.ofWasm(code) : code;
      return target instanceof Problem ? { code, problem: target } : { code, target };
    }
    if (!isScript(code.mediaType)) return { code, problem: this.#assetProblem(code, lookup) };
    if (referrer.aliasOf) return { code, target: code };
    const types = forTypes ? this.#typesOf(code, referrer, lookup) : code;
    if (types instanceof Problem) return { code, target: code, problem: types.asMissingTypes() };
    if (!forTypes) return { code, target: code };
    // What TypeScript infers from a package's JavaScript is too often wrong to hold against the user's code.
    const isUnread =
      types.origin === "package" || (types.origin === "local" && this.config.tsc?.readsJavaScript === false);
    if (isJavaScript(types.mediaType) && (isUnread || this.#isCommonJsBundle(types))) return { code };
    const declared = declaredName(types, request, lookup);
    if (declared !== undefined) return { code, target: modules.ofDeclared(types, declared) };
    return { code, target: this.#needsInterop(types, request, lookup) ? modules.ofCommonJs(types) : types };
  }

  /** k6 imports such a module, whose exports only running it would show. In Deno and browsers it has none. */
  #isCommonJsBundle({ origin, scan, text }: Module): boolean {
    const { kind, platform } = this.config;
    const mayRunOnK6 = platform ? platform.runtime === "bare" : kind === "inferred" || kind === "node";
    return mayRunOnK6 && origin === "remote" && !scan.isModule && COMPUTES_EXPORTS.test(text);
  }

  /** A bundler decides what a project's style sheets and images mean. Neither Deno's check nor `tsc` objects. */
  #assetProblem(code: Module, { url = code.url }: Lookup): Problem | undefined {
    const { kind, sloppyImports } = this.config;
    if (isHttp(url) && url !== code.url) return behindRedirect(notAModule(code), url);
    if (code.origin === "remote" || (kind === "page" && !sloppyImports)) return notAModule(code);
    const isExpected = kind === "node" || code.mediaType === "Css" || (sloppyImports && ASSET.test(code.file));
    return isExpected ? undefined : notAModule(code).asWarning();
  }

  /** The engines take a default import as a bundler does. In Deno and Node that of CommonJS is all of its exports. */
  #needsInterop(types: Module, { kind, namesDefault }: ImportRequest, { isRequire }: Lookup): boolean {
    if (!this.config.hasNodeInterop || types.origin !== "package" || isRequire) return false;
    if ((kind !== "dynamic" && !namesDefault) || isEsModule(types.file, this.sources.disk)) return false;
    return (
      /\bexport\s+default\b|\bexport\s*\{[^}]*\bdefault\s*[,}]/.test(types.text) && !/^\s*export\s*=/m.test(types.text)
    );
  }

  #typesOf(code: Module, referrer: Referrer, lookup: Lookup): Module | Problem {
    let module = code;
    for (let hops = 0; hops < MAX_TYPES_HOPS && !isDeclaration(module.mediaType); hops++) {
      const named = typesNamedBy(module);
      if (named === undefined) break;
      const next = this.#declared(named, module, lookup, false);
      if (next instanceof Problem || !next) return next ?? module;
      module = next;
    }
    if (module !== code || !isJavaScript(code.mediaType) || code.origin !== "remote") return module;
    return this.locator.cdnTypes.typesOf(code, referrer, lookup) ?? code;
  }

  /** The module that a types header, directive or reference names. */
  #declared(specifier: string, referrer: Referrer, { optionalDownloads }: Lookup, followed = true): Found {
    const lookup: Lookup = { purpose: "types", optionalDownloads, conditions: this.config.tsc?.conditions };
    const found = this.#locate({ kind: "types", specifier }, referrer, lookup);
    if (!found || found instanceof Problem) return found;
    if (!isScript(found.mediaType)) return notAModule(found);
    return followed ? this.#typesOf(found, referrer, lookup) : found;
  }

  #missingAttribute({ attribute, kind, typeOnly, specifier }: ImportRequest, referrer: Referrer): Problem | undefined {
    const isExempt =
      typeOnly ||
      kind === "require" ||
      this.config.kind === "node" ||
      referrer.origin === "package" ||
      isDeclaration(referrer.mediaType);
    if (attribute === "json" || isExempt) return undefined;
    return new Problem(
      "missing-attribute",
      `"${specifier}" is JSON, so its import needs the attribute: with { type: "json" }.`,
      { attribute: "json" },
    );
  }
}

function lacksExtension({ kind, specifier }: ImportRequest): boolean {
  const isImport = kind === "static" || kind === "dynamic";
  return isImport && isRelativeSpecifier(specifier) && !/[^./]\.\w+(\?.*)?$/.test(specifier);
}

/** Some packages' types are no module, but say `declare module "name"`. This finds that name under another specifier. */
function declaredName(
  { scan, url, origin }: Module,
  { kind, specifier }: ImportRequest,
  lookup: Lookup,
): string | undefined {
  if (origin === "local" || kind === "path" || kind === "types" || scan.ambient.includes(specifier)) return undefined;
  const names = [...new Set(scan.ambient)].filter((name) => !name.includes("*"));
  const wanted = lookup.url?.startsWith("npm:") ? parsePackageSpecifier(lookup.url.slice(4)) : undefined;
  return (
    names.find((name) => name === url || name === wanted?.name.concat(wanted.subpath.slice(1))) ??
    (names.length === 1 ? names[0] : undefined)
  );
}

/** As in Deno, a JavaScript file's own word counts before its host's. */
export function typesNamedBy({ mediaType, scan, headers, origin }: Module): string | undefined {
  if (!isJavaScript(mediaType)) return headers?.["x-typescript-types"];
  const references = origin === "package" ? [] : scan.imports.filter(({ kind }) => kind === "types");
  // In a project's own script, `types="node"` asks for globals and does not describe the file.
  const reference = references.find(
    ({ specifier }) => origin === "remote" || (scan.isModule && /\.[mc]?ts$/.test(specifier)),
  );
  return (scan.selfTypes ?? reference)?.specifier ?? headers?.["x-typescript-types"];
}

export function notAModule({ url, headers }: Pick<Module, "url" | "headers">): Problem {
  const mime = mimeOf(headers?.["content-type"] ?? "");
  const advice =
    mime === "text/html"
      ? "is a web page (text/html), not a module. Use the URL of the raw file; if this is a sign-in page, set DENO_AUTH_TOKENS."
      : `is not a module: ${mime ? `its Content-Type is "${mime}"` : "its extension is not that of a module"}. Import it with { type: "text" }, or name a compiler for it in the "compilers" setting.`;
  return new Problem("unsupported-media-type", `${url} ${advice}`);
}
