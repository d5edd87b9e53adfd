import path from "node:path";
import { printable } from "../../shared/base/problem.ts";
import { withoutCredentials } from "../../shared/base/url.ts";
import type { ProjectAssignment } from "../../shared/discovery/project-discovery.ts";
import { isInside, pathOfUrl, slashed } from "../../shared/files/paths.ts";
import type { DocumentInfo } from "../../shared/protocol/lsp-extensions.ts";
import type { Snapshot } from "./snapshot.ts";

const PROJECT_KINDS = { deno: "Deno", inferred: "Deno", node: "Node", page: "page" };

/** Tells the VS Code client who handles a document, and what the status bar shows for it. */
export function documentInfo({ analysis, workspace }: Snapshot, { uri }: { uri: string }): DocumentInfo {
  const file = analysis.documents.get(uri)?.file ?? pathOfUrl(uri);
  if (file === undefined) return { isOwned: false };
  const [isOwned, url] = [analysis.owns(file), workspace.urlOf(file)];
  if (url !== undefined || workspace.isInCacheFolders(file) || analysis.globals.isOursOrLibrary(file))
    return { isOwned, url };
  const assignment = workspace.discovery.assignmentOf(file);
  const { config, reason, isDisabled } = assignment;
  if (isDisabled) return { isOwned };
  const name = config.platform?.name ?? PROJECT_KINDS[config.kind];
  const mapFile = importMapFileOf(file, assignment);
  const folder = workspace.discovery.settingsFor(file).path;
  const importMap = mapFile ? slashed(path.relative(folder, mapFile)) : config.importMapUrl;
  return {
    isOwned,
    project: { name, reason: printable(reason), importMap: importMap && printable(withoutCredentials(importMap)) },
  };
}

/**
 * Returns the import map to show for a file: the one that its platform (such as Supabase) gives it, if any. In a Deno
 * workspace, it is the map of the file's own member if that has one, and otherwise the root's.
 */
function importMapFileOf(file: string, { config, claim }: ProjectAssignment): string | undefined {
  const applying = config.importMapFiles.filter((map, index) => index === 0 || isInside(path.dirname(map.file), file));
  return claim?.imports?.file ?? applying.findLast(({ value }) => value.imports ?? value.scopes)?.file;
}
