import type ts from "typescript";
import { Problem } from "../../shared/base/problem.ts";
import { isRemoteSpecifier } from "../../shared/base/url.ts";
import { canonicalPath, slashed } from "../../shared/files/paths.ts";
import { Graph, type ResolvedImport } from "../../shared/graph/graph.ts";
import { type Module, referrerAt } from "../../shared/modules/module.ts";
import { applyImportMap } from "../../shared/syntax/import-map.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { type ForeignModule, ForeignModules } from "./foreign-modules.ts";
import { OwnModules } from "./own-modules.ts";
import type { ImportResolver } from "./resolution.ts";

type ResolutionRequest = Parameters<ImportResolver["target"]>;
type Target = ReturnType<ImportResolver["target"]>;

/**
 * Resolves imports for one tsserver project: URLs, `jsr:`, `npm:`, the bare specifiers that an import map, a Deno
 * workspace or a platform defines, and the imports inside the remote modules and packages that those resolve to. All
 * other imports, including Node's built-in modules, are left to TypeScript.
 */
export class ProjectResolver implements ImportResolver {
  #workspace: Workspace | undefined;
  #foreign = new ForeignModules();
  readonly #own: OwnModules;
  readonly #resolutions = new Map<string, { request: ResolutionRequest; target: Target }>();

  constructor(
    private readonly host: ts.server.Project,
    private readonly createWorkspace: () => Workspace,
    private readonly silencesOwnedFiles: () => boolean,
  ) {
    this.#own = new OwnModules(host, () => this.workspace.folders[0]?.path);
  }

