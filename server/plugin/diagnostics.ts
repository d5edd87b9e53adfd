import type ts from "typescript";
import type { Problem } from "../../shared/base/problem.ts";
import { isReplacedCode, outerSpan, reportOf, UNUSED_EXPECT_ERROR } from "../../shared/graph/import-problems.ts";
import type { ProjectResolver } from "./project-resolver.ts";

/**
 * TypeScript's code for "Cannot find module". All our diagnostics have it, because tsserver needs a number and editors
 * know this one. urlsense's own code, such as `not-found`, is added to the message by `messageOf`.
 */
const CANNOT_FIND_MODULE = 2307;

/**
 * Wraps a language service to explain why an import that the plugin handles is unresolved, and to report no semantic
 * diagnostics or suggestions inside remote modules and packages.
 */
export function withImportDiagnostics(
  typescript: typeof ts,
  service: ts.LanguageService,
  resolver: ProjectResolver,
): ts.LanguageService {
  return {
    ...service,
    getSuggestionDiagnostics: (file) =>
      resolver.isForeign(file)
        ? []
        : withoutReplaced(service.getSuggestionDiagnostics(file), reportsOf(resolver, file)),
    getSemanticDiagnostics(file) {
      if (resolver.isForeign(file)) return [];
      const theirs = service.getSemanticDiagnostics(file);
      const reports = reportsOf(resolver, file);
      const ours = reports.flatMap(({ problem, start, end }): ts.Diagnostic[] => {
        if (!problem) return [];
        const category =
          problem.severity === "error" ? typescript.DiagnosticCategory.Error : typescript.DiagnosticCategory.Warning;
        return [
          {
            file: service.getProgram()?.getSourceFile(file),
            start,
            length: end - start,
            category,
            code: CANNOT_FIND_MODULE,
            source: "urlsense",
            messageText: messageOf(problem),
          },
        ];
      });
      return [...ours, ...withoutReplaced(theirs, reports)];
    },
  };
}

/**
 * Returns a problem's message, followed by its code in parentheses, which client/plugin-fixes.ts parses. The plugin
 * never downloads, so for a host that is not allowed, the message gives the command that downloads from it.
 */
function messageOf({ code, message, remedy: { allowHost } }: Problem): string {
  if (!allowHost) return `${message} (${code})`;
  return `A module from ${allowHost} is not in the cache, and that host is not allowed. Download it with "urlsense cache --allow-import=${allowHost}". (${code})`;
}

function reportsOf(resolver: ProjectResolver, file: string) {
  const found = resolver.importsIn(file);
  return (
    found?.resolvedImports.map((resolved) => ({
      ...reportOf(resolved, found.module, found.graph),
      ...outerSpan(resolved.import),
    })) ?? []
  );
}

function withoutReplaced<Diagnostic extends ts.Diagnostic>(
  diagnostics: Diagnostic[],
  reports: ReturnType<typeof reportsOf>,
): Diagnostic[] {
  const isReplaced = ({ code, start = -1 }: Diagnostic) =>
    code === UNUSED_EXPECT_ERROR
      ? reports.some(({ directive }) => directive === start)
      : isReplacedCode(code) &&
        reports.some((report) => report.replacesTypeScript && report.start <= start && start < report.end);
  return diagnostics.filter((diagnostic) => !isReplaced(diagnostic));
}
