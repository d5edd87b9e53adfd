import path from "node:path";
import { isDeclaration, isScript, withoutExtension } from "../base/media-type.ts";
import { memo } from "../base/memo.ts";
import { isRelativeSpecifier } from "../base/url.ts";
import { isInside, relativeSpecifier } from "../files/paths.ts";
import type { Graph, ResolvedImport } from "../graph/graph.ts";
import { type Module, sourceOf } from "../modules/module.ts";
import { pageOfInlineScript } from "../pages/page.ts";
import { hasPlaceholder } from "../pages/template.ts";
import { isImportedAsValue, type Referrer, type Resolution } from "../resolve/resolution.ts";
import type { Resolver } from "../resolve/resolver.ts";
import { namesFor } from "../syntax/import-map.ts";
import { allowedEnding, type Ending, spellings, usualEnding } from "./endings.ts";
import { aliasesOf, packageAt, rootedPathsOf } from "./local-names.ts";
import { reExportsName } from "./re-exports.ts";

/** How to write an import. */
export interface Choice {
  specifier: string;
  /** The specifier for a `@ts-types` comment, if the import needs one. */
  types?: string;
}

export interface SpecifierPreferences {
  /**
   * The exports to import from the file. If the file is internal to a package, the specifier may then refer to one of
   * the package's entry points that re-exports all of them.
   */
  names?: string[];
  /**
   * Prefer a relative path, a path from `baseUrl` or the site's root, or a bare specifier such as an import map's key.
   * The default is the most readable form.
   */
  form?: "relative" | "rooted" | "name";
  /** When rewriting an import: its current specifier. A new one with the same first segment is preferred. */
  like?: string;
  /**
   * When rewriting an import: how its current specifier ends. The new specifier then refers to the given file itself,
   * even if that is a declaration file, and not to the code that it describes.
   */
  ending?: Ending;
}

/**
 * Chooses the specifier that edits write for a module. It must work at run time, and should match the project's style.
 */
export class Specifiers {
  /**
   * The scripts outside the user's own files that auto-import may offer, such as remote modules and packages. Each file
   * maps to its usual specifier: the first one that imports it, made unique if needed.
   */
  readonly importable = new Map<string, string>();
  /** The file that each non-relative specifier in the project resolves to. The first use of a specifier wins. */
  readonly named = new Map<string, string>();
  /** The imports that resolve to each file, for its code or for its types. */
  readonly #uses = new Map<string, { resolved: ResolvedImport; importer?: Module }[]>();
  /** The imports in the user's own files. */
  readonly #written: { resolved: ResolvedImport; importer: Module }[];
  readonly #enteredByPath = new Map<string, boolean>();
  readonly #resolutions = new Map<string, Resolution>();
  #usualEnding: { ending: Ending | undefined } | undefined;

