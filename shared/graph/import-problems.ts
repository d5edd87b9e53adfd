/** Decides which problems of an import are shown to the user, and which of TypeScript's own errors they replace. */
import { isDeclaration, isJavaScript } from "../base/media-type.ts";
import { Problem } from "../base/problem.ts";
import { isRemoteSpecifier } from "../base/url.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import type { Module } from "../modules/module.ts";
import { suppressionOf } from "../modules/suppressions.ts";
import type { Import } from "../syntax/import.ts";
import { bindingsOf } from "../syntax/scan-statement.ts";
import type { Graph, ResolvedImport } from "./graph.ts";

/**
 * TypeScript's errors about finding a module, a reference or a library, and about a specifier's extension. On an import
 * that urlsense resolves, they are either wrong or less precise than urlsense's own message.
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

export interface ImportReport {
  problem?: Problem;
  /** Whether TypeScript's own errors on this import, such as "Cannot find module", are dropped. */
  replacesTypeScript: boolean;
  /** The offset of the `@ts-ignore` or `@ts-expect-error` comment that suppresses the problem, if there is one. */
  directive?: number;
}

export const UNUSED_EXPECT_ERROR = 2578;
/** TypeScript's error for a JSON import without its attribute. Under `nodenext` it is correct, and is not replaced. */
const NEEDS_ATTRIBUTE = 1543;

export function isReplacedCode(code: number, config?: ProjectConfig): boolean {
  return REPLACED_CODES.has(code) && !(code === NEEDS_ATTRIBUTE && config?.tsc?.resolvesAsNode);
}

/** Returns what to report on an import in the user's code: its own problem, or else a problem in its dependencies. */
export function reportOf(resolved: ResolvedImport, importer: Module, graph: Graph): ImportReport {
  const report = unsuppressed(resolved, importer, graph);
  const directive = report.problem && suppressionOf(resolved.import, importer);
  return directive === undefined ? report : { replacesTypeScript: true, directive };
}

/**
 * Gives a problem the severity that Deno or `tsc` would give it. Returns undefined if they would ignore it, or a
 * warning for a dynamic import that fails only if it runs. `isEntry` is false for a file that is checked only because
 * another file imports it.
 */
export function adjustSeverity(
  problem: Problem,
  found: Import,
  importer: Module,
  config: ProjectConfig,
  isEntry: boolean,
): Problem | undefined {
  const { tsc, compilerOptions } = config;
  const { mediaType, text } = importer;
  const skipsDeclarations = isDeclaration(mediaType) && compilerOptions.skipLibCheck === true;
  if (tsc && !isRemoteSpecifier(found.specifier) && !problem.remedy.download) {
    const pragma = /^\s*\/\/\s*@ts-(no)?check\b/m.exec(text);
    const isChecked = pragma ? !pragma[1] : !isJavaScript(mediaType) || compilerOptions.checkJs === true;
    const isForEffect = found.statement !== undefined && !bindingsOf(text, found.statement).length;
    return !isChecked || skipsDeclarations || (isForEffect && !tsc.checksSideEffects) ? undefined : problem;
  }
  // An import in a JSDoc comment does not affect a page, unless its JavaScript is type-checked.
  if (found.kind === "jsdoc" && config.kind === "page" && !compilerOptions.checkJs && !text.includes("@ts-check"))
    return undefined;
  if (isDeclaration(mediaType) && !problem.remedy.download) {
    const isReference = found.kind === "path" || found.kind === "types";
    if (isEntry ? skipsDeclarations && isReference : skipsDeclarations || problem.code === "unmapped-specifier")
      return undefined;
  }
  // A dynamic import may never run, or its failure may be caught.
  return found.kind === "dynamic" && !found.typeOnly ? problem.asWarning() : problem;
}

function unsuppressed({ import: found, resolution }: ResolvedImport, importer: Module, graph: Graph): ImportReport {
  const { problem, target } = resolution;
  if (resolution.isLeftToTypeScript) return { replacesTypeScript: false };
  if (problem && AMBIENT_CODES.includes(problem.code) && graph.declares(found.specifier))
    return { replacesTypeScript: true };
  // Report no problem for `require` in JavaScript, where it may be an unrelated function of the same name.
  if (found.kind === "require" && isJavaScript(importer.mediaType)) return { replacesTypeScript: !problem };
  if (problem && found.specifier.includes("\ufffd")) {
    const message = `"${found.specifier}" is not valid UTF-8. Save the file as UTF-8.`;
    return { problem: new Problem("invalid-specifier", message), replacesTypeScript: true };
  }
  const nested = !problem && target && graph.problemBelow(target.file);
  if (!nested) return { problem, replacesTypeScript: true };
  const { code, message, remedy } = nested.problem;
  const location = nested.importer.origin === "package" ? nested.importer.file : nested.importer.url;
  const inner = new Problem(code, `${message} It is imported by ${location}.`, {
    download: remedy.download,
    allowHost: remedy.allowHost,
  });
  return { problem: found.typeOnly ? inner.asMissingTypes() : inner, replacesTypeScript: true };
}

/** Returns the span of an import's specifier including its quotes. The implicit JSX import has no quotes. */
export function outerSpan({ kind, start, end }: Import): { start: number; end: number } {
  return kind === "jsx" ? { start, end } : { start: start - 1, end: end + 1 };
}
