import { Disposable, extensions, workspace, type WorkspaceFolder } from "vscode";
import type { PluginConfiguration } from "../shared/protocol/lsp-extensions.ts";
import type { Server } from "./server.ts";

interface TypeScriptExtension {
  getAPI(version: 0): { configurePlugin(name: string, configuration: PluginConfiguration): void } | undefined;
}

/**
 * Sends the server's settings to our plugin in the built-in TypeScript, so that the plugin and the server agree on
 * which of them handles each file.
 */
export function configurePlugin(server: Server): Disposable {
  const send = () =>
    server.runInBackground("Configuring the TypeScript plugin", async () => {
      const builtIn = extensions.getExtension<TypeScriptExtension | undefined>("vscode.typescript-language-features");
      (await builtIn?.activate())?.getAPI(0)?.configurePlugin("urlsense", pluginConfiguration());
    });
  send();
  return Disposable.from(
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("urlsense") || change.affectsConfiguration("deno")) send();
    }),
    workspace.onDidChangeWorkspaceFolders(send),
    workspace.onDidGrantWorkspaceTrust(send),
  );
}

function pluginConfiguration(): PluginConfiguration {
  const section = (name: string, folder?: WorkspaceFolder) => workspace.getConfiguration(undefined, folder).get(name);
  return {
    silenceOwnedFiles: true,
    settings: section("urlsense"),
    folders: (workspace.workspaceFolders ?? []).map((folder) => ({
      path: folder.uri.fsPath,
      settings: section("urlsense", folder),
      deno: section("deno", folder),
    })),
  };
}
