import path from "node:path";
import { isScript } from "../../shared/base/media-type.ts";
import { isRemoteSpecifier } from "../../shared/base/url.ts";
import { defaultProjectConfig } from "../../shared/config/project-config.ts";
import type { Downloader } from "../../shared/download/downloader.ts";
import { GraphFetch } from "../../shared/download/fetch-graph.ts";
import { canonicalPath, pathOfUrl, urlOfPath } from "../../shared/files/paths.ts";
import { outerSpan } from "../../shared/graph/import-problems.ts";
import { type Module, referrerAt, sourceOf } from "../../shared/modules/module.ts";
import { pendingDownloadsOf } from "../../shared/resolve/resolution.ts";
import { Resolver } from "../../shared/resolve/resolver.ts";
import { Project } from "../../shared/workspace/project.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { Analysis } from "../analysis/analysis.ts";
import { diagnoseAnyModule, diagnoseConfiguration, isErrorOrWarning } from "../analysis/diagnostics.ts";
import { ModuleView } from "../analysis/module-view.ts";
import { originalRange } from "../analysis/source-map.ts";
import type { Log } from "../base/log.ts";
import { rangeIn, textDocumentOf } from "../text/ranges.ts";
import { emit, type EmittedFile } from "./emit.ts";
import { GivenSources } from "./given-sources.ts";
import type { Diagnostic } from "./library-types.ts";
import { bundleFiles } from "./link.ts";
import { emitOptions, type Options, withOptions } from "./options.ts";
import { OutputCache } from "./output-cache.ts";
import { RootError, runtimeGraph, type Unit } from "./runtime-graph.ts";

const CANNOT_FIND_MODULE = 2307;

export interface BuildRequest {
  rootName: string;
  sources?: Record<string, string>;
  options: Options;
  workspace: Workspace;
  downloader: Downloader;
  log: Log;
}

interface Built {
  diagnostics: Diagnostic[];
  files: EmittedFile[];
  nameOf: NameOf;
}

/** Type-checks and emits a root module and its dependencies, with the same resolver and engine as in the editor. */
export async function compileRoot(request: BuildRequest): Promise<Built> {
  const { workspace, options, downloader, log } = request;
  const { resolver, root, nameOf } = await openRoot(request);
  const project = Project.ofModule(resolver, root);
  const fetch = new GraphFetch(resolver, downloader).addModule(root);
  for (const found of resolver.config.types) fetch.addImport({ ...found, kind: "types" }, referrerAt(found.file));
  await fetch.finished();
  const transpiling = emitOptions(resolver.config.compilerOptions, options);
  const [checked, units] = await Promise.all([
    check(workspace, project, root, nameOf, log),
    runtimeGraph(root, resolver, downloader, transpiling, new OutputCache(workspace.sources.folders.state, log.warn)),
  ]);
  const isNew = ({ message, reason, file, line, column }: Diagnostic) =>
    !checked.some(
      (known) =>
        known.message.includes(message) ||
        (known.reason === reason && known.file === file && known.line === line && known.column === column),
    );
  const diagnostics = [...checked, ...units.flatMap((unit) => missingAtRuntime(unit, nameOf)).filter(isNew)];
  return { diagnostics, files: emit(units, resolver, transpiling.inlineSourceMap === true, nameOf), nameOf };
}

/** Type-checks a root module, and bundles it with its dependencies into one ES module. */
export async function bundleRoot(request: BuildRequest, minify = false): Promise<Built & { code: string }> {
  const { checking, emitting } = request.options;
  const hasMap = emitting.sourceMap === true || emitting.inlineSourceMap === true;
  const options = { checking, emitting: { ...emitting, module: "esnext", sourceMap: false, inlineSourceMap: hasMap } };
  const { diagnostics, files, nameOf } = await compileRoot({ ...request, options });
  const { code, errors } = await bundleFiles(files, hasMap, minify);
  const bundleErrors = errors.map(({ file, message }) =>
    buildError(
      "compiler-failed",
      `Bundling failed: ${message}`,
      displayNameOf((file ?? files[0]!).unit.module, nameOf),
    ),
  );
  return { diagnostics: [...diagnostics, ...bundleErrors], files, nameOf, code };
}

/** Returns a module's key in the call's `sources`, or undefined if `sources` does not contain the module. */
type NameOf = (module: Pick<Module, "file">) => string | undefined;

