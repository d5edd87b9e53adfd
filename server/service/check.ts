import { checkFiles, type Finding, viewsOf } from "../analysis/check-files.ts";
import { DiagnosticsOnDisk } from "../analysis/diagnostics-on-disk.ts";
import type { ModuleView } from "../analysis/module-view.ts";
import type { Service } from "./service.ts";

export interface CheckResult {
  findings: Finding[];
  /** The number of files that were checked. */
  checked: number;
}

/** Downloads the dependencies of `files`, and checks the files together with the local files that they import. */
export async function check(service: Service, files: string[]): Promise<CheckResult> {
  if (service.options.isOneShot) return checkOnce(service, files);
  const views = await load(service, files);
  return { findings: await checkFiles(service.analysis, views, new Set(files)), checked: views.length };
}

/**
 * Reuses the previous run's diagnostics where they are valid, and gives TypeScript only the modules that the remaining
 * files depend on.
 */
async function checkOnce(service: Service, files: string[]): Promise<CheckResult> {
  const { workspace, analysis, diskCache } = service;
  const { programs } = analysis;
  const engineAtStart = programs.engine.name;
  const diagnosticsCache = (programs.diagnosticsCache = new DiagnosticsOnDisk(diskCache, engineAtStart));
  workspace.host = { roots: () => files.filter((file) => !workspace.isInCacheFolders(file)) };
  const views = await load(service, files);
  for (const project of new Set(views.map((view) => view.project))) {
    const own = views.flatMap((view) => (view.project === project ? [view.module.file] : []));
    programs.narrow(project, own);
  }
  const findings = await checkFiles(analysis, views, new Set(files));
  // If TypeScript 6 replaced TypeScript 7 during the run, its diagnostics must not be stored as TypeScript 7's.
  if (programs.engine.name === engineAtStart) {
    diagnosticsCache.save();
    workspace.sources.modules.scanCache?.save();
  }
  return { findings, checked: views.length };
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
