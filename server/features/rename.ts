import {
  type CancellationToken,
  LSPErrorCodes,
  type PrepareRenameResult,
  type RenameParams,
  ResponseError,
  type TextDocumentPositionParams,
  type WorkspaceEdit,
} from "vscode-languageserver";
import type { FileEdits } from "../analysis/presenter.ts";
import type { Subject } from "../analysis/subject.ts";
import type { Session } from "../lsp/session.ts";

export async function prepareRename(
  session: Session,
  params: TextDocumentPositionParams,
  token: CancellationToken,
): Promise<PrepareRenameResult | undefined> {
  const subject = session.subjectAt(params);
  if (!subject) return undefined;
  // Only a trial shows whether a rename would reach into somebody else's module.
  await renameEdits(subject, { ...params, newName: "renamed" }, token);
  return (await subject.askEngine("textDocument/prepareRename", params, token)) ?? undefined;
}

export async function rename(
  session: Session,
  params: RenameParams,
  token: CancellationToken,
): Promise<WorkspaceEdit | undefined> {
  const subject = session.subjectAt(params);
  if (!subject) return undefined;
  const found = await Promise.all(session.analysis.everywhere(subject).map((each) => renameEdits(each, params, token)));
  const byUri = new Map<string, Map<string, FileEdits["edits"][number]>>();
  for (const { uri, edits } of found.flat())
    byUri.set(
      uri,
      new Map([...(byUri.get(uri) ?? []), ...edits.map((edit) => [JSON.stringify(edit.range), edit] as const)]),
    );
  return byUri.size
    ? session.client.workspaceEdit([...byUri].map(([uri, edits]) => ({ uri, edits: [...edits.values()] })))
    : undefined;
}

async function renameEdits(subject: Subject, params: RenameParams, token: CancellationToken): Promise<FileEdits[]> {
  if (subject.linkAt(params.position))
    throw new ResponseError(LSPErrorCodes.RequestFailed, "To change a module's name, rename its file.");
  const edits = subject.presenter.edit((await subject.askEngine("textDocument/rename", params, token)) ?? {});
  if (edits) return edits;
  throw new ResponseError(
    LSPErrorCodes.RequestFailed,
    "This cannot be renamed: it is declared in a remote module or a package, which is read-only.",
  );
}
