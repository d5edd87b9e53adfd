import path from "node:path";
import type { OpenDocument } from "../../analysis/documents.ts";
import type { Snapshot } from "../snapshot.ts";
import type { ConfigFile } from "./config-file.ts";

export function configFileAt(snapshot: Snapshot, uri: string): Promise<ConfigFile> | undefined {
  const document = snapshot.analysis.documents.get(uri);
  return document && configFileFor(snapshot, document);
}

/**
 * Returns undefined unless the document is a `deno.json` or an import map. The JSON language service is loaded on first
 * use.
 */
export function configFileFor(snapshot: Snapshot, document: OpenDocument): Promise<ConfigFile> | undefined {
  const { file, scripts, page } = document;
  const { workspace } = snapshot;
  if (scripts.length || page || !/\.(jsonc?|importmap)$/.test(file) || workspace.isInCacheFolders(file))
    return undefined;
  const { config, isDisabled } = workspace.discovery.assignmentOf(file);
  const name = path.basename(file);
  const isConfig = /^deno\.jsonc?$/.test(name) || workspace.discovery.settingsFor(file).config === file;
  const isMap =
    config.importMapFiles.some((map) => map.file === file) || /^import[_-]?map\.json$|\.importmap$/.test(name);
  if (isDisabled || (!isConfig && !isMap)) return undefined;
  return import("./config-file.ts").then(
    ({ ConfigFile }) =>
      new ConfigFile(snapshot.client, file, snapshot.textOf(document), isConfig ? "deno" : "importMap"),
  );
}
