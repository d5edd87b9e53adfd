import fs from "node:fs";
import path from "node:path";
import { extensionOf, isScript, mimeOf } from "../../../shared/base/media-type.ts";
import type { PendingDownload } from "../../../shared/base/pending-download.ts";
import { describeError, Problem } from "../../../shared/base/problem.ts";
import { type ModuleUrl, sha256 } from "../../../shared/base/url.ts";
import type { Downloader } from "../../../shared/download/downloader.ts";
import { isInside, slashed } from "../../../shared/files/paths.ts";
import { createModule, type Module } from "../../../shared/modules/module.ts";
import { pendingDownloadsOf } from "../../../shared/resolve/resolution.ts";
import type { UserCompilers } from "../../../shared/sources/module-sources.ts";
import type { Workspace } from "../../../shared/workspace/workspace.ts";
import { OutputCache } from "../output-cache.ts";
import { mimeOfType, type UserCompiler } from "./compiler.ts";
import type { Output } from "./output.ts";

interface Compilation {
  source: Module;
  revision: number;
  /**
   * For each resource that the compiler requested with `host.load`, a function that returns true while the request
   * would have the same result: the resource is unchanged, or is still missing.
   */
  resources: (() => boolean)[];
  running?: Promise<void>;
  result?: Module | Problem;
}

interface Stored extends Output {
  resources: [specifier: string, hash: string][];
}

interface RegistryOptions {
  warn(message: string): void;
  /**
   * Given only when the server runs for an editor. Modules are then compiled in the background, their previous output
   * is used meanwhile, and this function is called when new output is ready.
   */
  onCompiled?: () => void;
  mayReadFiles: boolean;
}

/** Chooses the user's compiler for a module, and caches its output. The compiler registered last takes precedence. */
export class CompilerRegistry implements UserCompilers {
  readonly #compilations = new Map<ModuleUrl, Compilation>();
  readonly #cache: OutputCache;

  constructor(
    private readonly compilers: UserCompiler[],
    private readonly workspace: Workspace,
    private readonly downloader: () => Downloader,
    private readonly options: RegistryOptions,
  ) {
    this.#cache = new OutputCache(workspace.sources.folders.state, options.warn);
  }

  claimsName(file: string): boolean {
    return this.compilers.some((compiler) => compiler.claimsName(file));
  }

  translate(
    source: Module,
    referrer: ModuleUrl,
    optionalDownloads: PendingDownload[] = [],
  ): Module | Problem | null | undefined {
    // A package's scripts and JSON are published ready to run, so they are never compiled.
    if (source.origin === "package" && (isScript(source.mediaType) || source.mediaType === "Json")) return undefined;
    const compiler = this.compilers.findLast((each) => each.claim(source) !== undefined);
    if (!compiler) return undefined;
    const { sources } = this.workspace;
    sources.downloadState.read();
    compiler.refresh(sources);
    const known = this.#compilations.get(source.url);
    const isCurrent =
      known?.source === source && known.revision === compiler.revision && known.resources.every((isSame) => isSame());
    const compilation = isCurrent
      ? known
      : { source, revision: compiler.revision, resources: [], result: this.options.onCompiled && known?.result };
    this.#compilations.set(source.url, compilation);
    const run = () => (compilation.running ??= this.#run(compilation, compiler, referrer));
    if (this.options.onCompiled) void run();
    if (!compilation.result) optionalDownloads.push({ kind: "compilation", url: source.url, run });
    return compilation.result ?? null;
  }

  async #run(compilation: Compilation, compiler: UserCompiler, referrer: ModuleUrl): Promise<void> {
    const { source } = compilation;
    try {
      const { code, mediaType, map, diagnostics } = await this.#output(compilation, compiler, referrer);
      // No diagnostics are shown inside a remote module, so its compiler's errors are reported on the import instead.
      const error = source.origin === "local" ? undefined : diagnostics.find(({ severity }) => severity === "error");
      if (error) throw new Error(error.message);
      const file = source.file + extensionOf(mediaType);
      compilation.result = createModule({
        url: source.url,
        file,
        origin: source.origin,
        mediaType,
        text: code,
        compiledFrom: { source, map, diagnostics },
      });
    } catch (error) {
      const name = source.origin === "local" ? path.basename(source.file) : source.url;
      compilation.result = new Problem(
        "compiler-failed",
        `The compiler ${compiler.name} failed on ${name}: ${describeError(error).replace(/\.$/, "")}.`,
      );
    }
    this.workspace.sources.downloadState.change();
    this.options.onCompiled?.();
  }

  async #output(compilation: Compilation, compiler: UserCompiler, referrer: ModuleUrl): Promise<Output> {
    const { source } = compilation;
    const [{ sources }, downloader] = [this.workspace, this.downloader()];
    const input = { specifier: source.url, referrer, source: source.text, mediaType: compiler.claim(source)! };
    const key = [await compiler.version(sources, downloader), input.specifier, input.mediaType, input.source];
    const hashOf = (found: Module | Problem) => (found instanceof Problem ? "" : sha256(found.text));
    const stored = this.#cache.get<Stored>(key);
    const unchanged = await Promise.all(
      stored?.resources.map(
        async ([specifier, hash]) => hashOf(await this.#resource(specifier, compilation)) === hash,
      ) ?? [],
    );
    if (stored && unchanged.every(Boolean)) return stored;
    const resources: Stored["resources"] = [];
    const load = async (specifier: string) => {
      const found = await this.#resource(specifier, compilation);
      resources.push([specifier, hashOf(found)]);
      if (found instanceof Problem) throw new Error(found.message);
      return {
        specifier: found.url,
        source: found.text,
        mediaType: mimeOf(found.headers?.["content-type"] ?? mimeOfType(found.mediaType)),
      };
    };
    const output = await compiler.compile(input, load, sources, downloader);
    // Do not cache the output of an open document: its text changes with each keystroke, and would fill the cache.
    if (this.workspace.disk.stat(source.file).openText === undefined) this.#cache.set(key, { ...output, resources });
    return output;
  }

  /**
   * Loads a resource that a compiler requests. It is resolved like an import of the module, so the allow list applies
   * and a remote module cannot load a local file.
   */
  async #resource(specifier: string, { source, resources }: Compilation): Promise<Module | Problem> {
    const refusal = (why: string) =>
      new Problem("not-allowed", `A compiler is not allowed to load "${specifier}": ${why}.`);
    if (!this.options.mayReadFiles) return refusal("when sources are passed, nothing outside them is resolved");
    const { resolver, config } = this.workspace.projectOf(
      source.origin === "local" ? source.file : path.resolve(this.workspace.folders[0]?.path ?? ".", "module.ts"),
    );
    const find = () => resolver.resolve({ specifier, attribute: "text" }, source, "runtime");
    const { target, problem } = await this.downloader().resolveWithDownloads(
      find,
      pendingDownloadsOf,
      performance.now(),
    );
    resources.push(() => find().target === target);
    if (!target) return problem ?? refusal("it is built in");
    if (target.origin === "remote") return target;
    const [root, real] = [config.root, target.file].map((file) => fs.realpathSync(file)) as [string, string];
    const isReadable =
      target.origin === "package"
        ? !path.basename(real).startsWith(".")
        : isInside(root, real) && !/(^|\/)\./.test(slashed(path.relative(root, real)));
    if (!isReadable) return refusal("it is hidden, or outside the project");
    return target;
  }
}
