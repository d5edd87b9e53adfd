import path from "node:path";
import { isJavaScript } from "../../../shared/base/media-type.ts";
import { memo } from "../../../shared/base/memo.ts";
import { isRelativeSpecifier } from "../../../shared/base/url.ts";
import type { PackageType } from "../../../shared/config/module-format.ts";
import { typedCandidates } from "../../../shared/config/package-entry.ts";
import type { GraphNode, ResolvedImport } from "../../../shared/graph/graph.ts";
import type { Module } from "../../../shared/modules/module.ts";
import type { Resolution } from "../../../shared/resolve/resolution.ts";
import type { Program } from "../engine.ts";
import type { MirrorNames } from "./names.ts";

const PLAIN_PATH = /^(?:\.\/|(?:\.\.\/)+)(?:(?!node_modules)[\w-]+\/)*[\w-]+\.ts$/;
const plainPaths = new WeakMap<Resolution, boolean>();

/**
 * Computes a mirror's files and its tsconfig's `paths`, so that the native engine resolves each import as urlsense did.
 * The engine loads no plugins, and `paths` cannot map a specifier differently for different importers. So each
 * specifier that the engine would resolve differently is replaced by an alias: a made-up name of the same length that
 * is listed in `paths`.
 */
export class MirrorPlan {
  /** Maps each module's file to its path in the mirror. */
  readonly files = new Map<string, string>();
  /**
   * The `package.json` files to generate: the `type` of each, by path. The `type` makes the modules beside the file ESM
   * or CommonJS.
   */
  readonly manifests = new Map<string, PackageType>();
  readonly #paths = new Map<string, string>();
  readonly #shortAliases = new Map<string, string[]>();
  readonly #mirrored: Set<string>;
  /** For each module that needs aliases, the alias of each import, indexed like its `resolvedImports`. */
  readonly #aliases = new Map<string, (string | undefined)[]>();

  constructor(
    readonly program: Program,
    private readonly names: MirrorNames,
    /** `own` is the folder for the user's files, and `shared` the folder for all other modules. */
    folders: { own: string; shared: string },
  ) {
    const { graph, specifiers } = program;
    for (const file of graph.files) {
      const { module } = graph.nodes.get(file)!;
      const isOwn = module.origin === "local";
      this.files.set(module.file, names.mirrored(module.file, isOwn, isOwn ? folders.own : folders.shared));
    }
    for (const [file, mirrored] of program.packageTypes.size ? this.files : [])
      this.manifests.set(manifestBeside(mirrored), program.packageTypes.get(path.dirname(file))!);
    this.#mirrored = new Set(this.files.values());
    // Add the specifiers for auto-import to `paths` first, because auto-import writes the first key of `paths` that
    // maps to a file.
    for (const [file, specifier] of specifiers.importable) this.#addPath(names.key(specifier), file);
    // A file with JSX imports its runtime, such as `react/jsx-runtime`, implicitly. There is no specifier in the text
    // to replace with an alias, so the real specifier is added to `paths`.
    for (const { resolvedImports } of graph.nodes.values()) {
      const runtime = resolvedImports.at(-1);
      if (runtime?.import.kind === "jsx") this.#addPath(runtime.import.specifier, runtime.resolution.target?.file);
    }
    for (const [specifier, file] of specifiers.named) if (!specifier.includes("*")) this.#addPath(specifier, file);
    for (const { module, resolvedImports } of graph.nodes.values()) {
      const from = this.files.get(module.file)!;
      const aliases = resolvedImports.map((resolved) =>
        isPlainPath(resolved, module) ? undefined : this.#aliasOf(resolved, from, module.origin !== "local"),
      );
      if (aliases.some(Boolean)) this.#aliases.set(module.file, aliases);
    }
  }

  hasAliases(file: string): boolean {
    return this.#aliases.has(file);
  }

  textOf({ module, resolvedImports }: GraphNode): string {
    const aliases = this.#aliases.get(module.file);
    if (!aliases) return module.text;
    const replacements = resolvedImports.flatMap(({ import: { start, end } }, index) =>
      aliases[index] ? [{ start, end, alias: aliases[index] }] : [],
    );
    let [text, done] = ["", 0];
    for (const { start, end, alias } of replacements.sort((a, b) => a.start - b.start)) {
      text += module.text.slice(done, start) + alias;
      done = end;
    }
    return text + module.text.slice(done);
  }

