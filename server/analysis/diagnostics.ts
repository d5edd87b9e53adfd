import type { CancellationToken, Diagnostic } from "vscode-languageserver";
import { memo } from "../../shared/base/memo.ts";
import { printable, Problem } from "../../shared/base/problem.ts";
import { textOf } from "../../shared/files/content.ts";
import {
  adjustSeverity,
  isReplacedCode,
  outerSpan,
  reportOf,
  UNUSED_EXPECT_ERROR,
} from "../../shared/graph/import-problems.ts";
import { type CompilerDiagnostic, sourceOf } from "../../shared/modules/module.ts";
import { isPage } from "../../shared/pages/page.ts";
import type { ConfigProblem } from "../../shared/syntax/json-file.ts";
import type { Project } from "../../shared/workspace/project.ts";
import { rangeIn, textDocumentOf } from "../text/ranges.ts";
import { fileOfUri } from "../text/uris.ts";
import type { Analysis } from "./analysis.ts";
import { deploymentProblem, differingUnits } from "./deployment.ts";
import { ModuleView } from "./module-view.ts";
import { originalRange } from "./source-map.ts";
import { withoutTemplateFalsePositives } from "./template-false-positives.ts";

export const SOURCE = "urlsense";
const SEVERITIES = { error: 1, warning: 2 } as const;
/** The problems that are reported on an import map's entry itself, even if no file imports it. */
const IMPORT_MAP_ENTRY_PROBLEMS = [
  "invalid-specifier",
  "no-matching-version",
  "no-local",
  "not-found",
  "unknown-builtin",
];
const MISSING_JSX_RUNTIME = [2875, 2792, 7026];

/**
 * Returns the diagnostics of one of the user's files, including those that appear only in another deployment unit (such
 * as a Supabase function) that imports it. Dependencies and excluded files get none.
 */
export async function diagnose(view: ModuleView, token?: CancellationToken): Promise<Diagnostic[]> {
  const { analysis, project, module } = view;
  const { origin, file } = sourceOf(module);
  const assignment = origin === "local" ? analysis.workspace.discovery.assignmentOf(file) : undefined;
  if (!assignment || assignment.isExcluded) return [];
  const all = await diagnoseAnyModule(view, token);
  const keyOf = ({ code, range }: Diagnostic) => `${code} ${range.start.line}:${range.start.character}`;
  for (const { unit } of differingUnits(module, project.config, assignment.units ?? [])) {
    const other = new ModuleView(analysis, analysis.workspace.projectOf(unit.entry), module);
    other.project.include(file);
    // The other unit's dependencies are not downloaded until one of its own files is opened. Until then its type errors
    // are unreliable, so report only its unmapped specifiers.
    const lacksTypes = other.project.pendingDownloads.length > 0;
    const known = new Set(all.map(keyOf));
    for (const found of await diagnoseAnyModule(other, token)) {
      if (!isErrorOrWarning(found) || known.has(keyOf(found)) || (lacksTypes && found.code !== "unmapped-specifier"))
        continue;
      all.push({ ...found, message: `In ${unit.name}, which imports this file: ${found.message as string}` });
    }
  }
  return all;
}

/**
 * Returns urlsense's diagnostics for a module's imports, and TypeScript's diagnostics for the rest of the module.
 * `isEntry` is false if the module is checked only because another file imports it.
 */
