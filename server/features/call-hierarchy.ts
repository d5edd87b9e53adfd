import type * as lsp from "vscode-languageserver";
import type { Snapshot } from "./snapshot.ts";

export function prepareCallHierarchy(
  snapshot: Snapshot,
  params: lsp.CallHierarchyPrepareParams,
  token: lsp.CancellationToken,
): Promise<lsp.CallHierarchyItem[] | null> | undefined {
  return snapshot.viewAt(params)?.ask("textDocument/prepareCallHierarchy", params, token);
}

/** Creates the handler for incoming or outgoing calls. */
export function calls(method: "callHierarchy/incomingCalls" | "callHierarchy/outgoingCalls") {
  return (
    snapshot: Snapshot,
    { item }: { item: lsp.CallHierarchyItem },
    token: lsp.CancellationToken,
  ): Promise<unknown> | undefined => {
    const view = snapshot.viewAt({ textDocument: item, position: item.selectionRange.start });
    view?.project.loadAllFiles();
    return view?.ask(method, { item: { ...item, ...view.textDocument } }, token);
  };
}
