import { commands, type ExtensionContext, window } from "vscode";
import { COMMANDS } from "../shared/protocol/lsp-extensions.ts";
import { watchActiveDocument } from "./active-document.ts";
import { registerCallHierarchy } from "./call-hierarchy.ts";
import { warnAboutDenoExtension } from "./deno-extension.ts";
import { registerDependencyView } from "./dependency-tree.ts";
import { registerFormatter } from "./formatter.ts";
import { configurePlugin } from "./plugin.ts";
import { missingImports, registerPluginFixes } from "./plugin-fixes.ts";
import { markRemoteFiles } from "./remote-files.ts";
import { Server } from "./server.ts";
import { registerStatusBarItem } from "./status.ts";
import { registerTaskProvider } from "./tasks.ts";
import { registerTestController } from "./testing/view.ts";
import { silenceTypeScript7 } from "./typescript-7.ts";
import { registerEnablePathsActions } from "./enable-paths.ts";

let running: Server | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const server = (running = new Server(context));
  const active = watchActiveDocument(server);
  context.subscriptions.push(
    server,
    active,
    configurePlugin(server),
    registerStatusBarItem(server, active.event),
    registerDependencyView(server),
    markRemoteFiles(server, active.event),
    registerCallHierarchy(server, active.event),
    warnAboutDenoExtension(server, active.event, context.workspaceState),
    registerPluginFixes(),
    registerEnablePathsActions(),
    registerFormatter(server),
    registerTaskProvider(server),
    registerTestController(server),
    commands.registerCommand("urlsense.cacheActiveFile", () => {
      const document = window.activeTextEditor?.document;
      const specifiers = document ? missingImports(document).map(({ specifier }) => specifier) : [];
      return commands.executeCommand(COMMANDS.cache, specifiers, document?.uri.toString());
    }),
    commands.registerCommand("urlsense.restart", () => server.restart()),
    commands.registerCommand("urlsense.showLog", () => server.log.show(true)),
  );
  const started = server.restart();
  context.subscriptions.push(silenceTypeScript7(server));
  await started;
}

export function deactivate(): Promise<void> | undefined {
  return running?.stop();
}
