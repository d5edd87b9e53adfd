import path from "node:path";
import { urlOfPath } from "../files/paths.ts";
import { walk } from "../files/walk.ts";
import { scan } from "../graph/scan.ts";
import { asObject, type JsonObject } from "../json.ts";
import { isScript } from "../media-type.ts";
import { Problem } from "../problem.ts";
import { applyImportMap } from "../resolve/import-map.ts";
import { Locator } from "../resolve/locator.ts";
import type { Referrer } from "../resolve/resolution.ts";
import type { Sources } from "../sources.ts";
import { BROWSER_DEFAULTS, validOptions } from "./compiler-options.ts";
import { nearestDenoConfig } from "./deno-workspace.ts";
import { addImportMap } from "./import-map-file.ts";
import { inlineScriptFile, isPage, type Page, readPage } from "./page.ts";
import { BROWSER_LIB, optionsPart, plainScope, type Scope } from "./scope.ts";
import { tsconfigOf } from "./tsconfig.ts";

export function pageScope(sources: Sources, page: Page): Scope {
  const scope = { ...plainScope(sources.disk, page.file, "page", path.dirname(page.file)), configFile: page.file };
  for (const map of page.importMaps) {
    scope.problems.push(...map.syntaxProblems);
    addImportMap(sources, scope, map);
  }
  // A page without an import map may be a bundler's, whose scripts import packages by name.
  scope.usesNodeModules = scope.sloppyImports =
    !page.importMaps.length && sources.disk.isFile(path.join(scope.root, "package.json"));
  if (scope.usesNodeModules) scope.manifests.push(path.join(scope.root, "package.json"));
  const entries = localScripts(sources, scope, page);
  const options = configuredOptions(sources, entries[0] ?? inlineScriptFile(page.file, 0));
  return { ...scope, ...optionsPart({ ...BROWSER_DEFAULTS, ...options }), lib: BROWSER_LIB, entries };
}

/** A page says nothing of how to check its scripts, but a `jsconfig.json` or `deno.json` around them may. */
function configuredOptions({ disk }: Sources, script: string): JsonObject {
  const options =
    tsconfigOf(disk, script)?.options ?? nearestDenoConfig(disk, path.dirname(script))?.value.compilerOptions;
  // What is wrong in them is reported for the projects that they govern.
  return validOptions(asObject(options), () => {});
}

/** For each script below a folder, the page that loads it. A page with an import map has the first claim. */
export function pagesByScript(
  sources: Sources,
  folder: string,
  isWorkspace: boolean,
  scopeOf: (page: Page) => Scope,
): Map<string, Scope> {
  // Outside a workspace nothing says where the site ends, so only the folder and its parent are searched.
  const nearby = () => [folder, path.dirname(folder)].flatMap((each) => [...walk(sources.disk, each, () => false)]);
  const files = (isWorkspace ? [...walk(sources.disk, folder)] : nearby()).filter(isPage);
  const pages = files.flatMap((file) => readPage(sources.disk.stat(file)) ?? []);
  const rank = ({ importMaps, file }: Page) => (importMaps.length ? 0 : 2) + (/index\.html?$/.test(file) ? 0 : 1);
  const found = new Map<string, Scope>();
  for (const page of pages.sort((a, b) => rank(a) - rank(b))) {
    const scope = scopeOf(page);
    for (const script of scope.entries ?? []) if (!found.has(script)) found.set(script, scope);
  }
  return found;
}

/** The local scripts that a page loads, and those that they import. */
function localScripts(sources: Sources, scope: Scope, page: Page): string[] {
  const locator = new Locator(sources, scope);
  const found = new Set<string>();
  const inline = page.inlineModules.flatMap(({ text }) =>
    scan(text, "JavaScript").imports.map(({ specifier }) => specifier),
  );
  const queue: [Referrer, string[]][] = [
    [
      { url: urlOfPath(page.file), file: page.file, origin: "local", mediaType: "JavaScript" },
      [...page.sources.map(({ specifier }) => specifier), ...inline],
    ],
  ];
  for (const [referrer, specifiers] of queue) {
    for (const specifier of specifiers) {
      const mapping = applyImportMap(scope.importMap, specifier, referrer.url);
      if (!("urls" in mapping) || mapping.urls[0]?.protocol !== "file:") continue;
      const module = locator.locate(specifier, referrer, { purpose: "runtime", wants: [] });
      if (
        !module ||
        module instanceof Problem ||
        module.origin !== "local" ||
        !isScript(module.mediaType) ||
        found.has(module.file)
      )
        continue;
      found.add(module.file);
      queue.push([module, module.scan.imports.map((each) => each.specifier)]);
    }
  }
  return [...found];
}