async function openRoot({
  rootName,
  sources,
  options,
  workspace,
  downloader,
}: BuildRequest): Promise<{ resolver: Resolver; root: Module; nameOf: NameOf }> {
  const isPath = sources === undefined && !isRemoteSpecifier(rootName);
  const file = isPath
    ? (pathOfUrl(rootName) ?? canonicalPath(rootName))
    : path.resolve(sources ? path.sep : ".", "module.ts");
  const base = sources
    ? defaultProjectConfig(workspace.disk, "sources", "inferred", path.dirname(file))
    : workspace.discovery.assignmentOf(file).config;
  const config = withOptions(base, options, file);
  const given = sources && new GivenSources(workspace.sources, config, sources);
  const resolver = new Resolver(workspace.sources, config, given);
  const find = () =>
    resolver.resolve({ specifier: isPath ? urlOfPath(file) : rootName, typeOnly: true }, referrerAt(file), "runtime");
  const { target: root, problem } = await downloader.resolveWithDownloads(find, pendingDownloadsOf, performance.now());
  if (!root)
    throw new RootError(`The root "${rootName}" cannot be loaded. ${problem?.message ?? "It is not a module."}`);
  return { resolver, root, nameOf: (module) => given?.nameOf(module) };
}

/** Type-checks the user's own modules. If the root is a remote module, the remote modules are checked too. */
async function check(
  workspace: Workspace,
  project: Project,
  root: Module,
  nameOf: NameOf,
  log: Log,
): Promise<Diagnostic[]> {
  const analysis = new Analysis(workspace, log);
  try {
    const modules = [...project.graph.nodes.values()]
      .map(({ module }) => module)
      .filter(
        ({ origin, mediaType }) =>
          isScript(mediaType) && (origin === "local" || (origin === "remote" && root.origin === origin)),
      );
    const found = await Promise.all(
      modules.map(
        async (module) =>
          [displayNameOf(module, nameOf), await diagnoseAnyModule(new ModuleView(analysis, project, module))] as const,
      ),
    );
    // The `types` option of an API call is not in any file, so its problems are reported on the root module.
    const configured = [...diagnoseConfiguration(analysis, [project])].map(
      ([file, diagnostics]) => [workspace.disk.isFile(file) ? file : displayNameOf(root, nameOf), diagnostics] as const,
    );
    return [...configured, ...found].flatMap(([file, diagnostics]) =>
      diagnostics.filter(isErrorOrWarning).map(({ code, message, severity, range: { start } }): Diagnostic => ({
        ...(typeof code === "number" ? { code } : { code: CANNOT_FIND_MODULE, reason: code }),
        message: typeof message === "string" ? message : message.value,
        severity: severity === 2 ? "warning" : "error",
        file,
        line: start.line + 1,
        column: start.character + 1,
      })),
    );
  } finally {
    analysis.dispose();
  }
}

/**
 * Returns errors for the imports that will fail at run time, except a dependency's `require` or `import()`, which may
 * be optional. The type check misses some of these failures: if a JavaScript file has a declaration file, TypeScript
 * sees only the declarations, and not the JavaScript's imports.
 */
function missingAtRuntime({ module, imports }: Unit, nameOf: NameOf): Diagnostic[] {
  return imports.flatMap(({ found, problem }) => {
    const mayBeOptional = found.kind !== "static" && module.origin !== "local";
    if (!problem || mayBeOptional) return [];
    // The position of `found` is in the emitted code, so look the import up in the source. The imports of WebAssembly
    // and the import of a JSX runtime have no position there.
    const written = module.scan.imports.find(({ specifier }) => specifier === found.specifier);
    const range = written && originalRange(module, rangeIn(textDocumentOf(module.text), outerSpan(written)));
    return [buildError(problem.code, problem.message, displayNameOf(module, nameOf), range?.start)];
  });
}

function buildError(
  reason: string,
  message: string,
  file: string,
  { line, character } = { line: 0, character: 0 },
): Diagnostic {
  return { code: CANNOT_FIND_MODULE, reason, message, severity: "error", file, line: line + 1, column: character + 1 };
}

function displayNameOf(module: Module, nameOf: NameOf): string {
  const source = sourceOf(module);
  return nameOf(source) ?? (source.origin === "remote" ? source.url : source.file);
}