  get workspace(): Workspace {
    if (this.#workspace) return this.#workspace;
    this.#workspace = this.createWorkspace();
    this.#workspace.host = { roots: () => [], textOf: (file) => this.#own.get(file).text };
    return this.#workspace;
  }

  get hasForeignFiles(): boolean {
    return this.#foreign.byFile.size > 0;
  }

  reconfigure(): void {
    this.#workspace = undefined;
    this.#foreign = new ForeignModules();
  }

  /**
   * Polls the disk. Returns true if a file that was read has changed, or if a read-only copy that could not be written
   * before has now been written.
   */
  poll(): boolean {
    if (!this.#workspace || !(this.#workspace.disk.poll() || this.#foreign.retry())) return false;
    this.#foreign = new ForeignModules();
    return true;
  }

  /**
   * Returns true if tsserver must resolve its imports again after a change, because an import resolves to a different
   * file, or to a file that is no longer in tsserver's project.
   */
  resolutionsChanged(): boolean {
    const hasChanged = [...this.#resolutions.values()].some(({ request, target }) => {
      const now = this.#resolve(...request);
      return now !== target || (now && !this.host.containsFile(now as ts.server.NormalizedPath));
    });
    if (hasChanged) this.#resolutions.clear();
    return hasChanged;
  }

  target(...request: ResolutionRequest): Target {
    const target = this.#resolve(...request);
    const [specifier, file] = request;
    if (target !== undefined || mayBeMapped(specifier, file))
      this.#resolutions.set(request.join("\n"), { request, target });
    return target;
  }

  importSpecifier(file: string): string | null | undefined {
    const found = this.#foreign.byFile.get(canonicalPath(file));
    return found && (found.specifier ?? null);
  }

  wasAdded(file: string): boolean {
    return this.#foreign.byFile.has(canonicalPath(file));
  }

  isForeign(file: string): boolean {
    return this.#foreignAt(canonicalPath(file)) !== undefined;
  }

  /** Whether the plugin must hide tsserver's results for a file, because the urlsense server handles it in VS Code. */
  isSilenced(fileName: string): boolean {
    if (!this.silencesOwnedFiles()) return false;
    const file = this.#own.pathOf(fileName);
    return this.workspace.isInCacheFolders(file) || this.workspace.discovery.owns(file, () => this.ownModule(fileName));
  }

  ownModule(fileName: string): Module {
    return this.#own.get(fileName);
  }

  /**
   * Returns the imports of one of the user's files that the plugin resolves, with the graph of their remote
   * dependencies. Returns undefined if the file has no such import.
   */
  importsIn(fileName: string): { module: Module; resolvedImports: ResolvedImport[]; graph: Graph } | undefined {
    const module = this.ownModule(fileName);
    // Skip `/// <reference path>`: tsserver resolves it without asking the plugin, so TypeScript's own error must stay.
    const isOurs = ({ specifier, kind }: ResolvedImport["import"]) =>
      kind !== "path" && this.#isOurs(specifier, module.file);
    if (!module.scan.imports.some(isOurs)) return undefined;
    const project = this.workspace.projectOf(module.file);
    const resolvedImports = project.resolvedImportsOf(module).flatMap((resolved) => {
      if (!isOurs(resolved.import) || (resolved.resolution.builtin && !resolved.resolution.target)) return [];
      const problem = this.#foreign.unwritten.get(resolved.resolution.target?.file ?? "")?.problem;
      return [problem ? { import: resolved.import, resolution: { problem, optionalDownloads: [] } } : resolved];
    });
    const graph = new Graph(
      [module],
      (each) => (each === module ? resolvedImports : each.origin === "local" ? [] : project.resolvedImportsOf(each)),
      (each) => each,
    );
    return { module, resolvedImports, graph };
  }

  #resolve(...[specifier, containingFile, kind]: ResolutionRequest): Target {
    const file = this.#own.pathOf(containingFile);
    const importer = this.#foreignAt(file);
    if (!importer && (!this.#isOurs(specifier, file) || this.#isLeftToServer(file))) return undefined;
    const { module, project } = importer ?? {
      module: this.ownModule(containingFile),
      project: this.workspace.projectOf(file),
    };
    const written = project.resolvedImportsOf(module).filter((resolved) => resolved.import.specifier === specifier);
    const { resolution } = written.find((resolved) => resolved.import.types) ??
      written[0] ?? {
        resolution: project.resolver.resolve({ specifier, kind: kind === "reference" ? "types" : "static" }, module),
      };
    // Leave Node's built-in modules to TypeScript, which takes their types from the project's own `@types/node`, as it
    // would without the plugin.
    if (resolution.builtin && (importer || !resolution.target)) return undefined;
    const { target } = resolution;
    return target && this.#foreign.add(target, project, importer ? undefined : specifier) ? slashed(target.file) : null;
  }

  /**
   * Whether a file is in no tsconfig, and configuration such as a `deno.json` assigns it to the urlsense server.
   * tsserver loads such a file too while it is open, but the plugin hides all results for it, so tsserver need not load
   * the file's dependencies.
   */
  #isLeftToServer(file: string): boolean {
    const isInferred = !("getConfigFilePath" in this.host);
    if (!isInferred || !this.silencesOwnedFiles()) return false;
    const { isClaimed, isDisabled } = this.workspace.discovery.assignmentOf(file);
    return isClaimed && !isDisabled;
  }

  #isOurs(specifier: string, file: string): boolean {
    if (isRemoteSpecifier(specifier)) return true;
    if (!mayBeMapped(specifier, file)) return false;
    const { importMap, members, platform } = this.workspace.discovery.assignmentOf(file).config;
    return (
      platform?.provides?.(specifier) !== undefined ||
      applyImportMap(importMap, specifier, referrerAt(file).url).kind === "mapped" ||
      [...members.keys()].some((name) => `${specifier}/`.startsWith(`${name}/`))
    );
  }

  /**
   * Returns the remote or package module that `file` holds, if any. `#foreign` knows the modules that imports have
   * resolved to. The user may also open the read-only copy of some other remote module, whose URL is then looked up
   * from its path.
   */
  #foreignAt(file: string): ForeignModule | undefined {
    const known = this.#foreign.byFile.get(file);
    if (known) return known;
    const url = this.workspace.urlOf(file);
    if (url === undefined && !this.workspace.isInCacheFolders(file)) return undefined;
    const project = this.workspace.projectOf(
      this.workspace.isInCacheFolders(file) ? canonicalPath(`${this.host.getCurrentDirectory()}/module.ts`) : file,
    );
    const module = url === undefined ? this.workspace.sources.modules.ofFile(file) : project.resolver.locator.load(url);
    return module && !(module instanceof Problem) ? { module, project } : undefined;
  }
}

/**
 * Whether an import map could apply to an import. False for paths, for imports inside `node_modules`, and for the
 * virtual file from which tsserver resolves `types`.
 */
function mayBeMapped(specifier: string, file: string): boolean {
  return !/^\.{0,2}\//.test(specifier) && !/[\\/]node_modules[\\/]|__inferred type names__/.test(file);
}
