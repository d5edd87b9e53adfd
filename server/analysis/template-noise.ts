import type { Diagnostic } from "vscode-languageserver";
import { inlineScriptAt } from "../../shared/pages/page.ts";
import { overlaps } from "../../shared/pages/template.ts";
import type { ModuleView } from "./module-view.ts";

/** Besides syntax errors: a name that both branches declare, or that only a placeholder uses; code that seems dead. */
const DEPENDS_ON_BRANCHES = [2300, 2393, 2451, 2695, 2809, 6133, 6192, 7027, 7028];

/** In a server's template, drops the diagnostics that may come only of not knowing what the server will write. */
export function withoutTemplateNoise(view: ModuleView, diagnostics: Diagnostic[]): Diagnostic[] {
  const found = inlineScriptAt(view.analysis.workspace.disk, view.module.file);
  if (!found) return diagnostics;
  const { page, script } = found;
  const placeholders = page.placeholders.filter((each) => overlaps(each, script));
  const hasCode = placeholders.some(({ kind }) => kind !== "text");
  return diagnostics.filter(({ code, range }) => {
    // A path counts from the page's URL, which a template's place on disk does not tell.
    if (code === "no-local" && page.isTemplate) return false;
    if (hasCode && (Number(code) < 2000 || DEPENDS_ON_BRANCHES.includes(Number(code)))) return false;
    const span = { start: view.offsetAt(range.start), end: view.offsetAt(range.end) };
    return !placeholders.some((each) => overlaps(each, span) && (each.kind !== "text" || typeof code === "string"));
  });
}
