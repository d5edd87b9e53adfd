/** The entry point of the plugin that ships in the VS Code extension, where a urlsense server always runs as well. */
import path from "node:path";
import type ts from "typescript";
import { Disk } from "../../shared/files/disk.ts";
import type { PluginConfiguration } from "../../shared/protocol/lsp-extensions.ts";
import { SETTINGS } from "../../shared/protocol/settings.ts";
import { readJsonFile } from "../../shared/syntax/json-file.ts";
import { withDenoFormatting } from "./formatting.ts";
import { createPlugin } from "./tsserver.ts";

export function createPluginBesideServer(modules: { typescript: typeof ts }): ts.server.PluginModule {
  return createPlugin(modules, {
    initialConfiguration,
    decorate: (service, { resolver }) => withDenoFormatting(service, resolver),
  });
}

/**
 * Reads the plugin's initial configuration from `.vscode/settings.json`. VS Code configures a plugin late, and never in
 * the second tsserver that it runs for outlines and formatting. In that tsserver each workspace folder is a project, so
 * the settings file is in the project's directory.
 */
function initialConfiguration(project: ts.server.Project): PluginConfiguration {
  const folder = project.getCurrentDirectory();
  const written = readJsonFile(new Disk().stat(path.join(folder, ".vscode", "settings.json")))?.value ?? {};
  const settings = Object.entries(SETTINGS).flatMap(([name, { restricted }]) =>
    restricted ? [] : [[name, written[`urlsense.${name}`]]],
  );
  return { silenceOwnedFiles: true, folders: [{ path: folder, settings: Object.fromEntries(settings) }] };
}
