import type ts from "typescript";
import { canonicalPath, slashed } from "../../shared/files/paths.ts";
import { Graph, type Link } from "../../shared/graph/graph.ts";
import { createModule, type Module } from "../../shared/graph/module.ts";
import { isScript, mediaTypeOfName } from "../../shared/media-type.ts";
import { memo } from "../../shared/memo.ts";
import { Problem } from "../../shared/problem.ts";
import { type Project, referrerAt } from "../../shared/project.ts";
import { applyImportMap } from "../../shared/resolve/import-map.ts";
import { isRemoteSpecifier } from "../../shared/url.ts";
import type { Workspace } from "../../shared/workspace.ts";
import type { Links } from "./resolution.ts";

/**
 * What the plugin adds to one tsserver project. It resolves URLs, `jsr:`, `npm:`, the names of an import map, and
 * whatever the modules behind those import. All other imports stay TypeScript's.
 */
export class ProjectLinks implements Links {
  #workspace: Workspace | undefined;
  /** The modules that we have brought into the program, each with the project that led there. */
  readonly #foreign = new Map<string, { module: Module; project: Project; specifier?: string }>();
  /** The user's files, with the text that tsserver has for them. */
  readonly #own = new Map<string, Module>();

  constructor(
    private readonly host: ts.server.Project,
    private readonly createWorkspace: () => Workspace,
    private readonly silencesOwnedFiles: () => boolean,
  ) {}

  get workspace(): Workspace {
    return (this.#workspace ??= this.createWorkspace());
  }

  reconfigure(): void {
    this.#workspace = undefined;
    this.#foreign.clear();
  }

  /** Says whether anything that was resolved may lead elsewhere now. */
  poll(): boolean {
    if (!this.#workspace?.disk.poll()) return false;
    this.#workspace.invalidate();
    this.#foreign.clear();
    return true;
  }

  target(specifier: string, containingFile: string, kind: "module" | "reference"): string | null | undefined {
    const file = canonicalPath(containingFile);
    const importer = this.#foreignAt(file);
    if (!importer && !this.#isOurs(specifier, file)) return undefined;
    const { module, project } = importer ?? { module: this.#ownModule(file), project: this.workspace.projectOf(file) };
    const written = project.linksOf(module).filter((link) => link.import.specifier === specifier);
    const { resolution } = written.find((link) => link.import.types) ??
      written[0] ?? {
        resolution: project.resolver.resolve({ specifier, kind: kind === "reference" ? "types" : "static" }, module),
      };
    // Node's types are the project's own to install, as they are without the plugin.
    if (resolution.builtin && (importer || !resolution.target)) return undefined;
    if (!resolution.target) return null;
    this.#bringIn(resolution.target, project, importer ? undefined : specifier);
    return slashed(resolution.target.file);
  }

  importSpecifier(file: string): string | null | undefined {
    const found = this.#foreign.get(canonicalPath(file));
    return found && (found.specifier ?? null);
  }

  isForeign(file: string): boolean {
    return this.#foreignAt(canonicalPath(file)) !== undefined;
  }

  /** In VS Code the server answers for the files that it owns. */
  isSilenced(fileName: string): boolean {
    if (!this.silencesOwnedFiles()) return false;
    const file = canonicalPath(fileName);
    return this.workspace.isOursAlone(file) || this.workspace.configuration.owns(file, () => this.#ownModule(file));
  }

  /** The imports of one of the user's files that we resolve, with the graph below them. */
  linksIn(fileName: string): { module: Module; links: Link[]; graph: Graph } | undefined {
    const file = canonicalPath(fileName);
    const module = this.#ownModule(file);
    if (!module.scan.imports.some(({ specifier }) => this.#isOurs(specifier, file))) return undefined;
    const project = this.workspace.projectOf(file);
    const links = project.linksOf(module).filter((link) => this.#isOurs(link.import.specifier, file));
    const graph = new Graph(
      links.flatMap(({ resolution }) => resolution.target ?? []),
      (each) => (each.origin === "local" ? [] : project.linksOf(each)),
      (each) => each,
    );
    return { module, links, graph };
  }

  #isOurs(specifier: string, file: string): boolean {
    if (isRemoteSpecifier(specifier)) return true;
    if (/^\.{0,2}\//.test(specifier) || /[\\/]node_modules[\\/]/.test(file) || !isScript(mediaTypeOfName(file)))
      return false;
    const { importMap, members } = this.workspace.configuration.placementOf(file).scope;
    return (
      applyImportMap(importMap, specifier, referrerAt(file).url).kind === "mapped" ||
      [...members.keys()].some((name) => `${specifier}/`.startsWith(`${name}/`))
    );
  }

  #bringIn(module: Module, project: Project, specifier?: string): void {
    if (module.origin === "local") return;
    const known = this.#foreign.get(module.file);
    this.#foreign.set(module.file, { module, project, specifier: known?.specifier ?? specifier });
    if (known?.module === module) return;
    this.workspace.sources.modules.materialize(module);
    // tsserver follows `/// <reference path>` by itself, and must find the file there.
    const references = module.scan.imports.some(({ kind }) => kind === "path") ? project.linksOf(module) : [];
    for (const { import: found, resolution } of references)
      if (found.kind === "path" && resolution.target) this.#bringIn(resolution.target, project);
  }

  /** A copy that is opened on its own was never brought in, and is found through the reverse index. */
  #foreignAt(file: string): { module: Module; project: Project } | undefined {
    const known = this.#foreign.get(file);
    if (known) return known;
    const url = this.workspace.urlOf(file);
    if (url === undefined && !this.workspace.isOursAlone(file)) return undefined;
    const project = this.workspace.projectOf(
      this.workspace.isOursAlone(file) ? `${this.host.getCurrentDirectory()}/module.ts` : file,
    );
    const module = url === undefined ? this.workspace.sources.modules.ofFile(file) : project.resolver.locator.load(url);
    return module && !(module instanceof Problem) ? { module, project } : undefined;
  }

  #ownModule(file: string): Module {
    const snapshot = this.host.getScriptInfo(slashed(file))?.getSnapshot();
    const text = snapshot?.getText(0, snapshot.getLength()) ?? "";
    if (this.#own.get(file)?.text !== text) this.#own.delete(file);
    return memo(this.#own, file, () =>
      createModule({
        ...referrerAt(file),
        mediaType: isScript(mediaTypeOfName(file)) ? mediaTypeOfName(file) : "TypeScript",
        text,
      }),
    );
  }
}
