import path from "node:path";
import major from "semver/functions/major.js";
import minor from "semver/functions/minor.js";
import valid from "semver/functions/valid.js";
import { asObject, type JsonObject } from "../base/json.ts";
import { isJavaScript } from "../base/media-type.ts";
import { Problem } from "../base/problem.ts";
import { sourceOfOutput } from "../config/build-outputs.ts";
import { declaredDependency } from "../config/dependencies.ts";
import { entryPaths, exportsOf, mappedTargets, runtimeCandidates, typedCandidates } from "../config/package-entry.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import { outputsIn } from "../config/tsconfig.ts";
import { slashed } from "../files/paths.ts";
import type { Module } from "../modules/module.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import { type PackageSpecifier, typesPackageOf } from "../syntax/package-specifier.ts";
import type { NpmPackages } from "./npm-packages.ts";
import type { Package } from "./package.ts";
import { unknownExport } from "./package-problems.ts";
import type { Found, Lookup, Referrer } from "./resolution.ts";

/** Resolution as Node and TypeScript do it: optional extensions, `exports`, and `@types` packages. */
export class NodeResolution {
  constructor(
    private readonly sources: ModuleSources,
    private readonly config: ProjectConfig,
    private readonly packages: NpmPackages,
  ) {}

  /** Resolves a path that may lack its extension or refer to a folder. */
  file(file: string, lookup: Lookup): Module | undefined {
    const [first, second] =
      lookup.purpose === "types" ? [typedCandidates, runtimeCandidates] : [runtimeCandidates, typedCandidates];
    // `a.d.css.ts` declares `a.css`.
    const declared = lookup.purpose === "types" ? file.replace(/\.(?![mc]?[jt]sx?$)(\w+)$/, ".d.$1.ts") : file;
    const ofAsset = declared === file ? undefined : this.sources.modules.ofFile(declared);
    return ofAsset ?? this.#probe([file], first, lookup) ?? this.#probe([file], second, lookup);
  }

  /** Resolves an `npm:` specifier. */
  registry({ name, range, subpath }: PackageSpecifier, referrer: Referrer, lookup: Lookup): Found {
    const from = referrer.origin === "local" ? path.dirname(referrer.file) : this.config.root;
    const found = this.packages.find(name, range, from, lookup);
    return found instanceof Problem
      ? found
      : this.entry(found, subpath, lookup, () => this.#typesPackageFor(found, from, lookup));
  }

  /** Resolves a bare specifier in a package or in a project with a `package.json`. Null if no such package is known. */
  bare({ name, subpath }: PackageSpecifier, referrer: Referrer, lookup: Lookup): Found | null {
    const from = path.dirname(referrer.file);
    const owner = this.packages.owner(referrer.file);
    const typesName = typesPackageOf(name);
    if (
      owner &&
      (owner.name === typesName || (owner.name === name && (owner.manifest.exports || referrer.origin === "package")))
    ) {
      return this.entry(owner, subpath, lookup);
    }
    const near = (wanted: string) => this.#visible(wanted, owner, referrer, lookup);
    const found = near(name);
    if (found && !(found instanceof Problem)) {
      // Fall back to an `@types` package that the importer does not depend on, but only for the user's own imports. For
      // an import inside a package, those types would only add errors.
      const undeclaredTypes = () =>
        referrer.origin === "package" ? undefined : this.#typesPackageFor(found, from, lookup);
      return this.entry(found, subpath, lookup, () => near(typesName) ?? undeclaredTypes());
    }
    const types = lookup.purpose === "types" ? near(typesName) : undefined;
    if (types && !(types instanceof Problem)) return this.entry(types, subpath, lookup);
    return found ?? types ?? null;
  }

  /** Returns the targets of a `#name` import in the nearest `package.json`. Each is a path or a package specifier. */
  privateTargets(specifier: string, referrer: Referrer, lookup: Lookup): string[] {
    const owner =
      referrer.origin === "local" ? this.packages.nearest(referrer.file) : this.packages.owner(referrer.file);
    const targets = owner ? mappedTargets(asObject(owner.manifest.imports), specifier, lookup) : [];
    return targets.map((target) => (target.startsWith("./") ? path.join(owner!.folder, target) : target));
  }

  entry(found: Package, subpath: string, lookup: Lookup, typesPackage?: () => Package | Problem | undefined): Found {
    const exported = entryPaths(found.manifest, subpath, lookup) ?? [];
    const plain =
      this.config.tsc?.ignoresExports && entryPaths({ ...found.manifest, exports: undefined }, subpath, lookup);
    const files = [...(plain || []), ...exported].map((entry) => path.join(found.folder, entry));
    const code = () => this.#probe(files, runtimeCandidates, lookup);
    const unknown = () => unknownExport(`npm:${found.name}@${found.version}`, subpath, exportNames(found.manifest));
    if (lookup.purpose === "runtime") return code() ?? this.#probe(files, typedCandidates, lookup) ?? unknown();
    const typed = this.#probe(files, typedCandidates, lookup) ?? this.#unbuilt(found, files);
    if (typed) return typed;
    const module = code();
    if (module && !isJavaScript(module.mediaType)) return module;
    // `tsc` allows an `@types` package to have subpaths that the package itself lacks. So in a Node project, look for
    // types even if the subpath has no JavaScript file.
    const types = module || subpath === "." || this.config.tsc ? typesPackage?.() : undefined;
    if (types instanceof Problem && types.remedy.download) lookup.optionalDownloads.push(types.remedy.download);
    const declared = types && !(types instanceof Problem) ? this.entry(types, subpath, lookup) : undefined;
    if (declared && !(declared instanceof Problem)) return declared;
    const isFolder = lookup.isStrict && subpath !== "." && this.sources.disk.kindOf(files[0] ?? "") === "folder";
    if (module && isFolder)
      return new Problem(
        "unknown-export",
        `"${subpath}" of npm:${found.name} is a folder. Import a file in it, with its extension.`,
      );
    return module ?? unknown();
  }

  /** Resolves an import of one of the user's own packages to its sources if it is not built yet, using its tsconfig. */
  #unbuilt(found: Package, files: string[]): Module | undefined {
    const { disk, modules } = this.sources;
    if (found.folder.split(path.sep).includes("node_modules") || this.packages.isCached(found)) return undefined;
    const outputs = outputsIn(disk, found.folder);
    const source = files.map((file) => sourceOfOutput(file, outputs, disk)?.source).find(Boolean);
    return source === undefined ? undefined : modules.ofFile(source);
  }

