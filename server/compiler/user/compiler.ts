import { asStrings } from "../../../shared/base/json.ts";
import {
  isJavaScript,
  isTypeScript,
  type MediaType,
  mediaTypeOf,
  mediaTypeOfName,
  mimeOf,
} from "../../../shared/base/media-type.ts";
import { describeError } from "../../../shared/base/problem.ts";
import { withoutCredentials } from "../../../shared/base/url.ts";
import type { Downloader } from "../../../shared/download/downloader.ts";
import type { Module } from "../../../shared/modules/module.ts";
import { claimedExtensions, type CompilerSetting } from "../../../shared/protocol/settings.ts";
import type { ModuleSources } from "../../../shared/sources/module-sources.ts";
import type { CompilerInput } from "../library-types.ts";
import { OutputCache } from "../output-cache.ts";
import { install, type Installation } from "./install.ts";
import type { Resource } from "./messages.ts";
import { type Output, readOutput } from "./output.ts";
import { Sandbox } from "./sandbox.ts";

/**
 * One of the user's compilers: which modules it handles, and its process, which is restarted after a crash or after the
 * compiler's code is edited.
 */
export class UserCompiler {
  readonly name: string;
  readonly #extensions: string[];
  readonly #mediaTypes: string[];
  #installation: Promise<Installation> | undefined;
  #installed: Installation | undefined;
  #sandbox: Sandbox | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #isStopped = false;
  /** Incremented whenever the compiler's own code changes. */
  revision = 0;

  /** Throws a TypeError if the registration is not valid. A relative `module` is resolved against `folder`. */
  constructor(
    private readonly setting: CompilerSetting,
    private readonly folder: string,
    private readonly warn: (message: string) => void,
  ) {
    if (typeof setting.module !== "string" || !setting.module)
      throw new TypeError(`A compiler needs a "module": a path or a URL.`);
    this.name = withoutCredentials(setting.module);
    this.#extensions = claimedExtensions(setting);
    this.#mediaTypes = asStrings(setting.mediaTypes).map(mimeOf).filter(Boolean);
    if (!this.#extensions.length && !this.#mediaTypes.length)
      throw new TypeError(`The compiler ${this.name} handles no files. Give it "extensions" or "mediaTypes".`);
    const reserved =
      this.#extensions.find((each) => isTypeScript(mediaTypeOfName(each))) ??
      this.#mediaTypes.find((each) => each === "typescript" || isTypeScript(mediaTypeOf("data:", each)));
    if (reserved)
      throw new TypeError(
        `The compiler ${this.name} cannot claim "${reserved}": TypeScript is always compiled by TypeScript.`,
      );
  }

  claimsName(name: string): boolean {
    return this.#extensions.some((extension) => name.toLowerCase().endsWith(extension));
  }

  /**
   * Returns the MIME type to pass to the compiler for a module, or undefined if the compiler does not handle the
   * module.
   */
  claim({ url, mediaType, headers }: Module): string | undefined {
    const served = headers?.["content-type"] === undefined ? undefined : mimeOf(headers["content-type"]);
    const means = (mime: string) =>
      mime === served || (mediaType !== "Unknown" && family(mediaTypeOf("data:", mime)) === family(mediaType));
    // Hosts serve unknown file types as TypeScript or plain text, so the compiler's `extensions` take precedence over
    // the Content-Type.
    const name = url.replace(/\?.*/s, "");
    if (this.claimsName(name)) {
      const own = mediaTypeOfName(name) === "Unknown" ? this.#mediaTypes[0] : undefined;
      return this.#mediaTypes.find(means) ?? own ?? served ?? mimeOfType(mediaType);
    }
    return isTypeScript(mediaType) ? undefined : this.#mediaTypes.find(means);
  }

  /** If one of the compiler's own files has changed, stops its process, so that the next use loads the new code. */
  refresh({ disk }: ModuleSources): void {
    if (![...(this.#installed?.stamps ?? [])].some(([file, stamp]) => disk.stat(file).stamp !== stamp)) return;
    this.#installation = this.#installed = undefined;
    this.revision++;
    this.#queue = this.#queue.then(() => this.#sandbox?.stop());
  }

  async version(sources: ModuleSources, downloader: Downloader): Promise<string> {
    return (await this.#install(sources, downloader)).version;
  }

  /** Starts the compiler's process. Rejects if the compiler cannot be loaded. */
  async start(sources: ModuleSources, downloader: Downloader): Promise<void> {
    try {
      await this.#enqueue(() => this.#running(sources, downloader));
    } catch (error) {
      throw new Error(`The compiler ${this.name} cannot be loaded: ${describeError(error)}`, { cause: error });
    }
  }

  /** Compiles one module at a time, so that a crash or a hang is attributed to the module that caused it. */
  compile(
    input: CompilerInput,
    load: (specifier: string) => Promise<Resource>,
    sources: ModuleSources,
    downloader: Downloader,
  ): Promise<Output> {
    return this.#enqueue(async () =>
      readOutput(await (await this.#running(sources, downloader)).call({ kind: "compile", input }, load)),
    );
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#sandbox?.stop();
  }

  #install(sources: ModuleSources, downloader: Downloader): Promise<Installation> {
    return (this.#installation ??= install(
      this.setting.module,
      this.folder,
      sources,
      downloader,
      new OutputCache(sources.folders.state, this.warn),
    ).then(
      (installation) => (this.#installed = installation),
      (error) => {
        this.#installation = undefined;
        throw error;
      },
    ));
  }

  async #running(sources: ModuleSources, downloader: Downloader): Promise<Sandbox> {
    if (this.#sandbox && !this.#sandbox.hasEnded) return this.#sandbox;
    // Install again on a restart: the compiler may be in urlsense's cache folder, which can have been deleted.
    if (this.#sandbox) this.#installation = undefined;
    const { url, readable } = await this.#install(sources, downloader);
    if (this.#isStopped) throw new Error("it was terminated");
    const sandbox = (this.#sandbox = new Sandbox(readable));
    try {
      await sandbox.call({ kind: "start", url });
      return sandbox;
    } catch (error) {
      await sandbox.stop();
      throw error;
    }
  }

  #enqueue<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(task);
    this.#queue = Promise.allSettled([result]);
    return result;
  }
}

function family(type: MediaType): MediaType {
  return isJavaScript(type) && type !== "JSX" ? "JavaScript" : type;
}

export function mimeOfType(type: MediaType): string {
  if (isTypeScript(type)) return "application/typescript";
  if (isJavaScript(type)) return "text/javascript";
  return type === "Json" ? "application/json" : type === "Css" ? "text/css" : "text/plain";
}
