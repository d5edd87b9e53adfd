import path from "node:path";
import type ts from "typescript";
import { asObject, asString, type JsonObject } from "../../shared/base/json.ts";
import { canonicalPath } from "../../shared/files/paths.ts";
import type { PluginConfiguration } from "../../shared/protocol/lsp-extensions.ts";
import { readSettings } from "../../shared/protocol/settings.ts";
import { IN_TERMINAL } from "../../shared/sources/advice.ts";
import { DEFAULT_POLICY } from "../../shared/sources/policy.ts";
import { Workspace } from "../../shared/workspace/workspace.ts";

/** Returns the settings in the urlsense entry of the tsconfig's `plugins`, with paths made absolute. */
export function tsconfigSettingsOf(project: ts.server.Project): JsonObject {
  const plugins: unknown[] = [project.getCompilerOptions().plugins].flat();
  const entry = plugins.map(asObject).find(({ name }) => name === "urlsense") ?? {};
  const paths = ["importMap", "config", "cacheDir"].flatMap((name) => {
    const file = asString(entry[name]);
    return file ? [[name, path.resolve(project.getCurrentDirectory(), file)]] : [];
  });
  return Object.fromEntries(paths);
}

/** Creates the workspace of a tsserver project, from the editor's configuration and the tsconfig's plugin entry. */
export function createWorkspace(project: ts.server.Project, fromEditor: PluginConfiguration): Workspace {
  const { silenceOwnedFiles, settings, folders = [{ path: project.getCurrentDirectory() }] } = fromEditor;
  // Ignore `config` in the tsconfig's plugin entry when a urlsense server runs too, as `silenceOwnedFiles` shows.
  // `config` decides whether the plugin or the server handles a file, so both must use the same value, and the server
  // does not read the plugin entry.
  const entry = { ...tsconfigSettingsOf(project), ...(silenceOwnedFiles && { config: undefined }) };
  return new Workspace(
    folders.map((folder) => ({
      path: canonicalPath(folder.path),
      settings: readSettings(settings, folder.settings, entry).settings,
      deno: folder.deno,
    })),
    readSettings(settings, entry).settings,
    { ...DEFAULT_POLICY, advice: IN_TERMINAL },
  );
}
