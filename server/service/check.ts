import { checkFiles, type Finding, viewsOf } from "../analysis/check-files.ts";
import { DiagnosticsOnDisk } from "../analysis/diagnostics-on-disk.ts";
import type { ModuleView } from "../analysis/module-view.ts";
import type { Programs } from "../analysis/programs.ts";
import type { Service } from "./service.ts";

export interface CheckResult {
  findings: Finding[];
  /** The number of files that were checked. */
  checked: number;
  /** Whether TypeScript 6 had to replace TypeScript 7 during the check. Such a result must not be cached. */
  hasFallenBack: boolean;
}

/** Downloads the dependencies of `files`, and checks the files together with the local files that they import. */
export async function check(service: Service, files: string[]): Promise<CheckResult> {
  const { workspace, analysis, diskCache } = service;
  const { programs } = analysis;
  const engineAtStart = programs.engine.name;
  // A one-shot service has no earlier diagnostics in memory, so it reuses those of the previous run.
  const onDisk = service.options.isOneShot ? new DiagnosticsOnDisk(diskCache, engineAtStart) : undefined;
  if (onDisk) {
    programs.diagnosticsCache = onDisk;
    workspace.host = { roots: () => files.filter((file) => !workspace.isInCacheFolders(file)) };
  }
  const views = await load(service, files);
  if (onDisk) narrowPrograms(programs, views);
  const findings = await checkFiles(analysis, views, new Set(files));
  const hasFallenBack = programs.engine.name !== engineAtStart;
  if (onDisk && !hasFallenBack) {
    onDisk.save();
    workspace.sources.modules.scanCache?.save();
  }
  return { findings, checked: views.length, hasFallenBack };
}

/** Gives TypeScript only the modules that the files without cached diagnostics depend on. */
function narrowPrograms(programs: Programs, views: ModuleView[]): void {
  for (const project of new Set(views.map((view) => view.project))) {
    const own = views.flatMap((view) => (view.project === project ? [view.module.file] : []));
    programs.narrow(project, own);
  }
}

async function load({ workspace, analysis, downloads }: Service, files: string[]): Promise<ModuleView[]> {
  await analysis.warmUp();
  const views = viewsOf(analysis, files);
  // A file that needs a user's compiler has no `ModuleView` until it is compiled, which happens along with the
  // downloads.
  const isComplete =
    !workspace.projects.some(({ pendingDownloads }) => pendingDownloads.length) && views.length >= files.length;
  if (isComplete) return views;
  await downloads.forFiles(files);
  return viewsOf(analysis, files);
}
