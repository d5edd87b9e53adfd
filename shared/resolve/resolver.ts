/**
 * The entry point of resolution. `Resolver.resolve` works in two steps. First `Locator` finds the module that the
 * specifier refers to, through the import map and then `LocalFiles`, `Remote`, `Jsr` or `NodeResolution`. Then
 * `Resolver` finds that module's types, from directives, headers or `CdnTypes`, and checks the import's attribute.
 */
import { isDeclaration, isJavaScript, isScript, mimeOf } from "../base/media-type.ts";
import { Problem } from "../base/problem.ts";
import { isHttp, isRelativeSpecifier } from "../base/url.ts";
import { isEsModule } from "../config/module-format.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import type { Module } from "../modules/module.ts";
import { ALIAS_SPECIFIER } from "../modules/modules.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import type { Import } from "../syntax/import.ts";
import { parsePackageSpecifier } from "../syntax/package-specifier.ts";
import { Locator } from "./locator.ts";
import { withRedirectAdvice } from "./remote.ts";
import type { Found, Lookup, Purpose, Referrer, Resolution } from "./resolution.ts";

export type ImportRequest = Pick<Import, "specifier"> &
  Partial<Pick<Import, "kind" | "attribute" | "types" | "typeOnly" | "namesDefault">>;

/** The assets that common bundlers import without configuration, or with the configuration of a framework. */
const ASSET = /\.(s[ac]ss|less|styl|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf|mp[34]|webm|vue|svelte|astro|mdx?)$/i;

const RAW_TYPES = new Map([
  ["text", "string"],
  ["bytes", "Uint8Array<ArrayBuffer>"],
  ["css", "CSSStyleSheet"],
]);
const MAX_TYPES_HOPS = 5;
/**
 * A heuristic for CommonJS exports that are known only at run time. Matches the word `exports` unless it starts a line
 * (alone or as `module.exports`), and also matches `module.exports = name(`.
 */
