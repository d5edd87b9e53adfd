/**
 * Chooses how a specifier for a script ends. That depends on the project's module resolution and its existing style.
 */
import { isJavaScript, isScript, mediaTypeOfName } from "../base/media-type.ts";
import { isRelativeSpecifier } from "../base/url.ts";
import { isEsModule } from "../config/module-format.ts";
import type { ResolvedImport } from "../graph/graph.ts";
import type { Referrer } from "../resolve/resolution.ts";
import type { Resolver } from "../resolve/resolver.ts";

/** For the file `a/index.ts`, these endings give `a/index.ts`, `a/index.js`, `a/index` and `a`. */
export type Ending = "exact" | "js" | "index" | "none";

const LONGEST_LAST: Ending[] = ["none", "index", "js", "exact"];

/** Returns the ending with which a specifier refers to its file. */
export function endingOf(specifier: string, file: string, { config }: Resolver): Ending {
  const written = mediaTypeOfName(specifier);
  if (!isScript(written) && isScript(mediaTypeOfName(file))) return /(^|\/)index$/.test(specifier) ? "index" : "none";
  // In a Node project, `a.js` has the ending "js" even if the file is JavaScript. That specifier still works after the
  // file is renamed to `a.ts`, whereas the ending "exact" would rewrite it.
  return isJavaScript(written) && (config.kind === "node" || !isJavaScript(mediaTypeOfName(file))) ? "js" : "exact";
}

/** Returns the ending that most of these imports use, or undefined if none of them is a path to a script. */
export function usualEnding(resolvedImports: ResolvedImport[], resolver: Resolver): Ending | undefined {
  const wildcards = Object.keys(resolver.config.paths?.patterns ?? {}).filter((key) => /.\*$/.test(key));
  const isPath = (specifier: string) =>
    isRelativeSpecifier(specifier) || wildcards.some((key) => specifier.startsWith(key.slice(0, -1)));
  const counts = new Map<Ending, number>();
  for (const { import: found, resolution } of resolvedImports) {
    const { code } = resolution;
    if (found.kind !== "static" || !code || !isScript(code.mediaType) || !isPath(found.specifier)) continue;
    const ending = endingOf(found.specifier, code.file, resolver);
    const counted = ending === "index" ? "none" : ending;
    counts.set(counted, (counts.get(counted) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

/** Returns the preferred ending if the project's module resolution allows it, or else an ending that is allowed. */
export function allowedEnding(preferred: Ending | undefined, referrer: Referrer, resolver: Resolver): Ending {
  const { kind, sloppyImports, tsc } = resolver.config;
  if (!sloppyImports) return "exact";
  if (kind !== "node") return preferred ?? "exact";
  if (preferred === "exact" || preferred === "js") return preferred;
  if (tsc?.resolvesAsNode && isEsModule(referrer.file, resolver.sources.disk)) return "js";
  return preferred ?? (isJavaScript(referrer.mediaType) ? "js" : "none");
}

/** Returns a path with the given ending and then with each longer ending, in case a shorter one resolves elsewhere. */
export function spellings(fullPath: string, ending: Ending): string[] {
  return [...new Set(LONGEST_LAST.slice(LONGEST_LAST.indexOf(ending)).map((each) => withEnding(fullPath, each)))];
}

export function withEnding(fullPath: string, ending: Ending): string {
  if (ending === "exact") return fullPath;
  const compiled = fullPath.replace(/(?:\.d)?\.([mc]?)tsx?$/, ".$1js");
  if (ending === "js") return compiled;
  const bare = compiled.replace(/\.jsx?$/, "");
  return ending === "none" ? bare.replace(/\/index$/, "") : bare;
}
