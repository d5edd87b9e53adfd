import path from "node:path";
import { isDeclaration, isScript, withoutExtension } from "../base/media-type.ts";
import { memo } from "../base/memo.ts";
import { isRelativeSpecifier } from "../base/url.ts";
import { isInside, relativeSpecifier } from "../files/paths.ts";
import type { Graph, ResolvedImport } from "../graph/graph.ts";
import { type Module, sourceOf } from "../modules/module.ts";
import { pageOfInlineScript } from "../pages/page.ts";
import { hasPlaceholder } from "../pages/template.ts";
import { isValueStandIn, type Referrer, type Resolution } from "../resolve/resolution.ts";
import type { Resolver } from "../resolve/resolver.ts";
import { namesFor } from "../syntax/import-map.ts";
import { allowedEnding, type Ending, spellings, usualEnding } from "./endings.ts";
import { aliasesOf, packageAt, rootedPathsOf } from "./local-names.ts";
import { passesOn } from "./re-exports.ts";

/** How to write an import. */
export interface Choice {
  specifier: string;
  /** The specifier of a `@ts-types` comment that must stand before it. */
  types?: string;
}

export interface SpecifierPreferences {
  /** What is imported. With these, a package's inner file can be reached through an entry that exports them. */
  names?: string[];
  /** A path from the file or from the site's root, or a name, if one leads there. Else what a person would rather read. */
  form?: "relative" | "rooted" | "name";
  /** For an import that is rewritten: what it says now. Of several names, one that begins the same way is taken. */
  like?: string;
  /** For an import that is rewritten: the ending that it has. It goes on naming that very file, and not its types. */
  ending?: Ending;
}

/** Chooses the specifier that any edit writes for a module: one that runs, and that the project would use. */
export class Specifiers {
  /** The modules outside the project that auto-import may offer, with the usual specifier of each. */
  readonly importable = new Map<string, string>();
  /** The file that each of the project's specifiers stands for, other than relative ones. The first use counts. */
  readonly named = new Map<string, string>();
  /** The imports that lead to each file, for its code or for its types. */
  readonly #uses = new Map<string, { resolved: ResolvedImport; importer?: Module }[]>();
  /** The imports in the user's own files. */
  readonly #written: { resolved: ResolvedImport; importer: Module }[];
  readonly #enteredByPath = new Map<string, boolean>();
  readonly #resolutions = new Map<string, Resolution>();
  #usualEnding: { ending: Ending | undefined } | undefined;

