import { sha256 } from "../../shared/base/url.ts";
import { DiskCache } from "../../shared/files/disk-cache.ts";
import { changedSince, type FileStamps, fileStampsOf } from "../../shared/files/stamps.ts";
import { ScanCache } from "../../shared/modules/scan-cache.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { Analysis } from "../analysis/analysis.ts";
import { checkFiles, type Finding, viewsOf } from "../analysis/check-files.ts";
import { DiagnosticsOnDisk } from "../analysis/diagnostics-on-disk.ts";
import { warmUp } from "../analysis/warm-up.ts";
import { buildStamp } from "../base/installation.ts";
import { Globals } from "../engine/globals.ts";
import { EngineSupervisor } from "../engine/supervisor.ts";
import { openWorkspace, type ProjectOptions } from "./context.ts";
import { hasWildcard, scriptsAt } from "./entries.ts";
import { report, type ReportOptions } from "./report.ts";
import { count, EXIT, printWarning, TERMINAL_LOG, UsageError } from "./terminal.ts";

/** All that a run prints. */
interface Outcome {
  findings: Finding[];
  checked: number;
  warnings: string[];
}

/** Time alone can change the choice of a version, which must be some hours old. */
const OUTCOME_MAX_AGE_MS = 60 * 60_000;

type Options = ProjectOptions & ReportOptions & { watch?: boolean };

export async function check(paths: string[], options: Options): Promise<void> {
  const once = (workspace: Workspace) => checkOnce(workspace, paths, options);
  await (options.watch ? (await import("./watch.ts")).watch(options, once) : once(await openWorkspace(options)));
}

async function checkOnce(workspace: Workspace, paths: string[], options: Options): Promise<void> {
  const { findings, checked, warnings } = await outcomeOf(workspace, paths, options);
  warnings.forEach(printWarning);
  report(findings, `Checked ${count(checked, "file")}`, options);
  process.exitCode = findings.some(({ severity }) => severity === "error") ? EXIT.problems : EXIT.clean;
}

/** That of the last run, if nothing that it read has changed. */
async function outcomeOf(workspace: Workspace, paths: string[], options: ProjectOptions): Promise<Outcome> {
  const { disk, sources, settings, folders } = workspace;
  const diskCache = new DiskCache(sources.folders.state, buildStamp(), TERMINAL_LOG.info);
  const key = ["check", process.cwd(), paths, settings.engine];
  const environment = Object.entries(process.env).filter(([name]) => !/^(_|OLDPWD|SHLVL)$/.test(name));
  const { denoFolder } = new Globals(sources.folders.state, TERMINAL_LOG);
  const terms = sha256(JSON.stringify([options, settings, folders, environment.sort(), denoFolder]));
  const last = diskCache.get<{ terms: string; time: number; stamps: FileStamps; outcome: Outcome }>(key);
  const isRecent = last?.terms === terms && Math.abs(Date.now() - last.time) < OUTCOME_MAX_AGE_MS;
  if (isRecent && !changedSince(disk, last.stamps).length) return last.outcome;

  const engine = new EngineSupervisor(
    settings.engine,
    sources.folders.state,
    TERMINAL_LOG,
    printWarning,
    JSON.stringify(key),
  );
  const dispose = () => engine.dispose();
  process.on("exit", dispose);
  try {
    const analysis = new Analysis(workspace, engine, TERMINAL_LOG);
    const diagnosticsCache = (analysis.programs.diagnosticsCache = new DiagnosticsOnDisk(diskCache, engine.name));
    const scans = (sources.modules.scanCache = new ScanCache(diskCache, key));
    const startedAs = engine.name;
    const outcome = await run(analysis, paths);
    if (engine.name !== startedAs) return outcome;
    diagnosticsCache.save();
    scans.save();
    // What is missing is asked for again by the next run, and a user's compiler may read anything.
    const isSettled =
      !sources.compilers &&
      (options.cachedOnly || !workspace.projects.some(({ pendingDownloads }) => pendingDownloads.length));
    if (isSettled)
      diskCache.set(key, { terms, time: Date.now(), stamps: fileStampsOf(disk, disk.knownPaths()), outcome });
    return outcome;
  } finally {
    process.off("exit", dispose);
    dispose();
  }
}

async function run(analysis: Analysis, paths: string[]): Promise<Outcome> {
  const { workspace } = analysis;
  const files = scriptsAt(workspace, analysis.documents, paths.length ? paths : ["."]);
  workspace.host = { roots: () => files.filter((file) => !workspace.isInCacheFolders(file)) };
  const warnings: string[] = [];
  if (!files.length && !analysis.documents.all().length) {
    const message = `There is no script to check in ${paths.join(", ") || "this folder"}.`;
    // As in Deno, a glob may match nothing.
    if (!paths.some(hasWildcard)) throw new UsageError(message);
    warnings.push(message);
  }
  await warmUp(analysis);
  let views = viewsOf(analysis, files);
  if (workspace.projects.some(({ pendingDownloads }) => pendingDownloads.length) || views.length < files.length) {
    await (await import("./cache.ts")).download(workspace, files);
    views = viewsOf(analysis, files);
  }
  const projects = [...new Set(views.map(({ project }) => project))];
  for (const project of projects)
    analysis.programs.narrow(
      project,
      views.flatMap((view) => (view.project === project ? [view.module.file] : [])),
    );
  const findings = await checkFiles(analysis, views, new Set(files));
  return { findings, checked: views.length, warnings: [...warnings, ...workspace.discovery.warnings] };
}
