import {
  type CancellationToken,
  type CodeAction,
  type CodeActionParams,
  type Command,
  ResponseError,
} from "vscode-languageserver";
import { asObject } from "../../shared/base/json.ts";
import { SOURCE } from "../analysis/diagnostics.ts";
import type { ModuleView } from "../analysis/module-view.ts";
import { describeCrash } from "../base/log.ts";
import type { WorkspaceEditBuilder } from "../edits/workspace-edit-builder.ts";
import { AUTOMATIC, wantsKind } from "../engine/engine.ts";
import { isRefusal, refusal } from "../text/file-edit.ts";
import { editsOf, resolveEdits } from "./action-edits.ts";
import { loadForAutoImport } from "./completion.ts";
import { configFileAt } from "./config-files/find.ts";
import { importFixes } from "./import-fixes.ts";
import { lintActions } from "./lint.ts";
import { type PackageAction, packageActions, packageEdit } from "./packages/actions.ts";
import type { Snapshot } from "./snapshot.ts";

const MAX_DEFERRED_ACTIONS = 200;

/**
 * The code actions whose edit is computed only when the user chooses one. `text` is the module's text at the time of
 * the list, and the action is refused if the module has changed since. The client gets only an id, because an action's
 * `data` contains internal paths.
 */
const deferred = new Map<number, { params: CodeActionParams; text: string; action: CodeAction }>();
let actionsMade = 0;

export async function codeActions(
  snapshot: Snapshot,
  params: CodeActionParams,
  token: CancellationToken,
): Promise<(CodeAction | Command)[]> {
  if (!snapshot.client.text.codeAction?.codeActionLiteralSupport) return scriptActions(snapshot, params, token);
  const configFile = await configFileAt(snapshot, params.textDocument.uri);
  const [own, ofLint, ofPackages] = await Promise.all([
    configFile?.fixes(snapshot.editBuilder, params) ?? scriptActions(snapshot, params, token),
    lintActions(snapshot, params),
    packageActions(snapshot, params),
  ]);
  // List the actions that add a lint ignore comment after all the actions that fix something.
  return [...ofLint.fixes, ...own, ...ofPackages, ...ofLint.ignoring];
}

async function scriptActions(
  snapshot: Snapshot,
  params: CodeActionParams,
  token: CancellationToken,
): Promise<(CodeAction | Command)[]> {
  const { editBuilder } = snapshot;
  const view = viewOf(snapshot, params);
  if (!view) return [];
  const ours = importFixes(editBuilder, view, params);
  if (!snapshot.client.text.codeAction?.codeActionLiteralSupport) return ours.flatMap(({ command }) => command ?? []);
  const diagnostics = params.context.diagnostics.filter(
    ({ source, code }) => source !== SOURCE && /^\d+$/.test(String(code)),
  );
  // On a specifier with no TypeScript error, return only urlsense's own fixes. Asking for TypeScript's actions too
  // would make the list wait for TypeScript 6 to start.
  const isOnSpecifier =
    !params.context.only && !diagnostics.length && view.importAt(params.range.start) && ours.length > 0;
  if (!view.isEditable || isOnSpecifier) return ours;
  if (diagnostics.length) loadForAutoImport(snapshot, view);
  const theirs = await engineActions(
    view,
    {
      ...params,
      context: {
        ...params.context,
        diagnostics: diagnostics.map((each) => ({ ...each, source: "ts" })),
      },
    },
    token,
  );
  const converted = await Promise.all(
    theirs.map((action) => toClientAction(snapshot, editBuilder, view, action, params, token)),
  );
  return [
    ...ours,
    ...new Map(converted.flatMap((action) => (action ? [[action.title, action] as const] : []))).values(),
  ];
}

export async function resolveCodeAction(
  snapshot: Snapshot,
  action: CodeAction,
  token: CancellationToken,
): Promise<CodeAction> {
  if (action.edit || action.command) return action;
  const { packageAction } = asObject(action.data);
  if (packageAction) return { ...action, edit: await packageEdit(snapshot, packageAction as PackageAction) };
  const known = deferred.get(Number(asObject(action.data).id));
  const { editBuilder } = snapshot;
  const view = known && viewOf(snapshot, known.params);
  if (!view || view.module.text !== known.text) throw refusal("This action is out of date. Request it again.");
  const edit = editBuilder.workspaceEdit((await resolveEdits(view, known.action, known.params.range, token)).edits);
  if (!edit) throw refusal("TypeScript found nothing that it can safely change here.");
  return { ...action, edit };
}

function viewOf(snapshot: Snapshot, { textDocument, range }: CodeActionParams): ModuleView | undefined {
  return snapshot.viewAt({ textDocument, position: range.start });
}

/** Requests TypeScript's actions. If the user explicitly asks for all actions, source actions are included. */
async function engineActions(
  view: ModuleView,
  params: CodeActionParams,
  token: CancellationToken,
): Promise<CodeAction[]> {
  const { only, triggerKind } = params.context;
  const kinds = only?.length
    ? only
    : triggerKind === AUTOMATIC
      ? ["quickfix", "refactor"]
      : ["quickfix", "refactor", "source"];
  const actions =
    (await view.askEngine(
      "textDocument/codeAction",
      { ...params, context: { ...params.context, only: kinds } },
      token,
    )) ?? [];
  return actions.filter(({ kind = "quickfix" }) => wantsKind(kinds, kind));
}

/**
 * Converts one of TypeScript's actions for the client. Returns undefined if its edit is refused or fails, so that the
 * other actions are still listed.
 */
async function toClientAction(
  { client, services: { log } }: Snapshot,
  editBuilder: WorkspaceEditBuilder,
  view: ModuleView,
  action: CodeAction,
  params: CodeActionParams,
  token: CancellationToken,
): Promise<CodeAction | undefined> {
  const { resolveSupport, dataSupport, isPreferredSupport } = client.text.codeAction ?? {};
  const { title, kind, diagnostics } = action;
  if (!action.edit && dataSupport && resolveSupport?.properties.includes("edit")) {
    const id = actionsMade++;
    deferred.set(id, { params, text: view.module.text, action });
    deferred.delete(id - MAX_DEFERRED_ACTIONS);
    return { title: view.presenter.text(title), kind, diagnostics, data: { id } };
  }
  try {
    const { edits, writer } = action.edit
      ? editsOf(view, action)
      : await resolveEdits(view, action, params.range, token);
    const edit = editBuilder.workspaceEdit(edits);
    const isPreferred = isPreferredSupport ? action.isPreferred : undefined;
    return edit && { title: writer.describe(title), kind, diagnostics, isPreferred, edit };
  } catch (error) {
    if (isRefusal(error)) return undefined;
    // A cancellation, or a change of the document, fails the whole request.
    if (error instanceof ResponseError) throw error;
    log.error(`"${title}" is left out: ${describeCrash(error)}`);
    return undefined;
  }
}
