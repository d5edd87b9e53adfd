import type { UnresolvedImport } from "../../shared/download/fetch-graph.ts";
import { downloadFiles, includeInProjects } from "../../shared/download/files.ts";
import { applyImportMap } from "../../shared/syntax/import-map.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { Documents } from "../analysis/documents.ts";
import { openWorkspace, pathOfArgument, type ProjectOptions } from "./context.ts";
import { commandLineReferrer, scriptsAt } from "./entries.ts";
import { withProgress } from "./progress.ts";
import { count, EXIT, note, printError, printWarning } from "./terminal.ts";
import { failOnUnreadFiles, isOptionalConfiguration } from "./unread-files.ts";

export async function cache(given: string[], options: ProjectOptions): Promise<void> {
  const entries = given.length ? given : ["."];
  const workspace = await openWorkspace(options);
  const { project, referrer } = commandLineReferrer(workspace);
  const isSpecifier = (entry: string) => {
    const file = pathOfArgument(entry);
    return (
      !file ||
      (workspace.disk.kindOf(file) === "absent" &&
        applyImportMap(project.config.importMap, entry, referrer.url).kind === "mapped")
    );
  };
  const files = scriptsAt(
    workspace,
    new Documents(workspace),
    entries.filter((entry) => !isSpecifier(entry)),
  );
  const specifiers = entries.filter(isSpecifier);
  const unresolved = await download(workspace, files, specifiers);
  for (const { config } of includeInProjects(workspace, files, referrer.file))
    for (const { file, message } of config.problems) printWarning(`${file}: ${message}`);
  for (const { problem, request, referrer: importer } of new Map(
    unresolved.map((each) => [each.problem.message, each]),
  ).values()) {
    // A `require`, or an `import()` in a dependency, may never run, so it gets only a warning. A broken import inside a
    // package is not reported at all, unless a download or an allowed host could fix it.
    const isError =
      problem.severity === "error" &&
      (request.kind !== "dynamic" || importer.origin === "local") &&
      request.kind !== "require";
    if (importer.origin === "package" && !problem.remedy.download && !problem.remedy.allowHost) continue;
    (isError ? printError : printWarning)(
      problem.message +
        (importer.url === referrer.url
          ? ""
          : `\n  imported by ${importer.origin === "local" ? importer.file : importer.url}`),
    );
    if (isError) process.exitCode = EXIT.problems;
  }
  failOnUnreadFiles(workspace.disk, isOptionalConfiguration);
  if (!process.exitCode) note(`The imports of ${count(files.length + specifiers.length, "module")} are in the cache.`);
}

export function download(
  workspace: Workspace,
  files: string[],
  specifiers: string[] = [],
): Promise<UnresolvedImport[]> {
  const from = commandLineReferrer(workspace).referrer.file;
  return withProgress(workspace.sources, (downloader) =>
    downloadFiles(workspace, downloader, files, { specifiers, from }),
  );
}
