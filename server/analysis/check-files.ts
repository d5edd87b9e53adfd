/** Checks files that need not be open, with the user's other files that they import. */
import path from "node:path";
import type { Diagnostic, Range } from "vscode-languageserver";
import { isScript } from "../../shared/base/media-type.ts";
import { type Module, sourceOf } from "../../shared/modules/module.ts";
import type { Project } from "../../shared/workspace/project.ts";
import type { Analysis } from "./analysis.ts";
import { diagnose, diagnoseAnyModule, diagnoseConfiguration, isErrorOrWarning } from "./diagnostics.ts";
import { ModuleView } from "./module-view.ts";

/** A diagnostic as the terminal shows it. Lines and columns count from 1. */
export interface Finding {
  file: string;
  line: number;
  column: number;
  end?: { line: number; column: number };
  severity: "error" | "warning";
  code: string | number;
  message: string;
}

export function findingAt(
  file: string,
  { start, end }: Range,
  severity: Finding["severity"],
  code: Finding["code"],
  message: string,
): Finding {
  const counted = ({ line, character }: Range["start"]) => ({ line: line + 1, column: character + 1 });
  return { file, ...counted(start), end: counted(end), severity, code, message };
}

/** The files, and the user's other files that they import. */
export function viewsOf(analysis: Analysis, files: string[]): ModuleView[] {
  const named = files.flatMap((file) => ModuleView.of(analysis, file) ?? []);
  const imported = [...new Set(named.map(({ project }) => project))].flatMap((project) => {
    const reachable = project.graph.reachableFrom(
      named.flatMap((view) => (view.project === project ? [view.module.file] : [])),
    );
    return [...reachable].flatMap(({ module }) =>
      module.origin === "local" && isScript(module.mediaType) ? [importedView(analysis, project, module)] : [],
    );
  });
  // A file that several projects import is judged in the nearest, which comes last.
  const distance = ({ project, module }: ModuleView) =>
    path.relative(project.config.root, module.file).split(path.sep).length;
  imported.sort((a, b) => distance(b) - distance(a));
  return [...new Map([...imported, ...named].map((view) => [view.module.file, view])).values()];
}

/** Another member of the workspace, or another tsconfig's file, is judged under its own options. */
function importedView(analysis: Analysis, importer: Project, module: Module): ModuleView {
  const { kind, root } = analysis.workspace.discovery.assignmentOf(module.file).config;
  const hasOwnOptions =
    kind === importer.config.kind && (kind === "node" || (kind === "deno" && root === importer.config.root));
  return (hasOwnOptions && ModuleView.of(analysis, module.file)) || new ModuleView(analysis, importer, module);
}

export async function checkFiles(analysis: Analysis, views: ModuleView[], named: Set<string>): Promise<Finding[]> {
  const configured = diagnoseConfiguration(analysis, [
    ...new Set([...views.map(({ project }) => project), ...analysis.configuredProjects()]),
  ]);
  const checked = await Promise.all(
    views.map(async (view): Promise<[string, Diagnostic[]]> => {
      const { file } = sourceOf(view.module);
      return [
        analysis.documents.containing(file)?.file ?? file,
        await (named.has(file) ? diagnose(view) : diagnoseAnyModule(view, undefined, false)),
      ];
    }),
  );
  return [...configured, ...checked].flatMap(([file, diagnostics]) =>
    diagnostics
      .filter(isErrorOrWarning)
      .map(({ range, severity, code = "", message }) =>
        findingAt(
          path.resolve(file),
          range,
          severity === 2 ? "warning" : "error",
          code,
          typeof message === "string" ? message : message.value,
        ),
      ),
  );
}
