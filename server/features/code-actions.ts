import {
  type CancellationToken,
  type CodeAction,
  type CodeActionParams,
  type Command,
  LSPErrorCodes,
  ResponseError,
  type TextDocumentPositionParams,
} from "vscode-languageserver";
import { asObject } from "../../shared/json.ts";
import { SOURCE } from "../analysis/diagnostics.ts";
import type { Subject } from "../analysis/subject.ts";
import { AUTOMATIC, wantsKind } from "../engine/engine.ts";
import type { Session } from "../lsp/session.ts";
import { offerEverything } from "./completion.ts";
import { importFixes } from "./import-fixes.ts";

const ACTIONS_KEPT = 200;

/** Actions whose edit is worked out when they are chosen. Their data holds our paths, so it stays here. */
const deferred = new Map<number, { at: TextDocumentPositionParams; action: CodeAction }>();
let actionsMade = 0;

export async function codeActions(
  session: Session,
  params: CodeActionParams,
  token: CancellationToken,
): Promise<(CodeAction | Command)[]> {
  const at = { textDocument: params.textDocument, position: params.range.start };
  const subject = session.subjectAt(at);
  if (!subject) return [];
  const ours = importFixes(session, subject, params);
  if (!session.client.text.codeAction?.codeActionLiteralSupport) return ours.flatMap(({ command }) => command ?? []);
  // On an import's problem, our fix is what is wanted, and it should not wait for a second engine to start.
  const diagnostics = params.context.diagnostics.filter(
    ({ source, code }) => source !== SOURCE && /^\d+$/.test(String(code)),
  );
  const isOnSpecifier =
    !params.context.only && !diagnostics.length && subject.linkAt(params.range.start) && ours.length > 0;
  if (!subject.isEditable || isOnSpecifier) return ours;
  if (diagnostics.length) offerEverything(session, subject);
  const theirs = await engineActions(
    subject,
    {
      ...params,
      context: {
        ...params.context,
        diagnostics: diagnostics.map((each) => ({ ...each, source: "ts", relatedInformation: undefined })),
      },
    },
    token,
  );
  const fitted = await Promise.all(theirs.map((action) => offer(session, subject, action, at, token)));
  return [...ours, ...new Map(fitted.flatMap((action) => (action ? [[action.title, action] as const] : []))).values()];
}

export async function resolveCodeAction(
  session: Session,
  action: CodeAction,
  token: CancellationToken,
): Promise<CodeAction> {
  if (action.edit || action.command) return action;
  const known = deferred.get(Number(asObject(action.data).id));
  const subject = known && session.subjectAt(known.at);
  const resolved = subject && (await subject.askEngine("codeAction/resolve", known.action, token));
  const edit = resolved && withEdit(session, subject, resolved)?.edit;
  if (edit) return { ...action, edit };
  throw new ResponseError(
    LSPErrorCodes.RequestFailed,
    resolved
      ? "This would change a remote module, or import an inner file of one."
      : "This action is out of date. Ask for it again.",
  );
}

/** A person who asks for all actions is offered those on the whole file too. */
async function engineActions(
  subject: Subject,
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
    (await subject.askEngine(
      "textDocument/codeAction",
      { ...params, context: { ...params.context, only: kinds } },
      token,
    )) ?? [];
  return actions.filter(({ kind = "quickfix" }) => wantsKind(kinds, kind));
}

async function offer(
  session: Session,
  subject: Subject,
  action: CodeAction,
  at: TextDocumentPositionParams,
  token: CancellationToken,
): Promise<CodeAction | undefined> {
  if (action.edit) return withEdit(session, subject, action);
  const { resolveSupport, dataSupport } = session.client.text.codeAction ?? {};
  if (dataSupport && resolveSupport?.properties.includes("edit")) {
    const id = actionsMade++;
    deferred.set(id, { at, action });
    deferred.delete(id - ACTIONS_KEPT);
    return {
      title: subject.presenter.text(action.title),
      kind: action.kind,
      diagnostics: action.diagnostics,
      data: { id },
    };
  }
  try {
    const resolved = await subject.askEngine("codeAction/resolve", action, token);
    return resolved ? withEdit(session, subject, resolved) : undefined;
  } catch (error) {
    // TypeScript lists some refactorings that it then declines to make.
    if (error instanceof ResponseError && error.code === LSPErrorCodes.RequestFailed) return undefined;
    throw error;
  }
}

function withEdit(
  { client }: Session,
  { presenter }: Subject,
  { title, kind, diagnostics, isPreferred, edit }: CodeAction,
): CodeAction | undefined {
  const files = edit && presenter.edit(edit);
  const fitted = files?.length ? client.workspaceEdit(files) : undefined;
  const preferred = client.text.codeAction?.isPreferredSupport ? isPreferred : undefined;
  return (
    fitted && {
      title: presenter.text(presenter.code(title) ?? title),
      kind,
      diagnostics,
      isPreferred: preferred,
      edit: fitted,
    }
  );
}
