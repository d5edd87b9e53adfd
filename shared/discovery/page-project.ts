import path from "node:path";
import { asObject, type JsonObject } from "../base/json.ts";
import { isHttp } from "../base/url.ts";
import { BROWSER_DEFAULTS, validOptions } from "../config/compiler-options.ts";
import { nearestDenoConfig } from "../config/deno-workspace.ts";
import { BROWSER_LIB, configFromOptions, defaultProjectConfig, type ProjectConfig } from "../config/project-config.ts";
import { tsconfigOf } from "../config/tsconfig.ts";
import { urlOfPath } from "../files/paths.ts";
import { filesNamed, walk } from "../files/walk.ts";
import { assetOf, pageWithImportMap, sourcesOf } from "../pages/assets.ts";
import { inlineScriptFile, isPage, type Page, pageAt } from "../pages/page.ts";
import { hasPlaceholder, overlaps } from "../pages/template.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import { merge, UNREADABLE_ADDRESS } from "../syntax/import-map.ts";
import type { JsonFile } from "../syntax/json-file.ts";
import { scan } from "../syntax/scan.ts";
import { addImportMap } from "./import-map-file.ts";
import { localScripts } from "./local-scripts.ts";

const PAGES = filesNamed(isPage);

/** Builds the config of the project that consists of a page's inline scripts and the local scripts that it loads. */
export function pageProjectConfig(sources: ModuleSources, page: Page): ProjectConfig {
  const { disk } = sources;
  const config = { ...defaultProjectConfig(disk, page.file, "page", path.dirname(page.file)), configFile: page.file };
  const pageWithMap = page.isTemplate ? pageWithImportMap(disk, page) : page;
  // A template without an import map may be included in a page that has one, so its bare specifiers may be valid.
  config.hasIncompleteImportMap = !pageWithMap;
  config.hasServedUrls = page.isTemplate;
  for (const map of pageWithMap?.importMaps ?? []) addPageMap(sources, config, pageWithMap!, map);
  addAssetImports(sources, config, page);
  // A page without an import map may be built by a bundler, in which case its scripts import packages by name.
  config.usesNodeModules = config.sloppyImports =
    !config.importMapFiles.length && disk.isFile(path.join(config.root, "package.json"));
  if (config.usesNodeModules) config.manifests.push(path.join(config.root, "package.json"));
  const specifiers = [
    ...sourcesOf(disk, page),
    ...page.inlineModules.flatMap(({ text }) =>
      scan(text, "JavaScript").imports.map(
        ({ specifier }) => (hasPlaceholder(specifier) && assetOf(disk, page.file, specifier)) || specifier,
      ),
    ),
  ];
  const referrer = { url: urlOfPath(page.file), file: page.file, origin: "local", mediaType: "JavaScript" } as const;
  const entries = localScripts(sources, config, referrer, specifiers);
  return { ...config, ...browserOptions(sources, entries[0] ?? inlineScriptFile(page.file, 0)), entries };
}

/** Builds the config for a site's scripts when their pages are unknown. `script` is any one of those scripts. */
export function browserProjectConfig(sources: ModuleSources, key: string, root: string, script: string): ProjectConfig {
  return { ...defaultProjectConfig(sources.disk, key, "page", root), ...browserOptions(sources, script) };
}

function browserOptions(sources: ModuleSources, script: string): ReturnType<typeof configFromOptions> {
  return { ...configFromOptions({ ...BROWSER_DEFAULTS, ...configuredOptions(sources, script) }), lib: BROWSER_LIB };
}

/** Maps each specifier such as `{% static "cart.js" %}` to its file, in a scope for the inline script that uses it. */
function addAssetImports({ disk }: ModuleSources, config: ProjectConfig, page: Page): void {
  const scopes = page.inlineModules.map(({ text }, index) => ({
    prefix: urlOfPath(inlineScriptFile(page.file, index)),
    map: scan(text, "JavaScript").imports.flatMap(({ specifier }) => {
      const address = hasPlaceholder(specifier) ? assetOf(disk, page.file, specifier) : undefined;
      return address ? [{ key: specifier, addresses: [address] }] : [];
    }),
  }));
  config.importMap = merge([config.importMap, { imports: [], scopes: scopes.filter(({ map }) => map.length) }]);
}

function addPageMap(sources: ModuleSources, config: ProjectConfig, page: Page, map: JsonFile): void {
  const placeholders = page.placeholders.filter((each) =>
    overlaps(each, { start: map.offset, end: map.offset + map.text.length }),
  );
  if (!placeholders.some(({ kind }) => kind !== "text")) config.problems.push(...map.syntaxProblems);
  if (!page.isTemplate) return addImportMap(sources, config, map);
  const unread = new Set(placeholders);
  const addressOf = (keys: string[], address: unknown) => {
    const inside = placeholders.filter((each) => overlaps(each, map.spanOf(keys)));
    if (typeof address !== "string" || (!inside.length && URL.canParse(address))) return address;
    for (const each of inside) unread.delete(each);
    const found = isHttp(address) ? undefined : assetOf(sources.disk, page.file, address);
    return found && keys.at(-1)!.endsWith("/") === found.endsWith("/") ? found : UNREADABLE_ADDRESS;
  };
  const revised = (section: unknown, keys: string[]) =>
    Object.fromEntries(
      Object.entries(asObject(section)).map(([name, address]) => [name, addressOf([...keys, name], address)]),
    );
  addImportMap(sources, config, map, undefined, ({ imports, scopes }) => ({
    imports: revised(imports, ["imports"]),
    scopes: Object.fromEntries(
      Object.entries(asObject(scopes)).map(([prefix, each]) => [prefix, revised(each, ["scopes", prefix])]),
    ),
  }));
  config.hasIncompleteImportMap ||= unread.size > 0;
}

/** A page has no compiler options, so they come from a tsconfig, `jsconfig.json` or `deno.json` above the script. */
function configuredOptions({ disk }: ModuleSources, script: string): JsonObject {
  const options =
    tsconfigOf(disk, script)?.options ?? nearestDenoConfig(disk, path.dirname(script))?.value.compilerOptions;
  // Drop invalid options silently. Those in a `deno.json` are reported by its own project, and those in a tsconfig or
  // `jsconfig.json` are not reported at all.
  return validOptions(asObject(options), () => {});
}

/**
 * Maps each script to the config of a page that loads it. Pages with an import map take precedence. The search for
 * pages covers `folder` and the subfolders that `enter` accepts. If `enter` is undefined, it covers only `folder` and
 * its parent.
 */
export function pagesByScript(
  sources: ModuleSources,
  folder: string,
  enter: ((folder: string) => boolean) | undefined,
  configOf: (page: Page) => ProjectConfig,
): Map<string, ProjectConfig> {
  // `enter` is undefined outside the workspace, where the extent of the site is unknown.
  const starts = enter ? [folder] : [folder, path.dirname(folder)];
  const files = starts.flatMap((start) => [
    ...walk(sources.disk, start, { enter: enter ?? (() => false), wanted: PAGES }),
  ]);
  const pages = files.flatMap((file) => pageAt(sources.disk, file) ?? []);
  const rank = ({ importMaps, file }: Page) => (importMaps.length ? 0 : 2) + (/index\.html?$/.test(file) ? 0 : 1);
  const found = new Map<string, ProjectConfig>();
  for (const page of pages.sort((a, b) => rank(a) - rank(b))) {
    const config = configOf(page);
    for (const script of config.entries ?? []) if (!found.has(script)) found.set(script, config);
  }
  return found;
}
