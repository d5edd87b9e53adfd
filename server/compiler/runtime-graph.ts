import path from "node:path";
import type { JsonObject } from "../../shared/base/json.ts";
import { describeError, Problem } from "../../shared/base/problem.ts";
import type { Downloader } from "../../shared/download/downloader.ts";
import { ancestors } from "../../shared/files/paths.ts";
import { graphLimit } from "../../shared/graph/graph.ts";
import type { Module } from "../../shared/modules/module.ts";
import { pendingDownloadsOf } from "../../shared/resolve/resolution.ts";
import { notAModule, type Resolver } from "../../shared/resolve/resolver.ts";
import type { Import } from "../../shared/syntax/import.ts";
import { scan } from "../../shared/syntax/scan.ts";
import { isValueAttribute, type Runnable, runnableOf } from "./built-in.ts";
import type { OutputCache } from "./output-cache.ts";

/** A module compiled to runnable code. A file that is also imported as text or bytes has a separate unit for each. */
export interface Unit extends Runnable {
  module: Module;
  attribute?: string;
  /** The imports that remain in `code`, which excludes those that were used only for types. */
  imports: { found: Import; unit?: Unit; builtin?: string; problem?: Problem }[];
}

/** Thrown when the root module of a build cannot be loaded, so that there is no file to report diagnostics on. */
export class RootError extends Error {}

/**
 * Compiles a module and everything that its output imports, downloading modules as needed. The root is the first unit.
 * A `require` that an ES module gets from `createRequire` is followed only with `followsCreateRequire`, because no
 * bundler can inline it.
 */
export async function runtimeGraph(
  root: Module,
  resolver: Resolver,
  downloader: Downloader,
  options: JsonObject,
  cache: OutputCache,
  { followsCreateRequire = false } = {},
): Promise<Unit[]> {
  const packageTypeOf = (file: string) =>
    [...ancestors(path.dirname(file))].map((folder) => resolver.locator.npm.at(folder)).find(Boolean)?.manifest.type;
  const since = performance.now() - 60_000;
  const units = new Map<string, Unit>();
  let next: Unit[] = [];
  const unitOf = (module: Module, given: string | undefined, depth: number): Unit | Problem => {
    const attribute = isValueAttribute(given) ? given : undefined;
    const key = `${attribute} ${module.file}`;
    const known = units.get(key) ?? graphLimit(units.size, depth);
    if (known) return known;
    const runnable = compileOrExplain(module, () => runnableOf(module, attribute, { options, cache, packageTypeOf }));
    if (runnable instanceof Problem) return runnable;
    const unit = { ...runnable, module, attribute, imports: [] };
    units.set(key, unit);
    next.push(unit);
    return unit;
  };
  const first = unitOf(root, undefined, 0);
  if (first instanceof Problem) throw new RootError(first.message);
  for (let depth = 1; next.length; depth++) {
    const level = next.flatMap((unit) => importsOf(unit, followsCreateRequire).map((found) => ({ unit, found })));
    next = [];
    const resolutions = await Promise.all(
      level.map(({ unit, found }) =>
        downloader.resolveWithDownloads(
          () => resolver.resolve(found, unit.module, "runtime"),
          pendingDownloadsOf,
          since,
        ),
      ),
    );
    for (const [index, { unit, found }] of level.entries()) {
      const { target, builtin, problem } = resolutions[index]!;
      const imported = target && unitOf(target, found.attribute, depth);
      unit.imports.push(
        imported instanceof Problem ? { found, problem: imported } : { found, unit: imported, builtin, problem },
      );
    }
  }
  return [...units.values()];
}

function importsOf({ code, extension, attribute, module }: Unit, followsCreateRequire: boolean): Import[] {
  if (extension === ".json" || attribute) return [];
  const { imports, isModule } = scan(code, "JavaScript");
  const hasRequire = extension === ".cjs" || !isModule || (followsCreateRequire && code.includes("createRequire"));
  const attributed = module.scan.imports.filter((found) => found.attribute && !found.typeOnly);
  return imports.flatMap((found) => {
    if (found.kind !== "require") return found.kind === "static" || found.kind === "dynamic" ? [found] : [];
    // An import that TypeScript turned into `require` has lost its attribute, so take that from the original import.
    const index = attributed.findIndex(({ specifier }) => specifier === found.specifier);
    return hasRequire ? [index < 0 ? found : { ...found, attribute: attributed.splice(index, 1)[0]!.attribute }] : [];
  });
}

function compileOrExplain(module: Module, compile: () => Runnable | undefined): Runnable | Problem {
  try {
    return compile() ?? notAModule(module);
  } catch (error) {
    const language = module.mediaType === "Wasm" ? "WebAssembly" : module.mediaType === "Json" ? "JSON" : undefined;
    if (!language) throw error;
    return new Problem("unsupported-media-type", `${module.url} is not valid ${language}: ${describeError(error)}`);
  }
}
