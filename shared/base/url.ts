import { hash } from "node:crypto";

declare const brand: unique symbol;

/** A normalized absolute URL without a fragment or credentials. It identifies a module. */
export type ModuleUrl = string & { readonly [brand]: true };

const CARET = "%5ecaret%5e";

/** Parses text that is known to be a valid URL. Use `parseUrl` for any other text. */
export function toUrl(text: string, base?: string): URL {
  return withCarets(new URL(text, base), text, base);
}

/**
 * Leaves `^` in the path unescaped. Newer versions of Node escape it and Deno does not, so a URL such as
 * `https://esm.sh/preact@^10` would otherwise hash to a different cache file than in Deno.
 */
function withCarets(url: URL, text: string, base: string | undefined): URL {
  if (!text.includes("^") && !base?.includes("^")) return url;
  const masked = new URL(text.replaceAll("^", CARET), base?.replaceAll("^", CARET));
  const unmasked = (part: string) => ({ value: part.replaceAll(CARET, "^") });
  return Object.defineProperties(url, { href: unmasked(masked.href), pathname: unmasked(masked.pathname) });
}

export function parseUrl(text: string, base?: string): URL | undefined {
  const url = URL.parse(text, base);
  return url ? withCarets(url, text, base) : undefined;
}

export function moduleUrl(url: URL): ModuleUrl {
  const href = url.href.replace(/#.*/s, "");
  return (url.username || url.password ? href.replace(/\/\/[^/]*@/, "//") : href) as ModuleUrl;
}

export function parseModuleUrl(text: string, base?: string): ModuleUrl | undefined {
  const url = parseUrl(text, base);
  return url && moduleUrl(url);
}

/**
 * Resolves a reference against a base URL. It throws if the result is invalid, so use it only for URLs that we build.
 */
export function joinUrl(base: string, reference: string): ModuleUrl {
  return moduleUrl(toUrl(reference, base));
}

export function isHttp(url: string): boolean {
  return /^https?:/i.test(url);
}

/** Whether a specifier is an `http:`, `https:`, `jsr:`, `npm:` or `data:` URL, none of which TypeScript can resolve. */
export function isRemoteSpecifier(specifier: string): boolean {
  return /^(https?|jsr|npm|data):/i.test(specifier);
}

export function isRelativeSpecifier(specifier: string): boolean {
  return /^\.\.?(\/|$)/.test(specifier);
}

/**
 * Returns the query with its `?`. Unlike `URL.search`, this keeps the `?` of an empty query, because Deno's cache
 * stores `a.ts?` and `a.ts` under different hashes.
 */
export function queryOf(url: ModuleUrl): string {
  const start = url.indexOf("?");
  return start < 0 ? "" : url.slice(start);
}

const secretsInPaths = new Set<string>();

/** Registers a token for `withoutCredentials` to hide. Some registries take their token in the URL's path. */
export function hideInUrls(secret: string): void {
  secretsInPaths.add(secret);
}

/** Removes `user:password@` from every HTTP(S) URL in a text, and masks the tokens that were passed to `hideInUrls`. */
export function withoutCredentials(text: string): string {
  for (const secret of secretsInPaths) text = text.replaceAll(secret, "***");
  return text.includes("@") ? text.replace(/\b(https?:\/\/)[^\s/?#"`]*@/gi, "$1") : text;
}

export function sha256(content: string | Uint8Array): string {
  return hash("sha256", content);
}
