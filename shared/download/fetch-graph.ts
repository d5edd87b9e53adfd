import { setImmediate as nextTurn } from "node:timers/promises";
import { asObject, asStrings, stringEntries } from "../base/json.ts";
import { isDeclaration } from "../base/media-type.ts";
import type { PendingDownload } from "../base/pending-download.ts";
import { Problem } from "../base/problem.ts";
import { graphLimit } from "../graph/graph.ts";
import type { Module } from "../modules/module.ts";
import { releaseName } from "../resolve/npm-packages.ts";
import { matchingVersions } from "../resolve/npm-versions.ts";
import type { Package } from "../resolve/package.ts";
import {
  type Lookup,
  pendingDownloadsOf,
  type Purpose,
  type Referrer,
  type Resolution,
} from "../resolve/resolution.ts";
import type { ImportRequest, Resolver } from "../resolve/resolver.ts";
import type { Downloader } from "./downloader.ts";

/**
 * The maximum number of passes that download a graph's missing modules. A download can change how other imports
 * resolve, if it brings an import map or new version ranges.
 */
export const DOWNLOAD_ROUNDS = 4;

export interface UnresolvedImport {
  problem: Problem;
  request: ImportRequest;
  referrer: Referrer;
}

/**
 * Downloads everything that some imports depend on: the types for the editor, and the code so that Deno can run
 * offline. Each import is followed as soon as its own download ends, so a slow host delays only the modules behind it.
 */
export class GraphFetch {
  /** The imports that still have a problem. */
  readonly unresolved: UnresolvedImport[] = [];
  readonly #seen = new Set<string>();
  readonly #modules = new Set<string>();
  readonly #tasks = new Set<Promise<void>>();
  readonly #since: number;
  readonly #signal: AbortSignal;
  #error: { cause: unknown } | undefined;

  /** `retryAfterMs` is how old a failure must be before the download is tried again. */
  constructor(
    private readonly resolver: Resolver,
    private readonly downloader: Downloader,
    retryAfterMs = 0,
  ) {
    this.#since = performance.now() - retryAfterMs;
    this.#signal = downloader.signal;
  }

  /** Prevents a module's imports from being followed. */
  skip(file: string): void {
    this.#seen.add(`types ${file}`).add(`runtime ${file}`);
  }