const COMPUTES_EXPORTS = /(?<!^|^module\.)\bexports\b|^module\.exports\s*=\s*[\w$]*\(/m;

/**
 * Resolves imports for the server, the plugin, the command line and the compiler API alike. It is synchronous and reads
 * only the disk. Anything that is not cached yet is returned as a `PendingDownload`.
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
      purpose === "types" && request.types ? this.#resolveTypes(request.types.specifier, referrer, lookup) : undefined;
    const resolution =
      found instanceof Problem
        ? { problem: found }
        : this.#interpret(
            found,
            request,
            referrer,
            declared === undefined ? lookup : { ...lookup, optionalDownloads: [] },
          );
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

  /** Returns the imports that TypeScript follows in a module, including the implicit import of the JSX runtime. */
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

  /** Whether the import uses a package's `require` condition instead of `import`. */
  #isRequire({ kind }: ImportRequest, { file, origin, mediaType }: Referrer): boolean {
    if (kind === "require") return true;
    if (kind === "dynamic" && !isDeclaration(mediaType)) return false;
    const goesByPackage = this.config.tsc?.resolvesAsNode || (origin === "package" && this.config.hasNodeInterop);
    if (goesByPackage && (origin === "local" || origin === "package")) return !isEsModule(file, this.sources.disk);
    return /^(Cjs|Cts|Dcts)$/.test(mediaType);
  }

  #locate({ kind, specifier }: ImportRequest, referrer: Referrer, lookup: Lookup): Found {
    if (kind === "lib") return undefined;
    if (referrer.aliasOf) return kind === "path" || specifier === ALIAS_SPECIFIER ? referrer.aliasOf : undefined;
    if (kind === "types" && specifier === "node") return this.locator.locate("node:process", referrer, lookup);
    const isPlainName = !isRelativeSpecifier(specifier) && !/^(\/|[a-z]+:)/i.test(specifier);
    const asPath = () => this.locator.locate(`./${specifier}`, referrer, lookup);
    if (kind === "path" && isPlainName) return asPath();
    const inTypeRoots = kind === "types" && isPlainName ? this.locator.inTypeRoots(specifier, lookup) : undefined;
    if (inTypeRoots) return inTypeRoots;
    if (kind === "types" && isPlainName && /^[^@/]+\.d\.[mc]?ts$/.test(specifier)) return asPath();
    return this.locator.locate(specifier, referrer, lookup);
  }

  /** Decides what the importer gets from a module, based on the module's media type and the import's attribute. */
  #interpret(
    code: Module | undefined,
    request: ImportRequest,
    referrer: Referrer,
    lookup: Lookup,
  ): Partial<Resolution> {
    const { modules } = this.sources;
    const forTypes = lookup.purpose === "types";
    if (!code) {
      // urlsense's Node types declare `node:fs` but not `fs`, because declaring `fs` would hide an `fs` in the import
      // map. So an import of `fs` resolves to a generated module that re-exports `node:fs`.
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
    // Leave a package's JavaScript untyped: types inferred from it are wrong too often to check the user's code.
    const isUnread =
      types.origin === "package" || (types.origin === "local" && this.config.tsc?.readsJavaScript === false);
    if (isJavaScript(types.mediaType) && (isUnread || this.#isCommonJsBundle(types))) return { code };
    const declared = declaredName(types, request, lookup);
    if (declared !== undefined) return { code, target: modules.ofDeclared(types, declared) };
    return { code, target: this.#needsInterop(types, request, lookup) ? modules.ofCommonJs(types) : types };
  }

  /**
   * Whether a module is a remote CommonJS bundle in a project that may run on k6. It is left untyped: k6 can import it,
   * but its exports are known only at run time. In Deno and in browsers it has no exports.
   */
  #isCommonJsBundle({ origin, scan, text }: Module): boolean {
    const { kind, platform } = this.config;
    const mayRunOnK6 = platform ? platform.runtime === "bare" : kind === "inferred" || kind === "node";
    return mayRunOnK6 && origin === "remote" && !scan.isModule && COMPUTES_EXPORTS.test(text);
  }

  /**
   * Returns the problem with importing a non-script. A local asset gets at most a warning, because a bundler may handle
   * it, and Deno and `tsc` accept it. But on a page without a bundler, importing an asset is an error.
   */
  #assetProblem(code: Module, { url = code.url }: Lookup): Problem | undefined {
    const { kind, sloppyImports } = this.config;
    if (isHttp(url) && url !== code.url) return withRedirectAdvice(notAModule(code), url);
    if (code.origin === "remote" || (kind === "page" && !sloppyImports)) return notAModule(code);
    const isExpected = kind === "node" || code.mediaType === "Css" || (sloppyImports && ASSET.test(code.file));
    return isExpected ? undefined : notAModule(code).asWarning();
  }

  /**
   * Whether a default import needs a wrapper module. urlsense's TypeScript resolves such an import to the `default`
   * export, as a bundler does, but in Deno and Node the default import of a CommonJS module is its whole
   * `module.exports`.
   */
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
      const named = typesSpecifierOf(module);
      if (named === undefined) break;
      const next = this.#resolveTypes(named, module, lookup, false);
      if (next instanceof Problem || !next) return next ?? module;
      module = next;
    }
    if (module !== code || !isJavaScript(code.mediaType) || code.origin !== "remote") return module;
    return this.locator.cdnTypes.typesOf(code, referrer, lookup) ?? code;
  }

  /**
   * Resolves the specifier in an `X-TypeScript-Types` header, a `@ts-types` directive or a types reference. The
   * resolved module may point to types of its own. With `followsOwnTypes`, those are returned instead of the module.
   */
  #resolveTypes(specifier: string, referrer: Referrer, { optionalDownloads }: Lookup, followsOwnTypes = true): Found {
    const lookup: Lookup = { purpose: "types", optionalDownloads, conditions: this.config.tsc?.conditions };
    const found = this.#locate({ kind: "types", specifier }, referrer, lookup);
    if (!found || found instanceof Problem) return found;
    if (!isScript(found.mediaType)) return notAModule(found);
    return followsOwnTypes ? this.#typesOf(found, referrer, lookup) : found;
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

/**
 * Some packages' types are not a module, but contain `declare module "name"`. TypeScript applies that declaration only
 * to imports of exactly "name". Returns the declared name if the import is spelled differently, such as `npm:name`.
 */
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

/**
 * Returns the specifier of a module's types. As in Deno, a directive in a JavaScript file overrides the host's header.
 */
export function typesSpecifierOf({ mediaType, scan, headers, origin }: Module): string | undefined {
  if (!isJavaScript(mediaType)) return headers?.["x-typescript-types"];
  const references = origin === "package" ? [] : scan.imports.filter(({ kind }) => kind === "types");
  // In the user's own script, a reference such as `types="node"` loads globals and does not describe the file.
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
      : `is not a module: ${mime ? `its Content-Type is "${mime}"` : "its extension is not that of a module"}. Import it with { type: "text" }, or add a compiler for it to the "compilers" setting.`;
  return new Problem("unsupported-media-type", `${url} ${advice}`);
}
