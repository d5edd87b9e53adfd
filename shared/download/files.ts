import { memo } from "../base/memo.ts";
import { urlOfPath } from "../files/paths.ts";
import { referrerAt } from "../modules/module.ts";
import type { Project } from "../workspace/project.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { Downloader } from "./downloader.ts";
import { DOWNLOAD_ROUNDS, GraphFetch, type UnresolvedImport } from "./fetch-graph.ts";

/** Specifiers to download, and the file to resolve them from. */
interface SpecifiersToDownload {
  specifiers: string[];
  from: string;
}

/** Downloads the dependencies of files and specifiers, resolving each in its own project. */
export async function downloadFiles(
  workspace: Workspace,
  downloader: Downloader,
  files: string[],
  named?: SpecifiersToDownload,
): Promise<UnresolvedImport[]> {
  const tried = new Set<string>();
  let found: UnresolvedImport[] | undefined;
  for (let round = 0; round < DOWNLOAD_ROUNDS; round++) {
    const pendingDownloads = includeInProjects(workspace, files, named?.from).flatMap(
      (project) => project.pendingDownloads,
    );
    if (!pendingDownloads.filter(({ url }) => tried.size < tried.add(url).size).length && found) break;
    found = await downloadOnce(workspace, downloader, files, named);
  }
  // Drop "missing-attribute" for a JSON file that is requested directly. Only an import of it needs the attribute.
  return found!.filter(({ problem, request }) => problem.code !== "missing-attribute" || request.kind !== undefined);
}

/**
 * Adds each file to its project's graph, which decides package versions, and returns the projects. The project of
 * `otherFile` is returned too, but that file is not added.
 */
export function includeInProjects(workspace: Workspace, files: string[], otherFile?: string): Project[] {
  for (const file of files) workspace.projectOf(file).include(file);
  return [...new Set([...(otherFile ? [otherFile] : []), ...files].map((file) => workspace.projectOf(file)))];
}

async function downloadOnce(
  workspace: Workspace,
  downloader: Downloader,
  files: string[],
  named: SpecifiersToDownload | undefined,
): Promise<UnresolvedImport[]> {
  const fetches = new Map<Project, GraphFetch>();
  const fetchOf = (project: Project) =>
    memo(fetches, project, () =>
      project.build.types.reduce(
        (fetch, resolved) => fetch.addImport(resolved.import, resolved.referrer),
        // A `retryAfterMs` of `Infinity` prevents retrying a download that failed in an earlier round.
        new GraphFetch(project.resolver, downloader, Infinity).addDownloads(project.build.optionalDownloads),
      ),
    );
  for (const file of files)
    fetchOf(workspace.projectOf(file)).addImport({ specifier: urlOfPath(file) }, referrerAt(file));
  for (const specifier of named?.specifiers ?? [])
    fetchOf(workspace.projectOf(named!.from)).addImport({ specifier }, referrerAt(named!.from));
  return (await Promise.all([...fetches.values()].map((fetch) => fetch.finished()))).flat();
}
