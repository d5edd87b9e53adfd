import { Disposable, type DocumentFormattingEditProvider, languages, RelativePattern, Uri, workspace } from "vscode";
import type { TextEdit } from "vscode-languageclient";
import { documentSelector, SCRIPT_LANGUAGES } from "./document-selector.ts";
import type { Server } from "./server.ts";

const CONFIGS = "**/deno.{json,jsonc}";

/**
 * If a file has two formatters, VS Code formats nothing until the user chooses one. So urlsense's formatter is
 * registered for JSON and Markdown only in folders under a `deno.json`, and for scripts only if
 * `editor.defaultFormatter` names urlsense.
 */
export function registerFormatter(server: Server): Disposable {
  const provider: DocumentFormattingEditProvider = {
    async provideDocumentFormattingEdits(document, options, token) {
      const client = await server.settledClient();
      if (!client) return undefined;
      const textDocument = client.code2ProtocolConverter.asTextDocumentIdentifier(document);
      // The client does not synchronize Markdown or most JSON files, so open such a document on the server for this
      // request only.
      const isUnsynced = !languages.match(
        client.protocol2CodeConverter.asDocumentSelector(documentSelector()),
        document,
      );
      if (isUnsynced)
        await client.sendNotification(
          "textDocument/didOpen",
          client.code2ProtocolConverter.asOpenTextDocumentParams(document),
        );
      try {
        const edits = await client.sendRequest<TextEdit[] | null>(
          "textDocument/formatting",
          { textDocument, options },
          token,
        );
        return await client.protocol2CodeConverter.asTextEdits(edits);
      } finally {
        if (isUnsynced) await client.sendNotification("textDocument/didClose", { textDocument });
      }
    },
  };
  let registered: Disposable | undefined;
  const register = () =>
    server.runInBackground("Registering the formatter", async () => {
      const configs = await workspace.findFiles(CONFIGS, "**/node_modules/**");
      const underDenoConfig = configs.flatMap((config) => {
        const pattern = new RelativePattern(Uri.joinPath(config, ".."), "**");
        return ["json", "jsonc", "markdown"].map((language) => ({ language, pattern }));
      });
      const chosenLanguages = SCRIPT_LANGUAGES.filter(
        (languageId) =>
          workspace.getConfiguration("editor", { languageId }).get("defaultFormatter") === "urlsense.urlsense",
      );
      registered?.dispose();
      registered = languages.registerDocumentFormattingEditProvider([...underDenoConfig, ...chosenLanguages], provider);
    });
  register();
  const watcher = workspace.createFileSystemWatcher(CONFIGS, false, true);
  return Disposable.from(
    watcher,
    watcher.onDidCreate(register),
    watcher.onDidDelete(register),
    workspace.onDidChangeWorkspaceFolders(register),
    workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration("editor.defaultFormatter") && register(),
    ),
    { dispose: () => registered?.dispose() },
  );
}
