import { Disposable, type Event, EventEmitter, languages, type TextDocument, window } from "vscode";
import { DOCUMENT_INFO, type DocumentInfo } from "../shared/protocol/lsp-extensions.ts";
import type { Server } from "./server.ts";

/**
 * The active editor's document, with the server's information about it. It is undefined if the server is not running,
 * or if the document is of a kind that the client does not send to the server.
 */
export type ActiveDocument = (DocumentInfo & { document: TextDocument }) | undefined;

export function watchActiveDocument(server: Server): Disposable & { event: Event<ActiveDocument> } {
  const changed = new EventEmitter<ActiveDocument>();
  const update = () =>
    server.runInBackground("Requesting information about the active document", async () => {
      const document = window.activeTextEditor?.document;
      const info = document && (await documentInfo(server, document));
      if (document === window.activeTextEditor?.document) changed.fire(document && info && { ...info, document });
    });
  const subscriptions = Disposable.from(
    changed,
    window.onDidChangeActiveTextEditor(update),
    window.tabGroups.onDidChangeTabs(update),
    server.onDidChange(update),
  );
  return { event: changed.event, dispose: () => subscriptions.dispose() };
}

export async function documentInfo({ client }: Server, document: TextDocument): Promise<DocumentInfo | undefined> {
  if (!client) return undefined;
  const selector = client.protocol2CodeConverter.asDocumentSelector(client.clientOptions.documentSelector ?? []);
  if (!languages.match(selector, document)) return undefined;
  return client.sendRequest<DocumentInfo>(DOCUMENT_INFO, { uri: client.code2ProtocolConverter.asUri(document.uri) });
}
