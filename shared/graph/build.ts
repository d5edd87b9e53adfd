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

/** A specifier of a configuration file, resolved. */
export interface ResolvedConfigImport extends ResolvedImport {
  referrer: Referrer;
}

/** A graph, with what was decided for it as a whole. */
export interface GraphBuild {
  graph: Graph;
  ranges: VersionRanges;
  /** `compilerOptions.types`. */
  types: ResolvedConfigImport[];
  /** The project's own `@types/node`, if it is in use. */
  nodeTypes: Module | undefined;
  /** For each folder, if the options let that decide a file's format. */
  packageTypes: Map<string, PackageType>;
  /** What the configuration itself needs downloaded. */
  optionalDownloads: PendingDownload[];
  /** The imports that are in it only for auto-import's sake. */
  autoImports?: ResolvedConfigImport[];
}

/** Another version may bring other ranges. This bounds how often that is followed. */
const VERSION_ROUNDS = 3;

/**
 * The versions of packages, and whose types Node has, depend on the whole graph, so it may be built several times.
 * With `ranges`, the versions are settled already.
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

/** The user's own come first. */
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

/** Those that the graph does not declare itself, as it does if it imports the platform's own types. */
function platformGlobals({ config: { platform }, sources }: Resolver, graph: Graph): Module | undefined {
  if (!platform) return undefined;
  const declared = new Set(graph.globalFiles.flatMap((file) => globalNamesOf(graph.nodes.get(file)!.module)));
  const texts = Object.entries(platform.globals).flatMap(([name, text]) => (declared.has(name) ? [] : [`${text}\n`]));
  return texts.length ? sources.modules.ofGlobals(platform.name, texts.join("")) : undefined;
}

/**
 * Under `node16` and `nodenext` a file's format comes from the nearest `package.json`, which the engines do not see.
 * This gives the `type` that holds in each folder of a program, and nothing under any other `module` option.
 */
function packageTypesOf(graph: Graph, { config, sources }: Resolver): Map<string, PackageType> {
  const types = new Map<string, PackageType>();
  for (const { module } of config.tsc?.resolvesAsNode ? graph.nodes.values() : []) {
    const folder = path.dirname(module.file);
    if (types.has(folder)) continue;
    // A remote module has no package. In the project's own format it can be imported without a complaint.
    const file = module.origin === "remote" ? path.join(config.root, "module.ts") : module.file;
    types.set(folder, (module.origin !== "generated" && packageTypeOf(file, sources.disk)) || "commonjs");
  }
  return types;
}
