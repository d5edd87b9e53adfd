import { commands, type ExtensionContext, window } from "vscode";
import { COMMANDS } from "../shared/protocol/lsp-extensions.ts";
import { watchActiveDocument } from "./active-document.ts";
import { offerCallHierarchy } from "./call-hierarchy.ts";
import { noticeDeno } from "./deno-notice.ts";
import { showDependencies } from "./dependency-tree.ts";
import { offerFormatter } from "./formatter.ts";
import { configurePlugin } from "./plugin.ts";
import { missingImports, offerPluginFixes } from "./plugin-fixes.ts";
import { markRemoteFiles } from "./remote-files.ts";
import { Server } from "./server.ts";
import { showStatus } from "./status.ts";
import { offerTasks } from "./tasks.ts";
import { showTests } from "./testing/view.ts";
import { quietTypeScript7 } from "./typescript-7.ts";
import { offerWayIn } from "./way-in.ts";

let running: Server | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const server = (running = new Server(context));
  const active = watchActiveDocument(server);
  context.subscriptions.push(
    server,
    active,
    configurePlugin(server),
    showStatus(server, active.event),
    showDependencies(server),
    markRemoteFiles(server, active.event),
    offerCallHierarchy(server, active.event),
    noticeDeno(server, active.event, context.workspaceState),
    offerPluginFixes(),
    offerWayIn(),
    offerFormatter(server),
    offerTasks(server),
    showTests(server),
    commands.registerCommand("urlsense.cacheActiveFile", () => {
      const document = window.activeTextEditor?.document;
      const specifiers = document ? missingImports(document).map(({ specifier }) => specifier) : [];
      return commands.executeCommand(COMMANDS.cache, specifiers, document?.uri.toString());
    }),
    commands.registerCommand("urlsense.restart", () => server.restart()),
    commands.registerCommand("urlsense.showLog", () => server.log.show(true)),
  );
  const started = server.restart();
  context.subscriptions.push(quietTypeScript7(server));
  await started;
}

export function deactivate(): Promise<void> | undefined {
  return running?.stop();
}
