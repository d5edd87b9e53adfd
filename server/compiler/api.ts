/** Implements the functions that `library.ts` exports. It is loaded on first use. */
import { isDeclaration, isScript, mediaTypeOf } from "../../shared/base/media-type.ts";
import { isHttp, parseUrl } from "../../shared/base/url.ts";
import { DENO_DEFAULTS } from "../../shared/config/compiler-options.ts";
import { configFromOptions } from "../../shared/config/project-config.ts";
import { Downloader } from "../../shared/download/downloader.ts";
import { stateFolder } from "../../shared/files/folders.ts";
import { canonicalPath } from "../../shared/files/paths.ts";
import { readSettings } from "../../shared/protocol/settings.ts";
import { IN_LIBRARY } from "../../shared/sources/advice.ts";
import { DEFAULT_POLICY } from "../../shared/sources/policy.ts";
import { Workspace } from "../../shared/workspace/workspace.ts";
import type { Log } from "../base/log.ts";
import { type BuildRequest, bundleRoot, compileRoot } from "./build.ts";
import { emitMapOf } from "./emit.ts";
import { checkSources } from "./given-sources.ts";
import type * as library from "./library-types.ts";
import { emitOptions, readOptions } from "./options.ts";
import { OutputCache } from "./output-cache.ts";
import { linkMap, transpile } from "./transpile.ts";
import { UserCompiler } from "./user/compiler.ts";
import { CompilerRegistry } from "./user/registry.ts";

const warn = (message: string) => process.emitWarning(message, "urlsense");
const log: Log = { info() {}, warn, error: warn };
const registered = new Set<UserCompiler>();

type BuildParameters = [
  rootName: string,
  sources?: library.Sources,
  options?: library.CompilerOptions,
  settings?: library.ResolutionSettings,
];

export const compile = async (
  ...parameters: BuildParameters
): Promise<[library.Diagnostic[] | undefined, Record<string, string>]> => {
  const { diagnostics, files } = await compileRoot(requestOf(...parameters));
  return [diagnostics.length ? diagnostics : undefined, emitMapOf(files)];
};

export const bundle = async (...parameters: BuildParameters): Promise<[library.Diagnostic[] | undefined, string]> => {
  const { diagnostics, code } = await bundleRoot(requestOf(...parameters));
  return [diagnostics.length ? diagnostics : undefined, code];
};

export const transpileOnly = async (
  sources: library.Sources,
  given?: library.CompilerOptions,
): Promise<Record<string, { source: string; map?: string }>> => {
  checkSources(sources);
  const options = readOptions(given ?? undefined);
  const transpiling = emitOptions(
    configFromOptions({ ...DENO_DEFAULTS, ...options.checking }).compilerOptions,
    options,
  );
  const cache = new OutputCache(stateFolder(), warn);
  const entries = Object.entries(sources).map(([name, text]) => {
    const mediaType = mediaTypeOf(name, undefined);
    if (isDeclaration(mediaType) || mediaType === "Json") return [name, { source: mediaType === "Json" ? text : "" }];
    if (!isScript(mediaType))
      throw new TypeError(`The source "${name}" does not have a TypeScript or JavaScript extension.`);
    // The caller might load the output as a classic script, so do not turn a source into a module unless it is one.
    const output = transpile(text, mediaType, { ...transpiling, moduleDetection: "auto" }, cache);
    const { code, map } = linkMap(output, name.replace(/(\.\w+)?$/, ".js"), name, transpiling.inlineSourceMap === true);
    return [name, map === undefined ? { source: code } : { source: code, map }];
  });
  return Object.fromEntries(entries);
};

export const registerCompiler = async (
  registration: library.CompilerRegistration,
  settings?: library.ResolutionSettings,
): Promise<library.RegisteredCompiler> => {
  const module = registration?.module instanceof URL ? registration.module.href : registration?.module;
  const compiler = new UserCompiler({ ...registration, module }, canonicalPath("."), warn);
  const workspace = openWorkspace(module, settings);
  try {
    await compiler.start(workspace.sources, new Downloader(workspace.sources));
  } catch (error) {
    await compiler.stop();
    throw error;
  }
  registered.add(compiler);
  return {
    terminate() {
      registered.delete(compiler);
      return compiler.stop();
    },
  };
};

function requestOf(...[rootName, sources, given, settings]: BuildParameters): BuildRequest {
  if (typeof rootName !== "string" || !rootName)
    throw new TypeError("The root must be a module's name, a path or a URL.");
  if (sources !== undefined && sources !== null) checkSources(sources);
  const options = readOptions(given ?? undefined);
  const workspace = openWorkspace(rootName, settings);
  const downloader = new Downloader(workspace.sources);
  if (registered.size)
    workspace.sources.compilers = new CompilerRegistry([...registered], workspace, () => downloader, {
      warn,
      mayReadFiles: !sources,
    });
  return { rootName, sources: sources ?? undefined, options, workspace, downloader, log };
}

/**
 * Creates a new workspace for each API call, so that the call sees the current files. `named` is the call's root module
 * or compiler. If it is a URL, downloads from its host are allowed, since the caller asked for it explicitly.
 */
function openWorkspace(named: string, given: library.ResolutionSettings | undefined): Workspace {
  const { settings, warnings } = readSettings(given ?? {});
  if (warnings[0]) throw new TypeError(warnings[0]);
  const host = isHttp(named) ? parseUrl(named)?.host : undefined;
  if (host) settings.allowHosts = [...settings.allowHosts, host];
  return new Workspace([{ path: canonicalPath("."), settings }], settings, {
    ...DEFAULT_POLICY,
    mayDownload: !given?.cachedOnly,
    advice: IN_LIBRARY,
  });
}
