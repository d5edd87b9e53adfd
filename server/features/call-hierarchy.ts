import type * as lsp from "vscode-languageserver";
import type { Session } from "../lsp/session.ts";

export function prepareCallHierarchy(
  session: Session,
  params: lsp.CallHierarchyPrepareParams,
  token: lsp.CancellationToken,
): Promise<lsp.CallHierarchyItem[] | null> | undefined {
  return session.subjectAt(params)?.ask("textDocument/prepareCallHierarchy", params, token);
}

export function calls(method: "callHierarchy/incomingCalls" | "callHierarchy/outgoingCalls") {
  return (
    session: Session,
    { item }: { item: lsp.CallHierarchyItem },
    token: lsp.CancellationToken,
  ): Promise<unknown> | undefined => {
    const subject = session.subjectAt({ textDocument: item, position: item.selectionRange.start });
    subject?.project.widen();
    return subject?.ask(method, { item: { ...item, ...subject.textDocument } }, token);
  };
}
