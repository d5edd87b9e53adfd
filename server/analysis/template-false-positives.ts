import type { Diagnostic } from "vscode-languageserver";
import { inlineScriptAt } from "../../shared/pages/page.ts";
import { overlaps } from "../../shared/pages/template.ts";
import type { ModuleView } from "./module-view.ts";

/**
 * TypeScript's codes, other than for syntax errors, that a server-side template's branches and placeholders can cause
 * in a correct script: a name that two branches declare, a name that only a placeholder uses, and code that seems
 * unreachable.
 */
const TEMPLATE_FALSE_POSITIVES = [2300, 2393, 2451, 2695, 2809, 6133, 6192, 7027, 7028];

/** Drops the diagnostics of a server-side template that may be false, because the rendered text is not known. */
export function withoutTemplateFalsePositives(view: ModuleView, diagnostics: Diagnostic[]): Diagnostic[] {
  const found = inlineScriptAt(view.analysis.workspace.disk, view.module.file);
  if (!found) return diagnostics;
  const { page, script } = found;
  const placeholders = page.placeholders.filter((each) => overlaps(each, script));
  const hasCode = placeholders.some(({ kind }) => kind !== "text");
  return diagnostics.filter(({ code, range }) => {
    // Drop "file not found": a path is relative to the page's URL, which the template's location does not reveal.
    if (code === "no-local" && page.isTemplate) return false;
    if (hasCode && (Number(code) < 2000 || TEMPLATE_FALSE_POSITIVES.includes(Number(code)))) return false;
    const span = { start: view.offsetAt(range.start), end: view.offsetAt(range.end) };
    return !placeholders.some((each) => overlaps(each, span) && (each.kind !== "text" || typeof code === "string"));
  });
}
