/**
 * Import maps as the HTML standard defines them, with two additions: an address may be a list of fallbacks,
 * and a `jsr:` or `npm:` package maps its subpaths too, as in `deno.json`.
 */
import { isObject, type JsonObject } from "../base/json.ts";
import { parseUrl, toUrl } from "../base/url.ts";

/**
 * The entries of `imports` or of one scope. The first match wins, so they are sorted with `a/b/` before `a/`. An entry
 * without addresses blocks its key: an import that matches it fails.
 */
export type SpecifierMap = { key: string; addresses: string[] }[];

export interface ImportMap {
  imports: SpecifierMap;
  scopes: { prefix: string; map: SpecifierMap }[];
}

export type Mapping = { kind: "mapped" | "url"; urls: URL[] } | { kind: "blocked"; key: string } | { kind: "bare" };

export type ReportProblem = (path: string[], message: string) => void;

export const EMPTY_IMPORT_MAP: ImportMap = { imports: [], scopes: [] };

/** The address of a module that a web server supplies, and whose file is unknown. Its import is valid but untyped. */
export const UNREADABLE_ADDRESS = "unreadable:/";

const PACKAGE = /^(jsr|npm):\/?/;
const SPECIAL_SCHEME = /^(https?|file|ftp|wss?):/;

export function parseImportMap(json: JsonObject, base: string, report: ReportProblem): ImportMap {
  const section = (value: unknown, path: string[]): JsonObject => {
    if (value !== undefined && !isObject(value)) report(path, `"${path.at(-1)}" must be an object.`);
    return isObject(value) ? value : {};
  };
  const specifierMap = (value: unknown, path: string[]) =>
    parseSpecifierMap(section(value, path), base, (key, message) => report([...path, ...key], message));
  const scopes = new Map<string, SpecifierMap>();
  for (const [scope, value] of Object.entries(section(json.scopes, ["scopes"]))) {
    const prefix = parseUrl(scope, base)?.href;
    if (prefix) scopes.set(prefix, specifierMap(value, ["scopes", scope]));
    else report(["scopes", scope], `The scope "${scope}" is not a URL or a path.`);
  }
  return merge([
    { imports: specifierMap(json.imports, ["imports"]), scopes: [...scopes].map(([prefix, map]) => ({ prefix, map })) },
  ]);
}

/** Merges import maps. If two maps have the same key, the earlier map wins. */
export function merge(maps: ImportMap[]): ImportMap {
  return {
    imports: maps.flatMap(({ imports }) => imports).sort((a, b) => descending(a.key, b.key)),
    scopes: maps.flatMap(({ scopes }) => scopes).sort((a, b) => descending(a.prefix, b.prefix)),
  };
}

/** Returns the maps that apply to a referrer, most specific first. */
export function mapsFor({ imports, scopes }: ImportMap, referrer: string): SpecifierMap[] {
  const applies = (prefix: string) => prefix === referrer || (prefix.endsWith("/") && referrer.startsWith(prefix));
  return [...scopes.flatMap(({ prefix, map }) => (applies(prefix) ? [map] : [])), imports];
}

export function applyImportMap(importMap: ImportMap, specifier: string, referrer: string): Mapping {
  const asUrl = parseUrlLike(specifier, referrer);
  const normalized = asUrl?.href ?? specifier;
  const takesPrefixes = !asUrl || SPECIAL_SCHEME.test(normalized);
  for (const map of mapsFor(importMap, referrer)) {
    for (const { key, addresses } of map) {
      if (key !== normalized && !(takesPrefixes && key.endsWith("/") && normalized.startsWith(key))) continue;
      const rest = normalized.slice(key.length);
      const urls = addresses.flatMap((address) => {
        const url = key === normalized ? toUrl(address) : parseUrl(rest, address);
        return url?.href.startsWith(address) ? [url] : [];
      });
      return urls.length ? { kind: "mapped", urls } : { kind: "blocked", key };
    }
  }
  return asUrl ? { kind: "url", urls: [asUrl] } : { kind: "bare" };
}

/**
 * Returns the bare specifiers that map to a URL for a referrer, shortest first. A more specific scope may map some of
 * these specifiers elsewhere, so the caller must check that the one it uses resolves to the URL.
 */
export function namesFor(importMap: ImportMap, url: string, referrer: string): string[] {
  const target = url.replace(PACKAGE, "$1:/");
  const names = mapsFor(importMap, referrer).flatMap((map) =>
    map.flatMap(({ key, addresses }) =>
      addresses.flatMap((address) => {
        const base = address.replace(PACKAGE, "$1:/");
        const matches = key.endsWith("/") ? target.startsWith(base) : target === base;
        return matches && !URL.canParse(key) ? [key + target.slice(base.length)] : [];
      }),
    ),
  );
  return names.sort((a, b) => a.length - b.length);
}

function parseSpecifierMap(json: JsonObject, base: string, report: ReportProblem): SpecifierMap {
  const map = new Map<string, string[]>();
  for (const [name, value] of Object.entries(json)) {
    if (!name) {
      report([name], "A name in an import map cannot be empty.");
      continue;
    }
    const addresses = [value].flat().flatMap((address: unknown) => {
      const href = typeof address === "string" ? parseUrlLike(address, base)?.href : undefined;
      if (!href) {
        if (address !== null)
          report([name], `"${name}" must map to a URL, or to a path that starts with "./", "../" or "/".`);
        return [];
      }
      if (!name.endsWith("/")) return [href];
      if (href.endsWith("/")) return [href.replace(PACKAGE, "$1:/")];
      report([name], `"${name}" ends with a slash, so its address must end with one too.`);
      return [];
    });
    map.set(parseUrlLike(name, base)?.href ?? name, addresses);
  }
  for (const [key, addresses] of [...map]) {
    if (key.endsWith("/") || map.has(`${key}/`) || !addresses.length) continue;
    if (!addresses.every((address) => PACKAGE.test(address))) continue;
    map.set(
      `${key}/`,
      addresses.map((address) => address.replace(PACKAGE, "$1:/").replace(/\/?$/, "/")),
    );
  }
  return [...map].map(([key, addresses]) => ({ key, addresses })).sort((a, b) => descending(a.key, b.key));
}

function parseUrlLike(specifier: string, base: string): URL | undefined {
  return parseUrl(specifier, /^\.{0,2}\//.test(specifier) ? base : undefined);
}

function descending(a: string, b: string): number {
  return a < b ? 1 : a > b ? -1 : 0;
}
