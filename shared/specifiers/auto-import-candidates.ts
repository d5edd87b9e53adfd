/** What auto-import offers before anything imports it, beyond the import map's own names. */
import path from "node:path";
import { asObject } from "../base/json.ts";
import { LIMITS } from "../base/limits.ts";
import { isScript } from "../base/media-type.ts";
import { Problem } from "../base/problem.ts";
import { readManifest } from "../config/package-json.ts";
import type { Scope } from "../config/project-config.ts";
import { pathOfUrl } from "../files/paths.ts";
import type { Graph, Link } from "../graph/graph.ts";
import type { Module } from "../modules/module.ts";
import { exportNames } from "../resolve/node.ts";
import type { Lookup } from "../resolve/resolution.ts";
import type { Resolver } from "../resolve/resolver.ts";
import { parsePackageSpecifier } from "../syntax/package-specifier.ts";

/** A specifier, with a file from which it resolves. */
export interface Offer {
  specifier: string;
  file: string;
  /** The project has not said that its code uses this, so it must not bring globals. */
  isDoubtful?: boolean;
}

/** The subpaths that the import map's `jsr:` and `npm:` packages export, as far as the cache knows them. */
export function mappedSubpaths({ scope, locator }: Resolver): Offer[] {
  const { imports, scopes } = scope.importMap;
  const lookup: Lookup = { purpose: "types", wants: [] };
  return [{ prefix: "", map: imports }, ...scopes].flatMap(({ prefix, map }) => {
    const folder = pathOfUrl(prefix) ?? scope.root;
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
      return subpathOffers(key.slice(0, -1), keys, path.join(folder, "deno.json"));
    });
  });
}

/** The dependencies in the project's `package.json` files. Those for development come last. */
export function dependencies({ scope, sources }: Resolver): Offer[] {
  return ["dependencies", "peerDependencies", "optionalDependencies", "devDependencies"].flatMap((section) =>
    scope.manifests.flatMap((file) =>
      Object.keys(asObject(readManifest(sources.disk.stat(file))?.[section]))
        .filter((name) => !name.startsWith("@types/"))
        .map((specifier) => ({ specifier, file, isDoubtful: section === "devDependencies" })),
    ),
  );
}

/** All that may be offered, what is likelier to be wanted first. `graph` is the project as its own imports make it. */
export function possibleOffers(resolver: Resolver, graph: Graph): Offer[] {
  const declared = dependencies(resolver);
  const declaredSubpaths = declared.flatMap(({ specifier, file }) => {
    const installed = resolver.locator.npm.installed(specifier, path.dirname(file));
    return installed ? subpathOffers(specifier, exportNames(installed.manifest), file) : [];
  });
  return [
    ...memberEntries(resolver.scope),
    ...declared,
    ...mappedSubpaths(resolver),
    ...mainEntriesInUse(graph),
    ...declaredSubpaths,
  ];
}

/**
 * Offered modules join the program that is checked, so one is left out if it would change what the user's code
 * means, or make each check much slower.
 */
export function harmless<Offered extends Link & Pick<Offer, "isDoubtful">>(
  offers: Offered[],
  graph: Graph,
  linksOf: (module: Module) => Link[],
): Offered[] {
  const added = new Set<string>();
  return offers.filter(({ resolution: { target }, isDoubtful }) => {
    if (!target || !isScript(target.mediaType) || !(target.scan.isModule || graph.nodes.has(target.file))) return false;
    const fresh = new Map<string, Module>();
    const add = (module: Module | undefined) =>
      module && !graph.nodes.has(module.file) && !added.has(module.file) && fresh.set(module.file, module);
    add(target);
    for (const module of fresh.values()) {
      if (added.size + fresh.size > LIMITS.offeredModules || (isDoubtful && declaresGlobals(module))) return false;
      for (const { import: found, resolution } of linksOf(module)) {
        if (found.kind === "lib" && !/^es/i.test(found.specifier) && !graph.libs.has(found.specifier)) return false;
        add(resolution.target);
      }
    }
    for (const file of fresh.keys()) added.add(file);
    return true;
  });
}

function memberEntries({ members, npmMembers, root }: Scope): Offer[] {
  const file = path.join(root, "deno.json");
  const exported = [...members].flatMap(([name, { exports }]) => [...exports.keys()].map((key) => name + key.slice(1)));
  return [...exported, ...npmMembers.keys()].map((specifier) => ({ specifier, file }));
}

/** A file that imports `npm:a@1/b` may have to name a type that only `npm:a@1` exports. */
function mainEntriesInUse(graph: Graph): Offer[] {
  const offers = new Map<string, Offer>();
  for (const { module, links } of graph.nodes.values()) {
    for (const link of module.origin === "local" ? links : []) {
      const specifier = /^(?:jsr|npm):\/?(?:@[^/]+\/)?[^/]+(?=\/.)/.exec(link.import.specifier)?.[0];
      if (specifier) offers.set(specifier, { specifier, file: module.file, isDoubtful: true });
    }
  }
  return [...offers.values()];
}

function subpathOffers(name: string, keys: string[], file: string): Offer[] {
  return keys
    .filter((key) => key !== "." && !/\*|\/$|\.(json|css|wasm)$/.test(key))
    .slice(0, LIMITS.offeredSubpaths)
    .map((key) => ({ specifier: name + key.slice(1), file, isDoubtful: true }));
}

function declaresGlobals({ scan, text, mediaType }: Module): boolean {
  return isScript(mediaType) && (!scan.isModule || /^\s*declare\s+global\b/m.test(text));
}
