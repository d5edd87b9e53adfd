import path from "node:path";
import { asStrings } from "../base/json.ts";
import { LIMITS, megabytes } from "../base/limits.ts";
import { isDeclaration, isJavaScript } from "../base/media-type.ts";
import { Problem } from "../base/problem.ts";
import { isRelativeSpecifier, type ModuleUrl } from "../base/url.ts";
import { bestMatch } from "../config/package-entry.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import type { DiskFile } from "../files/disk.ts";
import { ancestors, isInside, pathOfUrl, slashed } from "../files/paths.ts";
import { permissionProblem } from "../files/read.ts";
import { spelledAsOnDisk } from "../files/spelling.ts";
import type { Module } from "../modules/module.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import type { NodeResolution } from "./node.ts";
import type { Found, Lookup, Referrer } from "./resolution.ts";

const isTooLarge = ({ size }: DiskFile) => size > LIMITS.moduleBytes;

/** Resolves imports of the user's own files: by path, and through `paths` and `rootDirs`. */
export class LocalFiles {
  constructor(
    private readonly sources: ModuleSources,
    private readonly config: ProjectConfig,
    private readonly node: NodeResolution,
  ) {}

  at(url: ModuleUrl, specifier: string, referrer: Referrer, lookup: Lookup): Found {
    const file = pathOfUrl(url);
    if (!file) return new Problem("invalid-specifier", `"${specifier}" is not a path on this system.`);
    if (this.sources.disk.read(file, isTooLarge)) {
      return new Problem(
        "limit-exceeded",
        `"${specifier}" is larger than the limit of ${megabytes(LIMITS.moduleBytes)} for a module.`,
      );
    }
    // `tsc` treats a query as part of the file name. Such an import is typed by a bundler's `declare module "*?raw"`.
    if (this.config.tsc && url.includes("?") && lookup.purpose === "types" && !url.includes("%3F"))
      return new Problem("no-local", `There is no file "${specifier}", and no "declare module" covers it.`);
    // Restore the trailing slash that `pathOfUrl` removed. It means that only a folder may match.
    const wanted = url.endsWith("/") ? path.join(file, path.sep) : file;
    const found =
      this.#find(wanted, referrer, lookup) ?? this.#fromSiteRoot(file) ?? this.#fromRootDirs(file, referrer, lookup);
    if (found) return this.#withCaseOnDisk(found, referrer);
    if (this.config.hasServedUrls && specifier.startsWith("/")) return undefined;
    const guessed = this.node.file(wanted, lookup);
    if (!guessed) return this.#notFound(specifier, file);
    const ending = guessed.file.startsWith(file) ? slashed(guessed.file.slice(file.length)) : undefined;
    const fixed = ending
      ? specifier.replace(/\/$/, "") + ending
      : specifier.replace(/[^/]*$/, path.basename(guessed.file));
    return new Problem("no-local", `There is no file "${specifier}". Write it with its extension: "${fixed}".`, {
      specifier: fixed,
    });
  }

  /**
   * Resolves through `compilerOptions.paths`. `name` is a bare specifier or a URL, because Deno also lets `paths`
   * supply the types of a URL or of a relative path.
   */
  fromPaths(name: string, lookup: Lookup): Module | undefined {
    const { paths } = this.config;
    if (!paths) return undefined;
    const file = pathOfUrl(name);
    const key = file === undefined ? name : slashed(path.relative(paths.base, file)).replace(/^(?!\.\.\/)/, "./");
    const isBare = !URL.canParse(name);
    const patterns = Object.entries(paths.patterns).filter(
      ([pattern]) => isBare || (file === undefined ? pattern.includes(":") : isRelativeSpecifier(pattern)),
    );
    const match = bestMatch(Object.fromEntries(patterns), key);
    const targets = match ? asStrings(match.value).map((target) => target.replace("*", () => match.star)) : [];
    for (const target of paths.hasBaseUrl && isBare ? [...targets, name] : targets) {
      const found = this.node.file(path.resolve(paths.base, target), lookup);
      // Skip a package's JavaScript under `node10` resolution, which first looks everywhere for types, even in
      // `@types`.
      const defersToTypes =
        this.config.tsc?.ignoresExports && found?.origin === "package" && isJavaScript(found.mediaType);
      if (found && !(defersToTypes && lookup.purpose === "types")) return found;
    }
    return undefined;
  }

  #notFound(specifier: string, file: string): Problem {
    // Call `stat` only to make the result depend on the file, so that a change of permissions resolves it again.
    this.sources.disk.stat(file);
    const denied = permissionProblem(file);
    return new Problem(
      "no-local",
      denied ? `"${specifier}" cannot be read. ${denied}` : `There is no file "${specifier}" (${file}).`,
    );
  }

  #withCaseOnDisk(module: Module, referrer: Referrer): Module {
    const { disk, modules } = this.sources;
    const file = module.origin === "local" ? spelledAsOnDisk(disk, module.file, referrer.file) : module.file;
    return (file !== module.file && modules.ofFile(file)) || module;
  }

  #find(file: string, referrer: Referrer, lookup: Lookup): Module | undefined {
    const { sloppyImports, kind } = this.config;
    const exact = kind === "node" || file.endsWith(path.sep) ? undefined : this.sources.modules.ofFile(file);
    if (exact)
      return (
        ((sloppyImports || exact.origin === "package") && lookup.purpose === "types" && this.#declarationOf(exact)) ||
        exact
      );
    // Even without `sloppyImports`, TypeScript allows the imports in a declaration file to omit their extensions.
    return sloppyImports || isDeclaration(referrer.mediaType) ? this.node.file(file, lookup) : undefined;
  }

  #declarationOf({ file, mediaType }: Module): Module | undefined {
    if (!isJavaScript(mediaType) || mediaType === "JSX") return undefined;
    const { modules } = this.sources;
    return (
      modules.ofFile(file.replace(/\.([mc]?)js$/, ".d.$1ts")) ?? modules.ofFile(file.replace(/\.[mc]js$/, ".d.ts"))
    );
  }

  /** Looks for the file in each of `rootDirs`, which TypeScript treats as one merged folder. */
  #fromRootDirs(file: string, referrer: Referrer, lookup: Lookup): Module | undefined {
    const { rootDirs } = this.config;
    const [own] = rootDirs.filter((folder) => isInside(folder, file)).sort((a, b) => b.length - a.length);
    for (const folder of own !== undefined && lookup.purpose === "types" ? rootDirs : []) {
      const found = this.#find(path.join(folder, path.relative(own!, file)), referrer, lookup);
      if (found) return found;
    }
    return undefined;
  }

  /** On a page, `/js/app.js` is relative to the site's root, which may be the page's folder or any folder above it. */
  #fromSiteRoot(file: string): Module | undefined {
    if (this.config.kind !== "page") return undefined;
    const relative = path.relative(path.parse(file).root, file);
    for (const folder of ancestors(this.config.root)) {
      const roots = this.config.hasServedUrls ? ["public", ""] : [""];
      const found = roots.map((root) => this.sources.modules.ofFile(path.join(folder, root, relative))).find(Boolean);
      if (found) return found;
    }
    return undefined;
  }
}
