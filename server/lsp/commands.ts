import path from "node:path";
import { ErrorCodes, type ExecuteCommandParams, ResponseError } from "vscode-languageserver";
import { asStrings } from "../../shared/base/json.ts";
import { pathOfUrl } from "../../shared/files/paths.ts";
import { referrerAt } from "../../shared/modules/module.ts";
import { COMMANDS, PACKAGE_CHANGES } from "../../shared/protocol/lsp-extensions.ts";
import { type PackageAction, packageEdit } from "../features/packages/actions.ts";
import { isRefusal } from "../text/file-edit.ts";
import type { Session } from "./session.ts";

/** Handles `workspace/executeCommand`, which editors send for quick fixes and code lenses. */
export async function executeCommand(
  session: Session,
  { command, arguments: [first, second, third] = [] }: ExecuteCommandParams,
): Promise<void> {
  const uri = typeof second === "string" ? second : undefined;
  if (command === COMMANDS.cache && (first === undefined || Array.isArray(first)))
    return cache(session, asStrings(first), uri, true);
  if (command === COMMANDS.allowHost && typeof first === "string") {
    session.service.allowHost(first);
    return cache(session, [], uri, false);
  }
  if (command === COMMANDS.runTest && typeof first === "string")
    return session.testRuns.runForCodeLens(first, asStrings(second));
  const change = PACKAGE_CHANGES.find((each) => each === first);
  if (command === COMMANDS.changePackage && change && typeof second === "string")
    return changePackage(session, [change, second, String(third)]);
  throw new ResponseError(
    ErrorCodes.InvalidParams,
    `The commands are ${COMMANDS.cache} with [specifiers, referrerUri], ${COMMANDS.allowHost} with [host, referrerUri], ${COMMANDS.runTest} with [uri, names], and ${COMMANDS.changePackage} with [change, name, uri].`,
  );
}

async function cache(
  session: Session,
  specifiers: string[],
  uri: string | undefined,
  informIfNothingToDo: boolean,
): Promise<void> {
  const { analysis, workspace, downloads } = session.service;
  const document = uri === undefined ? undefined : analysis.documents.get(uri);
  const file = document?.file ?? pathOfUrl(uri ?? "") ?? path.resolve(workspace.folders[0]?.path ?? ".", "module.ts");
  const project = analysis.findModule(file)?.project ?? workspace.projectOf(file);
  const { succeededCount } = downloads.downloader;
  const unresolved = await downloads.onRequest(project, specifiers, referrerAt(file), document);
  session.service.refresh();
  const failed = unresolved.filter(({ problem }) => problem.remedy.download ?? problem.remedy.allowHost);
  if (failed[0])
    session.editor.warn(
      failed[0].problem.message + (failed.length > 1 ? ` ${failed.length - 1} more could not be downloaded.` : ""),
    );
  else if (informIfNothingToDo && downloads.downloader.succeededCount === succeededCount)
    session.editor.inform(`There is nothing to download for ${uri ? path.basename(file) : "the import map"}.`);
}

async function changePackage(session: Session, action: PackageAction): Promise<void> {
  const { editor } = session;
  session.service.syncWithDisk();
  try {
    await editor.connection.workspace.applyEdit({
      label: `Change ${action[1]}`,
      edit: await packageEdit(session.snapshot(), action),
    });
  } catch (error) {
    if (!isRefusal(error)) throw error;
    editor.warn(error.message);
  }
}