  #visible(
    name: string,
    owner: Package | undefined,
    referrer: Referrer,
    lookup: Lookup,
  ): Package | Problem | undefined {
    if (owner && this.packages.isCached(owner))
      return this.packages.dependency(owner, name, lookup) ?? this.packages.chosen(name, lookup);
    const { config, packages } = this;
    const from = path.dirname(referrer.file);
    // A Node project's packages are installed by its package manager, and never downloaded by urlsense.
    if (config.tsc) return packages.installed(name, from);
    const declared = declaredDependency(this.sources.disk, config, name, referrer.file);
    const member = config.npmMembers.get(name);
    if (member !== undefined && declared?.kind !== "npm") return packages.at(member);
    const installed =
      config.usesNodeModules || referrer.origin !== "local" ? packages.installed(name, from) : undefined;
    if (installed) return installed;
    if (declared?.kind === "folder") return packages.at(declared.folder);
    if (declared?.kind === "npm") return packages.find(declared.name, declared.range, from, lookup);
    return config.npmRanges.has(name) || referrer.origin !== "local" ? packages.chosen(name, lookup) : undefined;
  }

  /**
   * Finds the `@types` package for an untyped package: the project's own, or else the release that matches its version.
   */
  #typesPackageFor(found: Package, from: string, lookup: Lookup): Package | Problem | undefined {
    if (found.name.startsWith("@types/") || this.config.kind === "node") return undefined;
    return (
      this.packages.chosen(typesPackageOf(found.name), lookup) ?? this.typesFor(found.name, found.version, from, lookup)
    );
  }

  typesFor(name: string, version: string, from: string, lookup: Lookup): Package | Problem {
    const find = (range: string) => this.packages.find(typesPackageOf(name), range, from, lookup);
    const matching = find(typesRangeOf(version));
    return matching instanceof Problem && matching.code === "no-matching-version" ? find("") : matching;
  }

  #probe(files: string[], candidates: (file: string) => string[], lookup: Lookup, nested = false): Module | undefined {
    const { disk, modules } = this.sources;
    for (const file of files) {
      const built = lookup.purpose === "types" ? sourceOfOutput(file, this.config.outputs, disk) : undefined;
      if (built) return modules.ofFile(built.source);
      const inner = nested || disk.kindOf(file) !== "folder" ? undefined : this.packages.at(file);
      const named =
        inner &&
        entryPaths({ ...inner.manifest, exports: undefined }, ".", lookup)?.map((entry) => path.join(file, entry));
      const suffixes = this.config.tsc?.suffixes ?? [""];
      const direct = candidates(slashed(file))
        .flatMap((candidate) =>
          suffixes.map((suffix) => (suffix ? candidate.replace(/(\.d)?\.\w+$/, `${suffix}$&`) : candidate)),
        )
        .find((candidate) => disk.isFile(path.normalize(candidate)));
      const isIndex = direct?.startsWith(slashed(path.join(file, path.sep))) ?? true;
      const found =
        (isIndex && named && this.#probe(named, candidates, lookup, true)) ||
        (direct && modules.ofFile(path.normalize(direct)));
      if (found) return found;
    }
    return undefined;
  }
}

/**
 * Returns the range of `@types` that matches a version. DefinitelyTyped follows the major version, or the minor in 0.x.
 */
export function typesRangeOf(version: string): string {
  if (!valid(version)) return /^\d+(\.\d+)?$/.test(version) ? version : "";
  return major(version) ? `${major(version)}` : `0.${minor(version)}`;
}

export function exportNames(manifest: JsonObject): string[] {
  return manifest.exports ? Object.keys(exportsOf(manifest)) : [];
}