export async function diagnoseAnyModule(
  view: ModuleView,
  token?: CancellationToken,
  isEntry = true,
): Promise<Diagnostic[]> {
  const { module, project, analysis } = view;
  const { graph } = project.buildToCheck(module.file);
  const resolvedImports = graph.nodes.get(module.file)?.resolvedImports ?? [];
  const reports = resolvedImports.map((resolved) => ({
    resolved,
    ...reportOf(resolved, module, graph),
    span: outerSpan(resolved.import),
  }));
  const { discovery } = analysis.workspace;
  const found = project.config.platform && module.origin === "local" ? discovery.assignmentOf(module.file) : undefined;
  const units = found?.units?.filter(({ config }) => config === project.config) ?? [];
  const importDiagnostics = reports.flatMap(({ resolved, problem, span }) => {
    const shown = problem
      ? adjustSeverity(problem, resolved.import, module, project.config, isEntry)
      : deploymentProblem(resolved, module, units);
    return shown ? [diagnosticOf(shown, view.rangeOf(span))] : [];
  });
  const lacksRuntime = reports.some(
    ({ resolved, problem }) => problem && resolved.import.kind === "jsx" && !resolved.resolution.target,
  );
  const isReplaced = ({ code, range }: Diagnostic) => {
    if (lacksRuntime && MISSING_JSX_RUNTIME.includes(Number(code))) return true;
    if (code === UNUSED_EXPECT_ERROR) return reports.some(({ directive }) => directive === view.offsetAt(range.start));
    const offset = isReplacedCode(Number(code), project.config) ? view.offsetAt(range.start) : -1;
    return reports.some(
      ({ span, replacesTypeScript }) => replacesTypeScript && span.start <= offset && offset < span.end,
    );
  };
  const typeScriptDiagnostics = (
    await analysis.programs.diagnose(project, module.file, view.preferences, token)
  ).filter((diagnostic) => !isReplaced(diagnostic));
  for (const { location } of typeScriptDiagnostics.flatMap((diagnostic) => diagnostic.relatedInformation ?? [])) {
    location.range = originalRange(graph.nodes.get(fileOfUri(location.uri))?.module, location.range);
  }
  const all = withoutTemplateFalsePositives(view, [
    ...importDiagnostics,
    ...view.presenter.present(typeScriptDiagnostics),
  ]);
  if (!module.compiledFrom) return all;
  // The user cannot act on hints about generated code, such as an unused helper, so they are dropped.
  const mapped = all
    .filter(isErrorOrWarning)
    .map((diagnostic) => ({ ...diagnostic, range: originalRange(module, diagnostic.range) }));
  return [...module.compiledFrom.diagnostics.map(compilerDiagnostic), ...mapped];
}

/** Returns the diagnostics of the projects' configuration files, by file. */
export function diagnoseConfiguration(
  { workspace, documents }: Analysis,
  projects: Project[],
): Map<string, Diagnostic[]> {
  const byFile = new Map<string, Map<string, Diagnostic>>();
  const add = ({ file, message, severity, ...span }: ConfigProblem, code: string) => {
    const range = rangeIn(textDocumentOf(textOf(workspace.disk.stat(file)) ?? ""), span);
    memo(byFile, file, () => new Map()).set(`${span.start} ${message}`, {
      range,
      message,
      code,
      source: SOURCE,
      severity: SEVERITIES[severity],
    });
  };
  for (const project of projects) {
    const own = project.config.platform
      ? [...project.graph.nodes.values()].filter(({ module }) => module.origin === "local")
      : [];
    const ofPlatform = own.flatMap(({ module }) => workspace.discovery.assignmentOf(module.file).claim?.problems ?? []);
    for (const problem of [...project.config.problems, ...ofPlatform]) add(problem, "invalid-config");
    // Resolving every entry of an import map can be slow, so it is done only while the map is open.
    const isMapOpen = project.config.importMapFiles.some(({ file }) => documents.containing(file) && !isPage(file));
    const entries = (isMapOpen ? project.mapped : []).filter(
      ({ resolution }) => resolution.url && IMPORT_MAP_ENTRY_PROBLEMS.includes(resolution.problem?.code ?? ""),
    );
    for (const { import: found, referrer, resolution } of [
      ...entries,
      ...project.build.types.filter(
        ({ referrer }) => project.config.kind !== "node" && !referrer.file.endsWith("package.json"),
      ),
    ]) {
      if (!resolution.problem) continue;
      const { message, severity, code } = resolution.problem;
      add({ file: referrer.file, start: found.start, end: found.end, message, severity }, code);
    }
  }
  return new Map([...byFile].map(([file, diagnostics]) => [file, [...diagnostics.values()]]));
}

/** Returns a diagnostic that says why a user's compiler produced no output for a file, if that is the case. */
export function diagnoseUncompiled({ workspace: { sources } }: Analysis, file: string): Diagnostic[] {
  const source = sources.compilers && sources.modules.ofFile(file);
  const output = source && sources.compilers?.translate(source, source.url);
  const start = { line: 0, character: 0 };
  return output instanceof Problem ? [diagnosticOf(output, { start, end: start })] : [];
}

export function isErrorOrWarning({ severity = SEVERITIES.error }: Diagnostic): boolean {
  return severity <= SEVERITIES.warning;
}

function diagnosticOf({ code, message, severity }: Problem, range: Diagnostic["range"]): Diagnostic {
  return { range, code, message, source: SOURCE, severity: SEVERITIES[severity] };
}

function compilerDiagnostic({ message, line = 1, column = 1, severity = "error" }: CompilerDiagnostic): Diagnostic {
  const start = { line: line - 1, character: column - 1 };
  return {
    range: { start, end: start },
    code: "compiler-failed",
    message: printable(message),
    source: SOURCE,
    severity: SEVERITIES[severity],
  };
}
