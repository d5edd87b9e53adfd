/** The entry of the plugin that the VS Code extension holds, where a server always runs beside it. */
import path from "node:path";
import type ts from "typescript";
import { Disk } from "../../shared/files/disk.ts";
import type { PluginConfiguration } from "../../shared/protocol/lsp-extensions.ts";
import { SETTINGS } from "../../shared/protocol/settings.ts";
import { readJsonFile } from "../../shared/syntax/json-file.ts";
import { formattingAsDeno } from "./formatting.ts";
import { createPlugin } from "./tsserver.ts";

export function createPluginBesideServer(modules: { typescript: typeof ts }): ts.server.PluginModule {
  return createPlugin(modules, { assumed, decorate: (service, { resolver }) => formattingAsDeno(service, resolver) });
}

/**
 * VS Code configures a plugin late, and never in the second tsserver that it runs for outlines and formatting. There
 * each workspace folder is a project, so its settings can be read from the disk.
 */
function assumed(project: ts.server.Project): PluginConfiguration {
  const folder = project.getCurrentDirectory();
  const written = readJsonFile(new Disk().stat(path.join(folder, ".vscode", "settings.json")))?.value ?? {};
  const settings = Object.entries(SETTINGS).flatMap(([name, { restricted }]) =>
    restricted ? [] : [[name, written[`urlsense.${name}`]]],
  );
  return { silenceOwnedFiles: true, folders: [{ path: folder, settings: Object.fromEntries(settings) }] };
}
