/** Finds modules that auto-import offers although nothing imports them yet, besides those in the import map. */
import path from "node:path";
import { asObject } from "../base/json.ts";
import { LIMITS } from "../base/limits.ts";
import { isScript } from "../base/media-type.ts";
import { Problem } from "../base/problem.ts";
import { readPackageJson } from "../config/package-json.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import { pathOfUrl } from "../files/paths.ts";
import type { Graph, ResolvedImport } from "../graph/graph.ts";
import { declaresGlobals } from "../modules/globals.ts";
import type { Module } from "../modules/module.ts";
import { exportNames } from "../resolve/node.ts";
import type { Lookup } from "../resolve/resolution.ts";
import type { Resolver } from "../resolve/resolver.ts";
import { parsePackageSpecifier } from "../syntax/package-specifier.ts";

/** A specifier, with the file to resolve it from. */
export interface AutoImportCandidate {
  specifier: string;
  file: string;
  /**
   * Set if the project's code may have no use for this module, such as a dev dependency. It is then skipped if it, or a
   * module that it brings in, declares globals.
   */
  isSpeculative?: boolean;
}

/** Returns the subpaths that the import map's `jsr:` and `npm:` packages export, for the packages that are cached. */
export function mappedSubpaths({ config, locator }: Resolver): AutoImportCandidate[] {
  const { imports, scopes } = config.importMap;
  const lookup: Lookup = { purpose: "types", optionalDownloads: [] };
  return [{ prefix: "", map: imports }, ...scopes].flatMap(({ prefix, map }) => {
    const folder = pathOfUrl(prefix) ?? config.root;
    return map.flatMap(({ key, addresses: [address = ""] }) => {
      const wanted = key.endsWith("/") && /^(jsr|npm):/.test(address) && parsePackageSpecifier(address.slice(4));
      if (!wanted || wanted.subpath !== ".") return [];
      const { name, range } = wanted;
      const found = address.startsWith("jsr:")
        ? locator.jsr.version(name, range, lookup)
        : locator.npm.find(name, range, folder, lookup);
      const exports = typeof found === "string" ? locator.jsr.exports(name, found) : found;
      if (exports instanceof Problem) return [];
      const keys = exports instanceof Map ? [...exports.keys()] : exportNames(exports.manifest);
      return subpathCandidates(key.slice(0, -1), keys, path.join(folder, "deno.json"));
    });
  });
}

/** Returns the dependencies in the project's `package.json` files, with `devDependencies` last. */
export function dependencies({ config, sources }: Resolver): AutoImportCandidate[] {
  return ["dependencies", "peerDependencies", "optionalDependencies", "devDependencies"].flatMap((section) =>
    config.manifests.flatMap((file) =>
      Object.keys(asObject(readPackageJson(sources.disk.stat(file))?.[section]))
        .filter((name) => !name.startsWith("@types/"))
        .map((specifier) => ({ specifier, file, isSpeculative: section === "devDependencies" })),
    ),
  );
}

/** Returns all candidates, most likely first. `graph` is the project's graph before any candidate is added. */
export function autoImportCandidates(resolver: Resolver, graph: Graph): AutoImportCandidate[] {
  const declared = dependencies(resolver);
  const declaredSubpaths = declared.flatMap(({ specifier, file }) => {
    const installed = resolver.locator.npm.installed(specifier, path.dirname(file));
    return installed ? subpathCandidates(specifier, exportNames(installed.manifest), file) : [];
  });
  return [
    ...memberEntries(resolver.config),
    ...declared,
    ...mappedSubpaths(resolver),
    ...mainEntriesInUse(graph),
    ...declaredSubpaths,
  ];
}

/**
 * Returns the candidates that are safe to add to the checked program. A candidate is skipped if it would change the
 * meaning of the user's code, for example by adding a `lib` such as `dom`. It is also skipped if its imports would
 * exceed `LIMITS.autoImportModules`, since that many modules make each check much slower.
 */
export function safeToLoad<Candidate extends ResolvedImport & Pick<AutoImportCandidate, "isSpeculative">>(
  candidates: Candidate[],
  graph: Graph,
  resolvedImportsOf: (module: Module) => ResolvedImport[],
): Candidate[] {
  const added = new Set<string>();
  return candidates.filter(({ resolution: { target }, isSpeculative }) => {
    if (!target || !isScript(target.mediaType) || !(target.scan.isModule || graph.nodes.has(target.file))) return false;
    const fresh = new Map<string, Module>();
    const add = (module: Module | undefined) =>
      module && !graph.nodes.has(module.file) && !added.has(module.file) && fresh.set(module.file, module);
    add(target);
    for (const module of fresh.values()) {
      if (added.size + fresh.size > LIMITS.autoImportModules || (isSpeculative && declaresGlobals(module)))
        return false;
      for (const { import: found, resolution } of resolvedImportsOf(module)) {
        if (found.kind === "lib" && !/^es/i.test(found.specifier) && !graph.libs.has(found.specifier)) return false;
        add(resolution.target);
      }
    }
    for (const file of fresh.keys()) added.add(file);
    return true;
  });
}

function memberEntries({ members, npmMembers, root }: ProjectConfig): AutoImportCandidate[] {
  const file = path.join(root, "deno.json");
  const exported = [...members].flatMap(([name, { exports }]) => [...exports.keys()].map((key) => name + key.slice(1)));
  return [...exported, ...npmMembers.keys()].map((specifier) => ({ specifier, file }));
}

/**
 * Returns the main entry points of imported packages. A file that imports `npm:a@1/b` may need a type from `npm:a@1`.
 */
function mainEntriesInUse(graph: Graph): AutoImportCandidate[] {
  const candidates = new Map<string, AutoImportCandidate>();
  for (const { module, resolvedImports } of graph.nodes.values()) {
    for (const resolved of module.origin === "local" ? resolvedImports : []) {
      const specifier = /^(?:jsr|npm):\/?(?:@[^/]+\/)?[^/]+(?=\/.)/.exec(resolved.import.specifier)?.[0];
      if (specifier) candidates.set(specifier, { specifier, file: module.file, isSpeculative: true });
    }
  }
  return [...candidates.values()];
}

function subpathCandidates(name: string, keys: string[], file: string): AutoImportCandidate[] {
  return keys
    .filter((key) => key !== "." && !/\*|\/$|\.(json|css|wasm)$/.test(key))
    .slice(0, LIMITS.autoImportSubpaths)
    .map((key) => ({ specifier: name + key.slice(1), file, isSpeculative: true }));
}
