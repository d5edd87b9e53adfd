import path from "node:path";
import { asObject, type JsonObject } from "../base/json.ts";
import { printable, Problem } from "../base/problem.ts";
import { parseModuleUrl } from "../base/url.ts";
import type { Claim } from "../config/platform.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import { decodeText } from "../files/decode.ts";
import { urlOfFolder, urlOfPath } from "../files/paths.ts";
import { Remote } from "../resolve/remote.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import { merge, parseImportMap } from "../syntax/import-map.ts";
import { JsonFile } from "../syntax/json-file.ts";
import { parsePackageSpecifier } from "../syntax/package-specifier.ts";

/** A local import map, or the URL of a remote import map. */
export type ImportMapSource = JsonFile | string;

/**
 * Adds an import map to a project config. With `folder`, the map applies only to the files in that folder, as a
 * workspace member's map does. `revise` may rewrite the map's JSON before it is parsed.
 */
export function addImportMap(
  sources: ModuleSources,
  config: ProjectConfig,
  source: ImportMapSource,
  folder?: string,
  revise = (map: JsonObject): JsonObject => withCatalogs(map, config.catalogs),
): void {
  const read =
    typeof source === "string" ? readRemote(sources, config, source) : { json: source, base: urlOfPath(source.file) };
  if (!read) return;
  const { json, base } = read;
  const isLocal = json === source;
  const value = revise(json.value);
  // The user cannot fix a remote map, so an invalid entry in it is reported only where it is imported.
  const map = parseImportMap(
    value,
    base,
    (jsonPath, message) => isLocal && config.problems.push(json.problem(jsonPath, message)),
  );
  const own =
    folder === undefined
      ? map
      : { imports: [], scopes: [...map.scopes, { prefix: urlOfFolder(folder), map: map.imports }] };
  config.importMap = merge([config.importMap, own]);
  if (isLocal) config.importMapFiles.push(json);
  for (const [specifier, address] of Object.entries(asObject(value.imports))) {
    if (isLocal && `${specifier}${typeof address === "string" ? address : ""}`.includes("\ufffd"))
      config.problems.push(
        json.problem(["imports", specifier], "This entry is not valid UTF-8. Save the file as UTF-8."),
      );
    if (specifier && !specifier.endsWith("/") && address)
      config.mapped.push({ specifier, ...json.spanOf(["imports", specifier]) });
    const wanted =
      typeof address === "string" && address.startsWith("npm:") ? parsePackageSpecifier(address.slice(4)) : undefined;
    if (wanted && !config.npmRanges.has(wanted.name)) config.npmRanges.set(wanted.name, wanted.range);
  }
}

/**
 * Sets an import map that was derived from a file in another format, such as Rails' `importmap.rb`. Quick fixes never
 * edit that file.
 */
export function addAddresses(
  config: ProjectConfig,
  { file, addresses, isComplete }: NonNullable<Claim["imports"]>,
): void {
  const report = (_: string[], message: string) =>
    config.problems.push({ file, start: 0, end: 0, severity: "warning", message: printable(message) });
  config.configFile = file;
  config.importMap = parseImportMap({ imports: addresses }, urlOfPath(file), report);
  config.mapped = Object.keys(addresses).map((specifier) => ({ specifier, file, start: 0, end: 0 }));
  config.hasServedUrls = true;
  config.hasIncompleteImportMap = !isComplete;
}

function readRemote(
  sources: ModuleSources,
  config: ProjectConfig,
  href: string,
): { json: JsonFile; base: string } | undefined {
  config.importMapUrl ??= href;
  const url = parseModuleUrl(href);
  const entry = url
    ? new Remote(sources, config).entry(url)
    : new Problem("invalid-specifier", `"${href}" is not a URL.`);
  if (entry instanceof Problem) {
    config.missingImportMap = new Problem(entry.code, `The import map is not loaded. ${entry.message}`, entry.remedy);
    return undefined;
  }
  // Treat the map as a file in the project's root, which is then the referrer when its keys are resolved.
  const json = new JsonFile(decodeText(entry.body), path.join(config.root, "remote import map"));
  if (json.syntaxProblems.length)
    config.missingImportMap = new Problem("unsupported-media-type", `The import map ${href} is not valid JSON.`);
  return { json, base: entry.url };
}

/**
 * Replaces each address `catalog:` or `catalog:name` with the catalog's range: `"zod": "catalog:"` may become `"zod":
 * "npm:zod@^3"`.
 */
function withCatalogs(map: JsonObject, catalogs: ProjectConfig["catalogs"]): JsonObject {
  if (!catalogs.size || !map.imports) return map;
  const entries = Object.entries(asObject(map.imports)).map(([key, address]) => {
    const catalog = typeof address === "string" ? /^catalog:(.*)$/.exec(address)?.[1] : undefined;
    const name = key.replace(/\/$/, "");
    const range = catalog === undefined ? undefined : catalogs.get(`${catalog || "default"} ${name}`);
    if (range === undefined) return [key, address];
    return [key, (/^(npm|jsr):/.test(range) ? range : `npm:${name}@${range}`) + key.slice(name.length)];
  });
  return { ...map, imports: Object.fromEntries(entries) };
}
