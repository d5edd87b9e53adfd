/** Checks files that need not be open, together with the local files that they import. */
import path from "node:path";
import type { Diagnostic, Range } from "vscode-languageserver";
import { isScript } from "../../shared/base/media-type.ts";
import { type Module, sourceOf } from "../../shared/modules/module.ts";
import type { Project } from "../../shared/workspace/project.ts";
import type { Analysis } from "./analysis.ts";
import { diagnose, diagnoseAnyModule, diagnoseConfiguration, isErrorOrWarning } from "./diagnostics.ts";
import { ModuleView } from "./module-view.ts";

/** A diagnostic as the terminal shows it. Lines and columns start at 1. */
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
  const oneBased = ({ line, character }: Range["start"]) => ({ line: line + 1, column: character + 1 });
  return { file, ...oneBased(start), end: oneBased(end), severity, code, message };
}

/** Returns a `ModuleView` for each file, and for each local script that the files import directly or indirectly. */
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
  // A file that several projects import is checked in the project whose root is nearest. That view is sorted last, so
  // it replaces the other views in the map below.
  const distance = ({ project, module }: ModuleView) =>
    path.relative(project.config.root, module.file).split(path.sep).length;
  imported.sort((a, b) => distance(b) - distance(a));
  return [...new Map([...imported, ...named].map((view) => [view.module.file, view])).values()];
}

/**
 * Chooses the project in which an imported file is checked. A file of another member of the Deno workspace, or of
 * another tsconfig, is checked in its own project. Any other file is checked in the importer's.
 */
function importedView(analysis: Analysis, importer: Project, module: Module): ModuleView {
  const { kind, root } = analysis.workspace.discovery.assignmentOf(module.file).config;
  const hasOwnOptions =
    kind === importer.config.kind && (kind === "node" || (kind === "deno" && root === importer.config.root));
  return (hasOwnOptions && ModuleView.of(analysis, module.file)) || new ModuleView(analysis, importer, module);
}

/**
 * Returns the errors and warnings of the modules and of their projects' configuration. `named` has the files that the
 * user asked for, as opposed to those that are checked only because they are imported.
 */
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
