import { isHttp } from "../../shared/base/url.ts";
import { urlOfPath } from "../../shared/files/paths.ts";
import { sourcesOf } from "../../shared/pages/assets.ts";
import { isPage, readPage } from "../../shared/pages/page.ts";
import { pendingDownloadsOf } from "../../shared/resolve/resolution.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { Documents } from "../analysis/documents.ts";
import { VERSION } from "../base/installation.ts";
import { findNativeBinary } from "../engine/native/binary.ts";
import { assertPermitted, openWorkspace, pathOfArgument, type ProjectOptions } from "./context.ts";
import { commandLineReferrer, scriptsAt } from "./entries.ts";
import { EXIT, paint, print, printError, printJson, safe, UsageError } from "./terminal.ts";
import { dependencyList, drawTree } from "./tree.ts";

type Options = ProjectOptions & { json?: boolean; tree?: boolean };

export async function info(entry: string | undefined, options: Options): Promise<void> {
  const workspace = await openWorkspace(options);
  if (entry === undefined) {
    if (options.tree) throw new UsageError("--tree needs a URL or a file.");
    return show(overview(workspace), options);
  }
  const file = pathOfArgument(entry);
  if (file) assertPermitted(file);
  const exists = file !== undefined && workspace.disk.isFile(file);
  const isLocal = exists && !workspace.isCopy(file);
  const specifier = exists ? (workspace.urlOf(file) ?? urlOfPath(file)) : entry;
  if (exists && !isLocal && specifier.startsWith("file:"))
    return fail(`${entry} does not record its URL, so it is damaged or is not a cache entry. Run "urlsense verify".`);
  const find = () => {
    const here = commandLineReferrer(workspace);
    const project = isLocal ? workspace.projectOf(file) : here.project;
    return {
      project,
      resolution: project.resolver.resolve({ specifier, attribute: "bytes" }, here.referrer, "runtime"),
    };
  };
  let { project, resolution } = find();
  if (file && !exists && !resolution.target && !pendingDownloadsOf(resolution).length)
    throw new UsageError(`There is no file ${entry}, and it is neither a URL nor a name in the import map.`);
  if (pendingDownloadsOf(resolution).length || options.tree) {
    const files = isLocal ? (isPage(file) ? scriptsAt(workspace, new Documents(workspace), [file]) : [file]) : [];
    const { download } = await import("./cache.ts");
    const unresolved = await download(workspace, files, isLocal ? remoteSources(workspace, file) : [specifier]);
    ({ project, resolution } = find());
    const failed = unresolved.find(({ request }) => request.specifier === specifier);
    if (failed && !resolution.target) return fail(failed.problem.message);
  }
  const module = resolution.target;
  if (!module) return fail(resolution.problem?.message ?? `${entry} is built in, and has no file.`);
  workspace.sources.modules.materialize(module);
  const facts = {
    url: module.url,
    filepath: module.storedAt ?? module.file,
    readablePath: module.file,
    type: module.mediaType,
  };
  show(options.tree && options.json ? { ...facts, dependencies: dependencyList(project, module) } : facts, options);
  if (options.tree && !options.json) drawTree(project, module);
}

function remoteSources({ disk }: Workspace, file: string): string[] {
  return isPage(file) ? sourcesOf(disk, readPage(disk.stat(file))!).filter(isHttp) : [];
}

function overview(workspace: Workspace): Record<string, unknown> {
  const { config } = commandLineReferrer(workspace).project;
  const { deno, state } = workspace.sources.folders;
  return {
    version: VERSION,
    engine: workspace.settings.engine !== "classic" && findNativeBinary() ? "native" : "classic",
    denoDir: deno,
    stateDir: state,
    config: config.configFile ?? null,
    importMap: config.importMapFiles.find(({ value }) => value.imports ?? value.scopes)?.file ?? null,
    lockfile: config.lockfile?.file ?? null,
    vendor: config.vendor?.folder ?? null,
  };
}

function show(facts: Record<string, unknown>, { json }: Options): void {
  if (json) return printJson(facts);
  for (const [name, value] of Object.entries(facts))
    print(`${paint("dim", `${name}:`.padEnd(14))}${safe(String(value ?? "none"))}`);
}

function fail(message: string): void {
  printError(message);
  process.exitCode = EXIT.problems;
}
