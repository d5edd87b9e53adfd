/**
 * Builds a project's `Graph` from its root modules, and makes the choices that depend on the whole graph: the versions
 * of packages, the types of Node, and the globals of a platform.
 */
import path from "node:path";
import { isScript } from "../base/media-type.ts";
import type { PendingDownload } from "../base/pending-download.ts";
import { type PackageType, packageTypeOf } from "../config/module-format.ts";
import type { ConfigImport } from "../config/project-config.ts";
import { globalNamesOf } from "../modules/globals.ts";
import { type Module, referrerAt } from "../modules/module.ts";
import { VersionRanges } from "../resolve/requirements.ts";
import type { Lookup, Referrer } from "../resolve/resolution.ts";
import type { Resolver } from "../resolve/resolver.ts";
import { Graph, type ResolvedImport } from "./graph.ts";
import type { ResolutionCache } from "./resolution-cache.ts";

/** A resolved specifier from a configuration file. */
export interface ResolvedConfigImport extends ResolvedImport {
  referrer: Referrer;
}

/** A graph, with the choices that were made for the graph as a whole. */
export interface GraphBuild {
  graph: Graph;
  /** The version ranges under which the graph's imports were resolved. */
  ranges: VersionRanges;
  /** The resolved entries of `compilerOptions.types`. */
  types: ResolvedConfigImport[];
  /** The project's own `@types/node`, if it replaces the Node types that urlsense ships. */
  nodeTypes: Module | undefined;
  /**
   * The `type` of the nearest `package.json` for each folder. Empty unless the project uses Node's module resolution
   * (`tsc.resolvesAsNode`).
   */
  packageTypes: Map<string, PackageType>;
  /** The downloads that the configuration itself needs, such as a remote import map. */
  optionalDownloads: PendingDownload[];
  /** The imports that were added to the graph only so that auto-import can offer their exports. */
  autoImports?: ResolvedConfigImport[];
}

/** The maximum number of times that a graph is rebuilt because a newly chosen package version brings new ranges. */
const VERSION_ROUNDS = 3;

/**
 * Builds the graph of some root modules. It may take several passes, because the versions of packages and the choice of
 * Node's types depend on the whole graph. If `ranges` is given, it decides the versions instead.
 */
export function buildGraph(
  resolver: Resolver,
  resolutionCache: ResolutionCache,
  roots: Module[],
  ranges?: VersionRanges,
): GraphBuild {
  const { config, locator, sources } = resolver;
  const { requirements } = locator;
  let types: ResolvedConfigImport[] = [];
  const build = (more: Module[]) => {
    types = config.types.map((found) => resolveConfigImport(resolver, found, "types"));
    const all = [...roots, ...types.flatMap(({ resolution }) => resolution.target ?? []), ...more];
    return new Graph(
      all.filter(({ mediaType }) => isScript(mediaType)),
      (module) => resolutionCache.of(module),
      (module) => sources.modules.latest(module),
    );
  };
  requirements.ranges = ranges ?? new VersionRanges();
  let graph = build([]);
  for (let round = 0; !ranges && round < VERSION_ROUNDS; round++) {
    const found = rangesOf(graph, types);
    if (found.signature === requirements.ranges.signature) break;
    requirements.ranges = found;
    graph = build([]);
  }
  const needsNode =
    graph.libs.has("node") ||
    types.some(({ resolution }) => resolution.builtin) ||
    (!config.tsc && (config.lib?.some((name) => /^(node|deno\.(window|worker))$/.test(name)) ?? true));
  const lookup: Lookup = { purpose: "types", optionalDownloads: [], conditions: config.tsc?.conditions };
  const nodeTypes = needsNode ? locator.ownNodeTypes(lookup) : undefined;
  const optionalDownloads = [...lookup.optionalDownloads, ...[config.missingImportMap?.remedy.download ?? []].flat()];
  const more = [nodeTypes, platformGlobals(resolver, graph)].filter((module) => module !== undefined);
  if (more.length) graph = build(more);
  return {
    graph,
    ranges: requirements.ranges,
    types,
    nodeTypes,
    optionalDownloads,
    packageTypes: packageTypesOf(graph, resolver),
  };
}

export function resolveConfigImport(
  resolver: Resolver,
  { file, ...found }: ConfigImport,
  kind: "static" | "types",
): ResolvedConfigImport {
  const referrer = referrerAt(file);
  const request = { ...found, kind, typeOnly: true };
  return { referrer, import: request, resolution: resolver.resolve(request, referrer) };
}

/** Collects the `jsr:` and `npm:` ranges that a graph imports. The ranges in the user's own files come first. */
function rangesOf(graph: Graph, types: ResolvedImport[]): VersionRanges {
  const [own, others]: [string[], string[]] = [[], []];
  const add = (to: string[], resolvedImports: ResolvedImport[]) => {
    for (const {
      resolution: { url },
    } of resolvedImports)
      if (url?.startsWith("jsr:") || url?.startsWith("npm:")) to.push(url);
  };
  for (const { module, resolvedImports } of graph.nodes.values())
    add(module.origin === "local" ? own : others, resolvedImports);
  add(others, types);
  return new VersionRanges([...own, ...others]);
}

/**
 * Returns a module that declares the globals of a platform such as k6. It leaves out those that the graph already
 * declares, for example by importing the platform's published types.
 */
function platformGlobals({ config: { platform }, sources }: Resolver, graph: Graph): Module | undefined {
  if (!platform) return undefined;
  const declared = new Set(graph.globalFiles.flatMap((file) => globalNamesOf(graph.nodes.get(file)!.module)));
  const texts = Object.entries(platform.globals).flatMap(([name, text]) => (declared.has(name) ? [] : [`${text}\n`]));
  return texts.length ? sources.modules.ofGlobals(platform.name, texts.join("")) : undefined;
}

/**
 * Under `node16` and `nodenext`, a file's format depends on the nearest `package.json`, which urlsense's TypeScript
 * cannot see. Returns the `type` of that `package.json` for each folder in the graph, or an empty map if the project
 * does not use Node's module resolution.
 */
function packageTypesOf(graph: Graph, { config, sources }: Resolver): Map<string, PackageType> {
  const types = new Map<string, PackageType>();
  for (const { module } of config.tsc?.resolvesAsNode ? graph.nodes.values() : []) {
    const folder = path.dirname(module.file);
    if (types.has(folder)) continue;
    // A remote module has no `package.json`. Give it the project's format, so that importing it causes no error.
    const file = module.origin === "remote" ? path.join(config.root, "module.ts") : module.file;
    types.set(folder, (module.origin !== "generated" && packageTypeOf(file, sources.disk)) || "commonjs");
  }
  return types;
}
