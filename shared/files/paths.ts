import path from "node:path";
import { joinUrl, type ModuleUrl, parseUrl } from "../base/url.ts";

/** The path functions of an operating system. They are a parameter so that Windows' rules can be tested anywhere. */
export type PathRules = typeof path.posix;

/**
 * Normalizes a path, so that paths from different editors can be compared. On Windows, editors differ in whether drive
 * letters and UNC server names are upper or lower case, and in whether they add the `\\?\` prefix.
 */
export function canonicalPath(file: string, rules: PathRules = path): string {
  const normal = rules.resolve(file);
  if (rules.sep === "/") return normal;
  return normal
    .replace(/^\\\\\?\\(?=[a-z]:)|(?<=^\\\\)\?\\UNC\\/i, "")
    .replace(/^[a-z]:/, (drive) => drive.toUpperCase())
    .replace(/^\\\\[^\\]+/, (server) => server.toLowerCase());
}

/** Returns the path of a `file:` URL, or undefined if the URL is not a valid path on this system. */
export function pathOfUrl(href: string, rules: PathRules = path): string | undefined {
  const url = parseUrl(href);
  if (url?.protocol !== "file:" || /%(2f|00)/i.test(url.pathname)) return undefined;
  const decoded = percentDecode(url.pathname);
  if (rules.sep === "/") return url.host ? undefined : canonicalPath(decoded, rules);
  if (url.host) return canonicalPath(`//${percentDecode(url.host)}${decoded}`, rules);
  // Neovim writes a UNC path with an empty host and two slashes.
  return /^\/([a-z]:|\/)/i.test(decoded) ? canonicalPath(decoded.replace(/^\/([a-z]:)/i, "$1/"), rules) : undefined;
}

export function urlOfPath(file: string, rules: PathRules = path): ModuleUrl {
  const escaped = slashed(file, rules).replace(/[%#?\\\0- ]/g, encodeURIComponent);
  return joinUrl("file:///", escaped.startsWith("//") ? `file:${escaped}` : `file:///${escaped.replace(/^\//, "")}`);
}

export function urlOfFolder(folder: string): ModuleUrl {
  return urlOfPath(path.join(folder, path.sep));
}

export function slashed(file: string, rules: PathRules = path): string {
  return rules.sep === "/" ? file : file.replaceAll("\\", "/");
}

/** Whether `file` is `folder` or is below it. Both paths must be canonical. */
export function isInside(folder: string, file: string, rules: PathRules = path): boolean {
  const [outer, inner] = rules.sep === "/" ? [folder, file] : [folder.toLowerCase(), file.toLowerCase()];
  return inner === outer || inner.startsWith(outer.endsWith(rules.sep) ? outer : outer + rules.sep);
}

/** Yields the folder itself, and then each parent up to the root. */
export function* ancestors(folder: string): Generator<string> {
  for (let previous = ""; folder !== previous; previous = folder, folder = path.dirname(folder)) yield folder;
}

export function relativeSpecifier(fromFile: string, toFile: string, rules: PathRules = path): string {
  const relative = rules.relative(rules.dirname(fromFile), toFile);
  if (rules.isAbsolute(relative)) return urlOfPath(toFile, rules);
  const escaped = slashed(relative, rules).replace(/[%#?]/g, encodeURIComponent);
  return escaped.startsWith("../") ? escaped : `./${escaped}`;
}

/** Unlike `decodeURIComponent`, this leaves a stray `%` unchanged instead of throwing. */
export function percentDecode(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}
