import type * as lsp from "vscode-languageserver";
import type { Session } from "../lsp/session.ts";

export function prepareCallHierarchy(
  session: Session,
  params: lsp.CallHierarchyPrepareParams,
  token: lsp.CancellationToken,
): Promise<lsp.CallHierarchyItem[] | null> | undefined {
  return session.viewAt(params)?.ask("textDocument/prepareCallHierarchy", params, token);
}

export function calls(method: "callHierarchy/incomingCalls" | "callHierarchy/outgoingCalls") {
  return (
    session: Session,
    { item }: { item: lsp.CallHierarchyItem },
    token: lsp.CancellationToken,
  ): Promise<unknown> | undefined => {
    const view = session.viewAt({ textDocument: item, position: item.selectionRange.start });
    view?.project.loadAllFiles();
    return view?.ask(method, { item: { ...item, ...view.textDocument } }, token);
  };
}