  /**
   * Returns the text of a tsconfig that lists the globals, the empty module `anchor`, and the files that pass
   * `includes`. Its paths are valid in any folder directly below `names.root`.
   */
  tsconfig(anchor: string, includes: (file: string) => boolean = () => true): string {
    const { compilerOptions, globals } = this.program;
    const relative = (file: string) => `..${file.slice(this.names.root.length)}`;
    const paths = Object.fromEntries(
      [...this.#paths].flatMap(([key, file]) => (includes(file) ? [[key, [relative(file)]]] : [])),
    );
    const files = [...[...this.files.values()].filter(includes), anchor].map(relative);
    return JSON.stringify({ compilerOptions: { ...compilerOptions, paths }, files: [...globals, ...files] });
  }

  #addPath(key: string, file: string | undefined): void {
    const mirrored = this.files.get(file ?? "");
    if (mirrored && key && !this.#paths.has(key)) this.#paths.set(key, mirrored);
  }

  #aliasOf(
    { import: { kind, specifier, start, end }, resolution: { target, isLeftToTypeScript } }: ResolvedImport,
    from: string,
    isShared: boolean,
  ): string | undefined {
    if (kind === "path" || kind === "types" || kind === "lib" || kind === "jsx") return undefined;
    if (this.program.graph.ambient.has(specifier) || isLeftToTypeScript) return undefined;
    const wanted = target && this.files.get(target.file);
    // Programs share the copy of a remote module or package file (`isShared`). The copy must therefore have the same
    // text in every program, and its imports must not resolve to a file that only another program has written. So in
    // such a copy, an import whose result could depend on the program always gets an alias.
    const mayDiffer = isRelativeSpecifier(specifier)
      ? !target || (isJavaScript(target.mediaType) && !from.endsWith("js"))
      : target !== undefined;
    if (!(isShared && mayDiffer) && this.#targetWithoutAlias(specifier, from) === wanted) return undefined;
    const alias = this.names.alias(specifier, end - start, target?.file ?? "", this.#shortAliases);
    if (alias && wanted) this.#paths.set(alias, wanted);
    return alias;
  }

  /** Returns the file that the engine would resolve a specifier to without an alias. */
  #targetWithoutAlias(specifier: string, from: string): string | undefined {
    if (!isRelativeSpecifier(specifier)) return this.#paths.get(specifier);
    const isEsm = () => /\.mts$/.test(from) || this.manifests.get(manifestBeside(from)) === "module";
    if (this.manifests.size && isEsm() && !/\.([mc]?[jt]s|[jt]sx|json)$/.test(specifier)) return undefined;
    // Use `path.join` and not `path.posix.join`, because only Windows' version keeps the two leading slashes of a UNC
    // path.
    const joined = path.join(from, "..", specifier.replace(/(^|\/)\.\.?$/, "$&/")).replaceAll(path.sep, "/");
    const declared = joined.endsWith(".d.ts") ? [joined.replace(/d\.ts$/, "ts")] : [];
    return [...declared, ...typedCandidates(joined), joined].find((candidate) => this.#mirrored.has(candidate));
  }
}

/**
 * A fast path for most imports: whether the specifier is a relative path to a `.ts` file, which TypeScript resolves
 * exactly as written, whatever other files the program has.
 */
function isPlainPath({ import: { specifier }, resolution }: ResolvedImport, { file, origin }: Module): boolean {
  return memo(plainPaths, resolution, () => {
    const { target } = resolution;
    const areBothLocalOrNeither = target && (target.origin === "local") === (origin === "local");
    return !!areBothLocalOrNeither && PLAIN_PATH.test(specifier) && path.join(file, "..", specifier) === target.file;
  });
}

function manifestBeside(mirrored: string): string {
  return `${mirrored.slice(0, mirrored.lastIndexOf("/"))}/package.json`;
}
