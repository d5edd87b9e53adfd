import type { Downloader } from "../../shared/download/downloader.ts";
import { DOWNLOAD_ROUNDS, GraphFetch, type Unmet } from "../../shared/download/fetch-graph.ts";
import { urlOfPath } from "../../shared/files/paths.ts";
import { memo } from "../../shared/memo.ts";
import type { Project } from "../../shared/project.ts";
import { referrerAt } from "../../shared/graph/module.ts";
import { applyImportMap } from "../../shared/resolve/import-map.ts";
import type { Workspace } from "../../shared/workspace.ts";
import { Documents } from "../analysis/documents.ts";
import { openWorkspace, pathOfArgument, type ProjectOptions } from "./context.ts";
import { commandLineReferrer, scriptsAt } from "./entries.ts";
import { withProgress } from "./progress.ts";
import { EXIT, printError, printWarning } from "./terminal.ts";

export async function cache(entries: string[], options: ProjectOptions): Promise<void> {
  const workspace = await openWorkspace(options);
  const { project, referrer } = commandLineReferrer(workspace);
  const isSpecifier = (entry: string) => {
    const file = pathOfArgument(entry);
    return (
      !file ||
      (workspace.disk.kindOf(file) === "absent" &&
        applyImportMap(project.scope.importMap, entry, referrer.url).kind === "mapped")
    );
  };
  const files = scriptsAt(
    workspace,
    new Documents(workspace),
    entries.filter((entry) => !isSpecifier(entry)),
  );
  const unmet = await download(workspace, files, entries.filter(isSpecifier));
  for (const { scope } of rootedProjects(workspace, files))
    for (const { file, message } of scope.problems) printWarning(`${file}: ${message}`);
  for (const { problem, request, referrer: importer } of new Map(
    unmet.map((each) => [each.problem.message, each]),
  ).values()) {
    // A package's own slips, and an import that may never run, do not stop anything.
    const isError =
      problem.severity === "error" &&
      (request.kind !== "dynamic" || importer.origin === "local") &&
      request.kind !== "require";
    if (importer.origin === "package" && !problem.remedy.need && !problem.remedy.allowHost) continue;
    (isError ? printError : printWarning)(
      problem.message +
        (importer.url === referrer.url
          ? ""
          : `\n  imported by ${importer.origin === "local" ? importer.file : importer.url}`),
    );
    if (isError) process.exitCode = EXIT.problems;
  }
}

/** Downloads what files and specifiers lead to, each in its own project. */
export async function download(workspace: Workspace, files: string[], specifiers: string[] = []): Promise<Unmet[]> {
  const unmet = await withProgress(workspace.sources, async (downloader) => {
    const tried = new Set<string>();
    let found: Unmet[] | undefined;
    for (let round = 0; round < DOWNLOAD_ROUNDS; round++) {
      const projects = rootedProjects(workspace, files);
      const needs = projects.flatMap((project) => project.needs);
      if (!needs.filter(({ url }) => tried.size < tried.add(url).size).length && found) break;
      found = await downloadOnce(workspace, downloader, files, specifiers);
    }
    return found!;
  });
  // JSON that is asked for by name is not imported, and so needs no attribute.
  return unmet.filter(({ problem, request }) => problem.code !== "missing-attribute" || request.kind !== undefined);
}

/** The projects of files, each with those files in its graph, from which it chooses the versions of packages. */
function rootedProjects(workspace: Workspace, files: string[]): Project[] {
  for (const file of files) workspace.projectOf(file).include(file);
  return [...new Set([commandLineReferrer(workspace).project, ...files.map((file) => workspace.projectOf(file))])];
}

async function downloadOnce(
  workspace: Workspace,
  downloader: Downloader,
  files: string[],
  specifiers: string[],
): Promise<Unmet[]> {
  const fetches = new Map<Project, GraphFetch>();
  const fetchOf = (project: Project) =>
    memo(fetches, project, () =>
      project.build.types.reduce(
        (fetch, link) => fetch.addImport(link.import, link.referrer),
        // A failure in an earlier round stands.
        new GraphFetch(project.resolver, downloader, Infinity).addWants(project.build.wants),
      ),
    );
  for (const file of files)
    fetchOf(workspace.projectOf(file)).addImport({ specifier: urlOfPath(file) }, referrerAt(file));
  const { project, referrer } = commandLineReferrer(workspace);
  for (const specifier of specifiers) fetchOf(project).addImport({ specifier }, referrer);
  return (await Promise.all([...fetches.values()].map((fetch) => fetch.finished()))).flat();
}
