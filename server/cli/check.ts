import { sha256 } from "../../shared/base/url.ts";
import { DiskCache } from "../../shared/files/disk-cache.ts";
import { changedSince, type FileStamps, fileStampsOf } from "../../shared/files/stamps.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { buildStamp } from "../base/installation.ts";
import { Globals } from "../engine/globals.ts";
import type { CheckResult } from "../service/check.ts";
import { openWorkspace, type ProjectOptions } from "./context.ts";
import { hasWildcard, scriptsAt } from "./entries.ts";
import { report, type ReportOptions } from "./report.ts";
import { count, EXIT, printWarning, TERMINAL_LOG, UsageError } from "./terminal.ts";
import { failOnUnreadFiles, isOptionalConfiguration } from "./unread-files.ts";

/** A check's result, with the warnings that are printed beside it. */
interface Outcome extends CheckResult {
  warnings: string[];
}

/**
 * A cached outcome expires because time alone can change it: a package's new version is not chosen until it has reached
 * the minimum dependency age.
 */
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
  failOnUnreadFiles(workspace.disk, isOptionalConfiguration);
}

/** Returns the cached outcome of the previous run if nothing that it read has changed. Otherwise runs the check. */
async function outcomeOf(workspace: Workspace, paths: string[], options: ProjectOptions): Promise<Outcome> {
  const { disk, sources, settings, folders } = workspace;
  const diskCache = new DiskCache(sources.folders.state, buildStamp(), TERMINAL_LOG.info);
  const key = ["check", process.cwd(), paths, settings.engine];
  const environment = Object.entries(process.env).filter(([name]) => !/^(_|OLDPWD|SHLVL)$/.test(name));
  const { denoFolder } = new Globals(sources.folders.state, TERMINAL_LOG);
  const inputs = sha256(JSON.stringify([options, settings, folders, environment.sort(), denoFolder]));
  const last = diskCache.get<{ inputs: string; time: number; stamps: FileStamps; outcome: Outcome }>(key);
  const isRecent = last?.inputs === inputs && Math.abs(Date.now() - last.time) < OUTCOME_MAX_AGE_MS;
  if (isRecent && !changedSince(disk, last.stamps).length) return last.outcome;

  const outcome = await run(workspace, paths, JSON.stringify(key));
  // The outcome is not cached if the next run must retry a failed download or repeat a warning. Nor is it cached if the
  // user has custom compilers, because the files that those compilers read are not tracked.
  const mustRunAgain =
    outcome.hasFallenBack ||
    disk.denied.size > 0 ||
    sources.compilers !== undefined ||
    (!options.cachedOnly && workspace.projects.some(({ pendingDownloads }) => pendingDownloads.length));
  if (!mustRunAgain)
    diskCache.set(key, { inputs, time: Date.now(), stamps: fileStampsOf(disk, disk.knownPaths()), outcome });
  return outcome;
}

async function run(workspace: Workspace, paths: string[], cacheKey: string): Promise<Outcome> {
  // These modules are loaded lazily, because a run that reuses the cached outcome does not need them.
  const [{ Service }, { check }, { progressPrinter }] = await Promise.all([
    import("../service/service.ts"),
    import("../service/check.ts"),
    import("./progress.ts"),
  ]);
  const service = new Service(workspace, {
    log: TERMINAL_LOG,
    warn: printWarning,
    cacheKey,
    isOneShot: true,
    events: { downloadProgress: progressPrinter() },
  });
  const dispose = () => service.dispose();
  process.on("exit", dispose);
  try {
    const { documents } = service.analysis;
    const files = scriptsAt(workspace, documents, paths.length ? paths : ["."]);
    const warnings: string[] = [];
    if (!files.length && !documents.all().length) {
      const message = `There is no script to check in ${paths.join(", ") || "this folder"}.`;
      // As in Deno, a glob that matches nothing is not an error.
      if (!paths.some(hasWildcard)) throw new UsageError(message);
      warnings.push(message);
    }
    const result = await check(service, files);
    return { ...result, warnings: [...warnings, ...workspace.discovery.warnings] };
  } finally {
    process.off("exit", dispose);
    dispose();
  }
}