  /** `autoImports` are imports that configuration allows, whether or not any file has them. */
  constructor(
    private readonly graph: Graph,
    private readonly resolver: Resolver,
    autoImports: ResolvedImport[],
  ) {
    const own = [...graph.nodes.values()].filter(({ module }) => module.origin === "local");
    this.#written = own.flatMap(({ module, resolvedImports }) =>
      resolvedImports.map((resolved) => ({ resolved, importer: module })),
    );
    const meanings = new Map<string, Set<string>>();
    for (const use of [...this.#written, ...autoImports.map((resolved) => ({ resolved }))]) {
      const { target, code, builtin } = use.resolved.resolution;
      const { kind, specifier } = use.resolved.import;
      if (!target || builtin || kind === "path" || kind === "types") continue;
      memo(meanings, specifier, () => new Set()).add(target.file);
      const isNamed = !isRelativeSpecifier(specifier) && (target.origin !== "local" || "importer" in use);
      if (isNamed && !this.named.has(specifier)) this.named.set(specifier, target.file);
      if (kind === "jsx" || isValueStandIn(use.resolved.resolution)) continue;
      for (const file of new Set([target.file, code?.file ?? target.file])) memo(this.#uses, file, () => []).push(use);
      if (target.origin !== "local" && isScript(target.mediaType) && !this.importable.has(target.file))
        this.importable.set(target.file, specifier);
    }
    for (const [file, specifier] of this.importable) {
      if (meanings.get(specifier)!.size === 1 && !isRelativeSpecifier(specifier)) continue;
      // Two members may give one name to two versions of a package. An engine's specifier must tell them apart.
      const url = this.#uses.get(file)![0]!.resolved.resolution.url;
      const unique =
        url && !url.startsWith("file:") && !meanings.has(asWritten(url))
          ? asWritten(url)
          : `${specifier} (${this.named.size})`;
      meanings.set(unique, new Set([file]));
      this.importable.set(file, unique);
      this.named.set(unique, file);
    }
  }

  /**
   * How `referrer` should import a file. It may be one of the user's that does not exist yet.
   * Undefined if there is no way that runs, as for what a package keeps to itself.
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
    const leadsThere = (specifier: string) => {
      const found = this.#resolve(specifier, referrer);
      return found.target?.file === file || found.code?.file === code.file;
    };
    if (code.origin === "local") {
      const specifier = this.#local(code.file, referrer, preferences, leadsThere);
      if (specifier === undefined) return undefined;
      return { specifier, types: preferences.ending ? undefined : this.#typesFor(target, code, specifier, referrer) };
    }
    const specifier = this.#foreignNames(file, code, referrer).find(leadsThere);
    if (specifier !== undefined) return { specifier, types: this.#typesFor(target, code, specifier, referrer) };
    const entry = [...this.importable.keys()].find((each) => each !== file && this.#exports(each, file, preferences));
    return entry === undefined ? undefined : this.choose(entry, referrer);
  }

  /** How `referrer` should import an address that another import map has a name for. */
  chooseAddress(url: string, referrer: Referrer): string {
    const names = namesFor(this.resolver.config.importMap, url, referrer.url);
    return names.find((name) => this.#resolve(name, referrer).url === url) ?? asWritten(url);
  }

  /** How paths to the user's own scripts end in a file: as its other imports do, or else as the project's do. */
  endingIn(referrer: Referrer): Ending {
    const { resolver } = this;
    const own = usualEnding(this.graph.nodes.get(referrer.file)?.resolvedImports ?? [], resolver);
    const habit =
      own ??
      (this.#usualEnding ??= {
        ending: usualEnding(
          this.#written.map(({ resolved }) => resolved),
          resolver,
        ),
      }).ending;
    return allowedEnding(habit, referrer, resolver);
  }

  /** The module that runs, for one that gives types. */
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
    leadsThere: (specifier: string) => boolean,
  ): string | undefined {
    const { resolver } = this;
    const { form, names } = preferences;
    const ending = preferences.ending ? allowedEnding(preferences.ending, referrer, resolver) : this.endingIn(referrer);
    const aliases = aliasesOf(file, ending, referrer, resolver);
    const rooted = rootedPathsOf(file, ending, resolver);
    const owner = packageAt(file, resolver);
    if (owner && names && !isInside(owner.folder, referrer.file)) {
      const passes = (entry: string) => this.#exports(this.#resolve(entry, referrer).target?.file, file, preferences);
      const deep = owner.deepNames(file, ending);
      const name =
        owner.entries.find(leadsThere) ?? owner.entries.find(passes) ?? [...aliases, ...deep].find(leadsThere);
      if (name || (owner.hasExports && !this.#isEnteredByPath(owner.folder))) return name;
    }
    if (resolver.config.hasServedUrls && form !== "relative") {
      const name = aliases.find((alias) => !hasPlaceholder(alias) && leadsThere(alias));
      // Rails serves only what is pinned, and a template's own place says nothing about its URL.
      if (name || form || resolver.config.platform || pageOfInlineScript(referrer.file)) return name;
    }
    const candidates = () => {
      if (form === "relative") return [];
      if (form === "rooted") return rooted;
      // Only an import that is rewritten may use the name of its own package.
      const exported = owner && preferences.ending ? [...owner.entries, ...owner.deepNames(file, ending)] : [];
      const isAlike = (name: string) => Number(name.split("/")[0] === preferences.like?.split("/")[0]);
      if (form === "name") return [...aliases, ...exported, ...rooted].sort((a, b) => isAlike(b) - isAlike(a));
      // A neighbour is better reached by "./name" than by a name that stands for a whole folder.
      const isNeighbour = path.dirname(file) === path.dirname(referrer.file);
      const stem = withoutExtension(path.basename(file));
      const inUse = this.#writtenFor(file);
      return [...aliases, ...rooted.filter((name) => inUse.includes(name))].filter(
        (name) => !isNeighbour || !withoutExtension(name).endsWith(`/${stem}`),
      );
    };
    const paths = spellings(relativeSpecifier(referrer.file, file), ending);
    return [...candidates(), ...paths].find(leadsThere) ?? paths.at(-1);
  }

  /** Whether the project already imports a package's files by their paths, past its `exports`. */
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

  /** The import map's names first, then what the project writes, then the address itself. */
  #foreignNames(file: string, code: Module, referrer: Referrer): string[] {
    const urls = [...new Set((this.#uses.get(file) ?? []).flatMap(({ resolved }) => resolved.resolution.url ?? []))];
    const names = [...urls, code.url].flatMap((url) => namesFor(this.resolver.config.importMap, url, referrer.url));
    return [...names, ...this.#writtenFor(file), ...urls.map(asWritten)];
  }

  #writtenFor(file: string): string[] {
    const written = (this.#uses.get(file) ?? []).map(({ resolved }) => resolved.import.specifier);
    return [...new Set(written)].filter((specifier) => !isRelativeSpecifier(specifier));
  }

  /** What a `@ts-types` comment must say, if the specifier alone would not give the types that the project uses. */
  #typesFor(target: Module, code: Module, specifier: string, referrer: Referrer): string | undefined {
    const use = this.#uses.get(target.file)?.find(({ resolved }) => resolved.import.types);
    const types =
      use?.resolved.resolution.target ?? (code.origin === "local" && !target.compiledFrom ? target : undefined);
    if (!types || types.file === code.file || this.#resolve(specifier, referrer).target?.file === types.file)
      return undefined;
    const written = use?.resolved.import.types?.specifier;
    const holds = written && this.resolver.resolve({ specifier, types: use.resolved.import.types }, referrer).target;
    if (holds && holds.file === types.file) return written;
    if (types.origin === "local") return relativeSpecifier(referrer.file, types.file);
    const url = written && use.importer && this.#resolve(written, use.importer).url;
    return url ? this.chooseAddress(url, referrer) : undefined;
  }

  #exports(entry: string | undefined, file: string, { names = [] }: SpecifierPreferences): boolean {
    return entry !== undefined && names.length > 0 && names.every((name) => passesOn(this.graph, entry, file, name));
  }

  #resolve(specifier: string, referrer: Referrer): Resolution {
    return memo(this.#resolutions, `${referrer.file}\n${specifier}`, () =>
      this.resolver.resolve({ specifier }, referrer),
    );
  }
}

/** An import map gives a package's address a slash that people do not write. */
function asWritten(url: string): string {
  return url.replace(/^(jsr|npm):\//, "$1:");
}
