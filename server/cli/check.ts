import path from "node:path";
import type { Diagnostic } from "vscode-languageserver";
import { textOf } from "../../shared/files/disk.ts";
import { type Module, sourceOf } from "../../shared/graph/module.ts";
import { isScript } from "../../shared/media-type.ts";
import type { Project } from "../../shared/project.ts";
import { Analysis } from "../analysis/analysis.ts";
import { diagnose, diagnoseAnyModule, diagnoseConfiguration, isErrorOrWarning } from "../analysis/diagnostics.ts";
import { ModuleView } from "../analysis/module-view.ts";
import { warmUp } from "../analysis/warm-up.ts";
import { Supervisor } from "../engine/supervisor.ts";
import { openWorkspace, type ProjectOptions } from "./context.ts";
import { hasWildcard, scriptsAt } from "./entries.ts";
import { type Finding, printFindings } from "./findings.ts";
import { count, EXIT, printJson, printWarning, TERMINAL_LOG, UsageError } from "./terminal.ts";

export async function check(paths: string[], options: ProjectOptions & { json?: boolean }): Promise<void> {
  const workspace = await openWorkspace(options);
  const engine = new Supervisor(workspace.settings.engine, workspace.sources.folders.state, TERMINAL_LOG, printWarning);
  const dispose = () => engine.dispose();
  process.on("exit", dispose);
  try {
    const analysis = new Analysis(workspace, engine, TERMINAL_LOG, "check");
    const files = scriptsAt(workspace, analysis.documents, paths.length ? paths : ["."]);
    if (!files.length && !analysis.documents.all().length) {
      const message = `There is no script to check in ${paths.join(", ") || "this folder"}.`;
      // As in Deno, a glob may match nothing.
      if (!paths.some(hasWildcard)) throw new UsageError(message);
      printWarning(message);
    }
    await warmUp(analysis);
    let views = viewsOf(analysis, files);
    if (analysis.projects.some(({ needs }) => needs.length) || views.length < files.length) {
      await (await import("./cache.ts")).download(workspace, files);
      workspace.invalidate();
      views = viewsOf(analysis, files);
    }
    const findings = await findingsOf(analysis, views, new Set(files));
    workspace.configuration.complaints.forEach(printWarning);
    const errors = findings.filter(({ severity }) => severity === "error").length;
    if (options.json)
      printJson({
        diagnostics: findings.map(({ file, line, column, severity, code, message }) => ({
          file,
          line,
          column,
          severity,
          code,
          message,
        })),
      });
    else printFindings(findings, (file) => textOf(workspace.disk.stat(file)), `Checked ${count(views.length, "file")}`);
    process.exitCode = errors ? EXIT.problems : EXIT.clean;
  } finally {
    dispose();
  }
}

/** The files, and the user's other files that they import. */
function viewsOf(analysis: Analysis, files: string[]): ModuleView[] {
  const named = files.flatMap((file) => analysis.viewOf(file) ?? []);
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
    path.relative(project.scope.root, module.file).split(path.sep).length;
  imported.sort((a, b) => distance(b) - distance(a));
  return [...new Map([...imported, ...named].map((view) => [view.module.file, view])).values()];
}

/** Another member of the workspace, or another tsconfig's file, is judged under its own options. */
function importedView(analysis: Analysis, importer: Project, module: Module): ModuleView {
  const { kind, root } = analysis.workspace.configuration.placementOf(module.file).scope;
  const hasOwnOptions =
    kind === importer.scope.kind && (kind === "node" || (kind === "deno" && root === importer.scope.root));
  return (hasOwnOptions && analysis.viewOf(module.file)) || new ModuleView(analysis, importer, module);
}

async function findingsOf(analysis: Analysis, views: ModuleView[], named: Set<string>): Promise<Finding[]> {
  const configured = diagnoseConfiguration(analysis, analysis.configuredProjects());
  const checked = await Promise.all(
    views.map(async (view): Promise<[string, Diagnostic[]]> => {
      const { file } = sourceOf(view.module);
      return [
        analysis.documents.holding(file)?.file ?? file,
        await (named.has(file) ? diagnose(view) : diagnoseAnyModule(view, undefined, false)),
      ];
    }),
  );
  const findings = [...configured, ...checked].flatMap(([file, diagnostics]) =>
    diagnostics.filter(isErrorOrWarning).map(({ range: { start, end }, severity, code = "", message }): Finding => ({
      file: path.resolve(file),
      line: start.line + 1,
      column: start.character + 1,
      end: { line: end.line + 1, column: end.character + 1 },
      severity: severity === 2 ? "warning" : "error",
      code,
      message: typeof message === "string" ? message : message.value,
    })),
  );
  return findings.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line || a.column - b.column);
}
