import { type CancellationToken, createConnection, type InitializeParams } from "vscode-languageserver/node";
import { pathOfUrl } from "../../shared/files/paths.ts";
import { RUN_TESTS, type TestRunParams } from "../../shared/protocol/lsp-extensions.ts";
import { VERSION } from "../base/installation.ts";
import { describeCrash } from "../base/log.ts";
import { serverCapabilities } from "./capabilities.ts";
import { executeCommand } from "./commands.ts";
import { enforceMessageOrder, refuse, REFUSED } from "./lifecycle.ts";
import { EDITS_CLOSED_FILES, REQUESTS } from "./requests.ts";
import { Session } from "./session.ts";

/** Everything is watched, because an editor reports a moved or deleted folder only by the folder's own path. */
const WATCHED_FILES = "**/*";

/** Serves one editor over stdio. The library ends the process when the editor exits or closes the pipe. */
export function startServer(): void {
  const connection = createConnection(process.stdin, process.stdout, { messageStrategy: enforceMessageOrder() });
  connection.onRequest(REFUSED, refuse);
  connection.onInitialize((params) => {
    const session = new Session(connection, params);
    listen(session, params);
    return {
      capabilities: serverCapabilities(session.editor.client),
      serverInfo: { name: "urlsense", version: VERSION },
    };
  });
  connection.listen();
}

function listen(session: Session, { capabilities }: InitializeParams): void {
  const { editor, configuration } = session;
  const { connection, log, scheduler } = editor;
  const on =
    <Params>(method: string, handle: (params: Params) => unknown) =>
    (params: Params) =>
      void scheduler.attempt(method, () => handle(params));

  for (const [method, handle] of Object.entries(REQUESTS)) {
    connection.onRequest(method, (params: unknown, token) =>
      scheduler.request(method, async () => {
        if (EDITS_CLOSED_FILES.includes(method)) session.service.syncWithDisk();
        return (await handle(session.snapshot(), params as never, token)) ?? null;
      }),
    );
  }
  connection.onRequest(RUN_TESTS, (params: TestRunParams, token: CancellationToken): Promise<unknown> =>
    scheduler.request(RUN_TESTS, () => session.testRuns.runForTestView(params, token), { isLong: true }),
  );
  connection.onExecuteCommand((params) =>
    scheduler.request("workspace/executeCommand", async () => (await executeCommand(session, params)) ?? null, {
      isLong: true,
    }),
  );
  connection.onInitialized(
    on("initialized", async () => {
      session.reconfigure();
      const { workspaceFolders, didChangeWatchedFiles, didChangeConfiguration } = capabilities?.workspace ?? {};
      if (workspaceFolders) {
        connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
          const gone = removed.map(({ uri }) => pathOfUrl(uri));
          configuration.folderPaths = [
            ...configuration.folderPaths.filter((folder) => !gone.includes(folder)),
            ...added.flatMap(({ uri }) => pathOfUrl(uri) ?? []),
          ];
          session.reconfigure();
        });
      }
      const registrations = [
        ...(didChangeWatchedFiles?.dynamicRegistration
          ? [
              {
                id: "files",
                method: "workspace/didChangeWatchedFiles",
                registerOptions: { watchers: [{ globPattern: WATCHED_FILES }] },
              },
            ]
          : []),
        ...(didChangeConfiguration?.dynamicRegistration
          ? [{ id: "settings", method: "workspace/didChangeConfiguration", registerOptions: {} }]
          : []),
      ];
      if (registrations.length) await connection.sendRequest("client/registerCapability", { registrations });
    }),
  );
  connection.onDidChangeConfiguration(
    on("didChangeConfiguration", (params) => {
      configuration.pushed = params?.settings;
      session.reconfigure();
    }),
  );
  connection.onDidOpenTextDocument(on("didOpen", ({ textDocument }) => session.open(textDocument)));
  connection.onDidChangeTextDocument(on("didChange", (params) => session.change(params)));
  connection.onDidSaveTextDocument(on("didSave", ({ textDocument }) => session.save(textDocument.uri)));
  connection.onDidCloseTextDocument(on("didClose", ({ textDocument }) => session.close(textDocument.uri)));
  connection.onDidChangeWatchedFiles(
    on("didChangeWatchedFiles", ({ changes }) => session.filesChanged(changes.map(({ uri }) => uri))),
  );
  connection.onShutdown(() => session.dispose());

  process.on("exit", () => session.dispose());
  process.on("unhandledRejection", (error) => log.error(`A task failed: ${describeCrash(error)}`));
}