  addModule(module: Module, purpose: Purpose = "types", depth = 0): this {
    this.#modules.add(module.file);
    return this.#once(`${purpose} ${module.file}`, async () => {
      const owner = this.resolver.locator.npm.packageOf(module);
      if (owner) this.#addPackage(owner);
      for (const request of this.resolver.importsOf(module)) {
        if (purpose === "types" || !request.typeOnly) this.addImport(request, module, purpose, depth);
      }
    });
  }

  addImport(request: ImportRequest, referrer: Referrer, purpose: Purpose = "types", depth = 0): this {
    return this.#start(async () => {
      const resolution = await this.#resolveWithDownloads(
        () => this.resolver.resolve(request, referrer, purpose),
        pendingDownloadsOf,
      );
      if (resolution.problem) this.unresolved.push({ problem: resolution.problem, request, referrer });
      this.#follow(resolution, request, referrer, purpose, depth);
    });
  }

  /** Adds downloads that the configuration needs, such as a remote import map. They may change how imports resolve. */
  addDownloads(pendingDownloads: PendingDownload[]): this {
    for (const download of pendingDownloads) this.#start(() => this.downloader.run(download, this.#since));
    return this;
  }

  async finished(): Promise<UnresolvedImport[]> {
    while (this.#tasks.size) await Promise.all(this.#tasks);
    if (this.#error) throw this.#error.cause;
    return this.unresolved;
  }

  #resolveWithDownloads<Result>(
    resolve: () => Result,
    pendingIn: (result: Result) => PendingDownload[],
  ): Promise<Result> {
    return this.downloader.resolveWithDownloads(resolve, pendingIn, this.#since, this.#signal);
  }

  #follow(
    { target, code, url }: Resolution,
    request: ImportRequest,
    referrer: Referrer,
    purpose: Purpose,
    depth: number,
  ): void {
    const isNew = target && !this.#modules.has(target.file);
    const problem = isNew ? graphLimit(this.#modules.size, depth) : undefined;
    if (problem) return void this.unresolved.push({ problem, request, referrer });
    if (target) this.addModule(target, purpose, depth + 1);
    const runs = !request.typeOnly && !isDeclaration(referrer.mediaType);
    if (code && code !== target && code.origin !== "package" && runs && !request.attribute)
      this.addModule(code, "runtime", depth + 1);
    // Deno needs the package itself, even if the types came from another package or were not found.
    if (url?.startsWith("npm:") && purpose === "types") {
      const { target: entry } = this.resolver.resolve(request, referrer, "runtime");
      const owner = entry && this.resolver.locator.npm.owner(entry.file);
      if (owner) this.#addPackage(owner);
    }
  }

  /** Downloads all of a package's dependencies, even those that its types do not use. Deno needs them to run it. */
  #addPackage(owner: Package): void {
    const { npm } = this.resolver.locator;
    if (!npm.isCached(owner)) return;
    this.#once(`package ${owner.folder}`, async () => {
      const { dependencies, peerDependencies, peerDependenciesMeta, optionalDependencies } = owner.manifest;
      const optional = stringEntries(optionalDependencies);
      const isRequired = (name: string) => !asObject(asObject(peerDependenciesMeta)[name]).optional;
      const peers = Object.keys(asObject(peerDependencies)).filter(isRequired);
      // Deno reads the version list of an optional peer dependency, although it does not install the package.
      for (const name of Object.keys(asObject(peerDependencies))) {
        if (!isRequired(name))
          this.#start(
            async () => void (await this.#resolveWithDownloads(() => npm.packument(name), downloadThatFixes)),
          );
      }
      for (const name of new Set([...Object.keys(asObject(dependencies)), ...peers, ...optional.keys()])) {
        this.#start(() => this.#addDependency(owner, name, optional.get(name)));
      }
    });
  }

  async #addDependency(owner: Package, name: string, optionalRange: string | undefined): Promise<void> {
    const { npm } = this.resolver.locator;
    if (npm.bundled(owner, name)) return;
    if (optionalRange !== undefined && !optionalRange.startsWith("npm:")) {
      const packument = await this.#resolveWithDownloads(() => npm.packument(name), downloadThatFixes);
      const release =
        packument instanceof Problem
          ? undefined
          : packument.versions.get(matchingVersions(packument, optionalRange)[0] ?? "");
      if (!release || !allows(release.os, process.platform) || !allows(release.cpu, process.arch)) return;
    }
    const { found } = await this.#resolveWithDownloads(
      () => {
        const lookup: Lookup = { purpose: "runtime", optionalDownloads: [] };
        return { found: npm.dependency(owner, name, lookup), optionalDownloads: lookup.optionalDownloads };
      },
      (result) => [...downloadThatFixes(result.found), ...result.optionalDownloads],
    );
    if (found instanceof Problem) {
      const referrer = {
        url: releaseName(owner),
        file: owner.folder,
        origin: "package",
        mediaType: "Unknown",
      } as Referrer;
      if (optionalRange === undefined) this.unresolved.push({ problem: found, request: { specifier: name }, referrer });
    } else if (found) this.#addPackage(found);
  }

  #once(key: string, task: () => Promise<void>): this {
    if (this.#seen.has(key)) return this;
    this.#seen.add(key);
    return this.#start(() => nextTurn().then(task));
  }

  #start(task: () => Promise<void>): this {
    if (this.#signal.aborted) return this;
    const running: Promise<void> = task()
      .catch((cause: unknown) => void (this.#error ??= { cause }))
      .finally(() => this.#tasks.delete(running));
    this.#tasks.add(running);
    return this;
  }
}

function downloadThatFixes(result: unknown): PendingDownload[] {
  return result instanceof Problem && result.remedy.download ? [result.remedy.download] : [];
}

/** Whether a manifest's `os` or `cpu` list allows a name. An entry `!name` excludes that name. */
function allows(list: unknown, name: string): boolean {
  const names = asStrings(list);
  return !names.includes(`!${name}`) && (names.includes(name) || names.every((other) => other.startsWith("!")));
}
