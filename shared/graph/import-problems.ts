import { isJavaScript } from "../media-type.ts";
import { Problem } from "../problem.ts";
import type { Graph, Link } from "./graph.ts";
import type { Module } from "./module.ts";
import type { Import } from "./scan.ts";

/**
 * TypeScript's complaints about finding a module, a reference or a library, and about the extension in a specifier.
 * On an import that we resolve, they are either wrong or said better by us.
 */
const REPLACED_CODES = new Set([
  1543, 2306, 2307, 2580, 2591, 2664, 2688, 2726, 2727, 2732, 2792, 2834, 2835, 2846, 2876, 2877, 2882, 5097, 6053,
  6054, 6137, 6142, 6231, 6263, 6504, 7016, 7042,
]);
const AMBIENT_CODES = [
  "unmapped-specifier",
  "no-local",
  "unsupported-media-type",
  "invalid-specifier",
  "no-cache",
  "not-allowed",
];

export interface Report {
  problem?: Problem;
  /** Whether TypeScript's own "cannot find module" is dropped here. */
  replacesTypeScript: boolean;
}

export function isReplacedCode(code: number): boolean {
  return REPLACED_CODES.has(code);
}

/** What to tell the user about one of their imports: its own problem, or else one further down. */
export function reportOf({ import: found, resolution }: Link, importer: Module, graph: Graph): Report {
  const { problem, target } = resolution;
  if (problem && AMBIENT_CODES.includes(problem.code) && graph.declares(found.specifier))
    return { replacesTypeScript: true };
  // In JavaScript, `require` may be anybody's function.
  if (found.kind === "require" && isJavaScript(importer.mediaType)) return { replacesTypeScript: !problem };
  if (problem && found.specifier.includes("\ufffd")) {
    const message = `"${found.specifier}" is not valid UTF-8. Save the file as UTF-8.`;
    return { problem: new Problem("invalid-specifier", message), replacesTypeScript: true };
  }
  const nested = !problem && target && graph.problemBelow(target.file);
  if (!nested) return { problem, replacesTypeScript: true };
  const { code, message, remedy } = nested.problem;
  const place = nested.importer.origin === "package" ? nested.importer.file : nested.importer.url;
  const inner = new Problem(code, `${message} It is imported by ${place}.`, {
    need: remedy.need,
    allowHost: remedy.allowHost,
  });
  return { problem: found.typeOnly ? inner.asMissingTypes() : inner, replacesTypeScript: true };
}

/** An import's specifier with its quotes. The JSX runtime has none. */
export function outerSpan({ kind, start, end }: Import): { start: number; end: number } {
  return kind === "jsx" ? { start, end } : { start: start - 1, end: end + 1 };
}
