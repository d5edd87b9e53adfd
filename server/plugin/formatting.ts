import type ts from "typescript";
import type * as DenoFormat from "../format/changes.ts";
import { toTextChange } from "./edits.ts";
import type { ProjectResolver } from "./project-resolver.ts";

/**
 * Makes formatting and organizing imports follow Deno's rules. VS Code sends both requests to tsserver even for the
 * files that the urlsense server handles.
 */
export function withDenoFormatting(service: ts.LanguageService, resolver: ProjectResolver): ts.LanguageService {
  const followsDeno = (file: string) =>
    resolver.isSilenced(file) &&
    resolver.workspace.discovery.denoConfigFor(resolver.ownModule(file).file) !== undefined;
  const needsJsxFactory = (file: string) =>
    /\.[jt]sx$/.test(file) &&
    resolver.isSilenced(file) &&
    !resolver.workspace.discovery.assignmentOf(resolver.ownModule(file).file).config.jsx.isAutomatic;
  return {
    ...service,
    getFormattingEditsForRange(file, start, end, settings) {
      if (!followsDeno(file)) return service.getFormattingEditsForRange(file, start, end, settings);
      // Load the formatter, which compiles WebAssembly when it runs, only on first use.
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- tsserver cannot await an `import()`.
      const { formattingChanges } = require("../format/changes.ts") as typeof DenoFormat;
      return formattingChanges(resolver.workspace, resolver.ownModule(file), { start, end }).map(toTextChange);
    },
    // In a Deno project, do not format while typing: TypeScript's style differs from `deno fmt`'s.
    getFormattingEditsAfterKeystroke: (file, ...rest) =>
      followsDeno(file) ? [] : service.getFormattingEditsAfterKeystroke(file, ...rest),
    organizeImports(request, ...rest) {
      // Only sort: tsserver does not read `deno.json`, so it would remove the import of a JSX factory as unused.
      if (!needsJsxFactory(request.fileName)) return service.organizeImports(request, ...rest);
      const mode = "SortAndCombine" as ts.OrganizeImportsMode;
      return request.mode === "RemoveUnused" ? [] : service.organizeImports({ ...request, mode }, ...rest);
    },
  };
}