  /**
   * `autoImports` are the imports that auto-import may offer, such as the import map's keys, even if no file has them.
   */
  constructor(
    private readonly graph: Graph,
    private readonly resolver: Resolver,
    autoImports: ResolvedImport[],
  ) {
    const own = [...graph.nodes.values()].filter(({ module }) => module.origin === "local");
    this.#written = own.flatMap(({ module, resolvedImports }) =>
      resolvedImports.map((resolved) => ({ resolved, importer: module })),
    );
    const filesBySpecifier = new Map<string, Set<string>>();
    for (const use of [...this.#written, ...autoImports.map((resolved) => ({ resolved }))]) {
      const { target, code, builtin } = use.resolved.resolution;
      const { kind, specifier } = use.resolved.import;
      if (!target || builtin || kind === "path" || kind === "types") continue;
      memo(filesBySpecifier, specifier, () => new Set()).add(target.file);
      const isNamed = !isRelativeSpecifier(specifier) && (target.origin !== "local" || "importer" in use);
      if (isNamed && !this.named.has(specifier)) this.named.set(specifier, target.file);
      if (kind === "jsx" || isImportedAsValue(use.resolved.resolution)) continue;
      for (const file of new Set([target.file, code?.file ?? target.file])) memo(this.#uses, file, () => []).push(use);
      if (target.origin !== "local" && isScript(target.mediaType) && !this.importable.has(target.file))
        this.importable.set(target.file, specifier);
    }
    for (const [file, specifier] of this.importable) {
      if (filesBySpecifier.get(specifier)!.size === 1 && !isRelativeSpecifier(specifier)) continue;
      // Make the specifier unique, because TypeScript needs a different one for each file that it auto-imports. The
      // same specifier may refer to several files, as when two workspace members map it to different versions of a
      // package.
      const url = this.#uses.get(file)![0]!.resolved.resolution.url;
      const unique =
        url && !url.startsWith("file:") && !filesBySpecifier.has(asWritten(url))
          ? asWritten(url)
          : `${specifier} (${this.named.size})`;
      filesBySpecifier.set(unique, new Set([file]));
      this.importable.set(file, unique);
      this.named.set(unique, file);
    }
  }

  /**
   * Returns how `referrer` should import a file, which may be a local file that does not exist yet. Returns undefined
   * if no specifier would work at run time, as for a file that a package does not export.
   */
  choose(file: string, referrer: Referrer, preferences: SpecifierPreferences = {}): Choice | undefined {
    const resolvedImports = this.graph.nodes.get(referrer.file)?.resolvedImports ?? [];
    const inUse = resolvedImports.find(
      (resolved) => resolved.import.kind === "static" && resolved.resolution.target?.file === file,
    );
    if (inUse && !preferences.ending)
      return { specifier: inUse.import.specifier, types: inUse.import.types?.specifier };
    const target = this.graph.nodes.get(file)?.module ?? this.resolver.sources.modules.ofFile(file);
    if (!target) {
      const isFree = (specifier: string) => !this.#resolve(specifier, referrer).code;
      return { specifier: this.#local(file, referrer, preferences, isFree) ?? relativeSpecifier(referrer.file, file) };
    }
    const code = preferences.ending ? target : this.#codeOf(target);
    const resolvesToFile = (specifier: string) => {
      const found = this.#resolve(specifier, referrer);
      return found.target?.file === file || found.code?.file === code.file;
    };
    if (code.origin === "local") {
      const specifier = this.#local(code.file, referrer, preferences, resolvesToFile);
      if (specifier === undefined) return undefined;
      return { specifier, types: preferences.ending ? undefined : this.#typesFor(target, code, specifier, referrer) };
    }
    const specifier = this.#foreignNames(file, code, referrer).find(resolvesToFile);
    if (specifier !== undefined) return { specifier, types: this.#typesFor(target, code, specifier, referrer) };
    const entry = [...this.importable.keys()].find((each) => each !== file && this.#exports(each, file, preferences));
    return entry === undefined ? undefined : this.choose(entry, referrer);
  }

  /**
   * Returns the specifier with which `referrer` should import a URL: a bare specifier from the import map, or else the
   * URL.
   */
  chooseAddress(url: string, referrer: Referrer): string {
    const names = namesFor(this.resolver.config.importMap, url, referrer.url);
    return names.find((name) => this.#resolve(name, referrer).url === url) ?? asWritten(url);
  }

  /** Returns the ending for local imports in a file: the one that its other imports use, or else the project's. */
  endingIn(referrer: Referrer): Ending {
    const { resolver } = this;
    const own = usualEnding(this.graph.nodes.get(referrer.file)?.resolvedImports ?? [], resolver);
    const preferred =
      own ??
      (this.#usualEnding ??= {
        ending: usualEnding(
          this.#written.map(({ resolved }) => resolved),
          resolver,
        ),
      }).ending;
    return allowedEnding(preferred, referrer, resolver);
  }

  /** Returns the module that runs in place of a module that provides types, such as `a.js` for `a.d.ts`. */
  #codeOf(target: Module): Module {
    const used = this.#uses.get(target.file)?.find(({ resolved }) => resolved.resolution.code)?.resolved
      .resolution.code;
    if (used || target.origin !== "local" || !isDeclaration(target.mediaType)) return used ?? sourceOf(target);
    return this.resolver.sources.modules.ofFile(target.file.replace(/\.d\.([mc]?)ts$/, ".$1js")) ?? target;
  }

  #local(
    file: string,
    referrer: Referrer,
    preferences: SpecifierPreferences,
    resolvesToFile: (specifier: string) => boolean,
  ): string | undefined {
    const { resolver } = this;
    const { form, names } = preferences;
    const ending = preferences.ending ? allowedEnding(preferences.ending, referrer, resolver) : this.endingIn(referrer);
    const aliases = aliasesOf(file, ending, referrer, resolver);
    const rooted = rootedPathsOf(file, ending, resolver);
    const owner = packageAt(file, resolver);
    if (owner && names && !isInside(owner.folder, referrer.file)) {
      const reExports = (entry: string) =>
        this.#exports(this.#resolve(entry, referrer).target?.file, file, preferences);
      const deep = owner.deepNames(file, ending);
      const name =
        owner.entries.find(resolvesToFile) ??
        owner.entries.find(reExports) ??
        [...aliases, ...deep].find(resolvesToFile);
      if (name || (owner.hasExports && !this.#isEnteredByPath(owner.folder))) return name;
    }
    if (resolver.config.hasServedUrls && form !== "relative") {
      const name = aliases.find((alias) => !hasPlaceholder(alias) && resolvesToFile(alias));
      // For Rails and for a template's inline script, return no specifier rather than a relative path. Rails serves
      // only the files in `importmap.rb`, and a template's path is unrelated to its URL.
      if (name || form || resolver.config.platform || pageOfInlineScript(referrer.file)) return name;
    }
    const candidates = () => {
      if (form === "relative") return [];
      if (form === "rooted") return rooted;
      // `preferences.ending` is set only when an existing import is rewritten. Only in that case is the name of the
      // target's package a candidate here, even if the importer is in the same package.
      const exported = owner && preferences.ending ? [...owner.entries, ...owner.deepNames(file, ending)] : [];
      const isAlike = (name: string) => Number(name.split("/")[0] === preferences.like?.split("/")[0]);
      if (form === "name") return [...aliases, ...exported, ...rooted].sort((a, b) => isAlike(b) - isAlike(a));
      // For a file in the same folder, prefer `./name` to a specifier such as `@/folder/name`, which goes through a
      // mapping of a whole folder.
      const isNeighbour = path.dirname(file) === path.dirname(referrer.file);
      const stem = withoutExtension(path.basename(file));
      const inUse = this.#writtenFor(file);
      return [...aliases, ...rooted.filter((name) => inUse.includes(name))].filter(
        (name) => !isNeighbour || !withoutExtension(name).endsWith(`/${stem}`),
      );
    };
    const paths = spellings(relativeSpecifier(referrer.file, file), ending);
    return [...candidates(), ...paths].find(resolvesToFile) ?? paths.at(-1);
  }

  /** Whether the project already imports a package's files by relative paths, bypassing its `exports`. */
  #isEnteredByPath(folder: string): boolean {
    return memo(this.#enteredByPath, folder, () =>
      this.#written.some(
        ({ resolved: { import: found, resolution }, importer }) =>
          isRelativeSpecifier(found.specifier) &&
          isInside(folder, resolution.code?.file ?? "") &&
          !isInside(folder, importer.file),
      ),
    );
  }

  /**
   * Returns specifiers for a remote module or a package: those from the import map, then those that the project already
   * uses, then the module's URLs.
   */
  #foreignNames(file: string, code: Module, referrer: Referrer): string[] {
    const urls = [...new Set((this.#uses.get(file) ?? []).flatMap(({ resolved }) => resolved.resolution.url ?? []))];
    const names = [...urls, code.url].flatMap((url) => namesFor(this.resolver.config.importMap, url, referrer.url));
    return [...names, ...this.#writtenFor(file), ...urls.map(asWritten)];
  }

  #writtenFor(file: string): string[] {
    const written = (this.#uses.get(file) ?? []).map(({ resolved }) => resolved.import.specifier);
    return [...new Set(written)].filter((specifier) => !isRelativeSpecifier(specifier));
  }

  /**
   * Returns the specifier for a `@ts-types` comment, if `specifier` alone would not give the types the project uses.
   */
  #typesFor(target: Module, code: Module, specifier: string, referrer: Referrer): string | undefined {
    const use = this.#uses.get(target.file)?.find(({ resolved }) => resolved.import.types);
    const types =
      use?.resolved.resolution.target ?? (code.origin === "local" && !target.compiledFrom ? target : undefined);
    if (!types || types.file === code.file || this.#resolve(specifier, referrer).target?.file === types.file)
      return undefined;
    const written = use?.resolved.import.types?.specifier;
    const typesTarget =
      written && this.resolver.resolve({ specifier, types: use.resolved.import.types }, referrer).target;
    if (typesTarget && typesTarget.file === types.file) return written;
    if (types.origin === "local") return relativeSpecifier(referrer.file, types.file);
    const url = written && use.importer && this.#resolve(written, use.importer).url;
    return url ? this.chooseAddress(url, referrer) : undefined;
  }

  #exports(entry: string | undefined, file: string, { names = [] }: SpecifierPreferences): boolean {
    return (
      entry !== undefined && names.length > 0 && names.every((name) => reExportsName(this.graph, entry, file, name))
    );
  }

  #resolve(specifier: string, referrer: Referrer): Resolution {
    return memo(this.#resolutions, `${referrer.file}\n${specifier}`, () =>
      this.resolver.resolve({ specifier }, referrer),
    );
  }
}

/** Removes the slash that an import map adds after `jsr:` or `npm:`, which users do not write. */
function asWritten(url: string): string {
  return url.replace(/^(jsr|npm):\//, "$1:");
}
