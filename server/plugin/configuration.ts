import path from "node:path";
import type ts from "typescript";
import { asObject, asString, type JsonObject } from "../../shared/base/json.ts";
import { canonicalPath } from "../../shared/files/paths.ts";
import type { PluginConfiguration } from "../../shared/protocol/lsp-extensions.ts";
import { readSettings } from "../../shared/protocol/settings.ts";
import { IN_TERMINAL } from "../../shared/sources/advice.ts";
import { NORMAL } from "../../shared/sources/policy.ts";
import { Workspace } from "../../shared/workspace/workspace.ts";

/** The settings in the tsconfig's entry for the plugin, with absolute paths. */
export function entryOf(project: ts.server.Project): JsonObject {
  const plugins: unknown[] = [project.getCompilerOptions().plugins].flat();
  const entry = plugins.map(asObject).find(({ name }) => name === "urlsense") ?? {};
  const paths = ["importMap", "config", "cacheDir"].flatMap((name) => {
    const file = asString(entry[name]);
    return file ? [[name, path.resolve(project.getCurrentDirectory(), file)]] : [];
  });
  return Object.fromEntries(paths);
}

export function createWorkspace(project: ts.server.Project, fromEditor: PluginConfiguration): Workspace {
  const { silenceOwnedFiles, settings, folders = [{ path: project.getCurrentDirectory() }] } = fromEditor;
  // `config` decides who owns a file, and the server, which must agree with us, does not read the entry.
  const entry = { ...entryOf(project), ...(silenceOwnedFiles && { config: undefined }) };
  return new Workspace(
    folders.map((folder) => ({
      path: canonicalPath(folder.path),
      settings: readSettings(settings, folder.settings, entry).settings,
      deno: folder.deno,
    })),
    readSettings(settings, entry).settings,
    { ...NORMAL, advice: IN_TERMINAL },
  );
}
