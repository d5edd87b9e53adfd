import type * as lsp from "vscode-languageserver";
import type { Subject } from "../analysis/subject.ts";
import type { Session } from "../lsp/session.ts";
import { completeSpecifier } from "./specifiers/completion.ts";
import { specifierAt } from "./specifiers/site.ts";

const LISTS_KEPT = 4;

/** The engine's items stay here, since their data holds our paths and would triple what is sent. */
const lists = new Map<number, { at: lsp.TextDocumentPositionParams; items: lsp.CompletionItem[] }>();
let listsMade = 0;

export async function completion(
  session: Session,
  params: lsp.CompletionParams,
  token: lsp.CancellationToken,
): Promise<lsp.CompletionList | undefined> {
  const site = specifierAt(session, params);
  if (site) return completeSpecifier(session, site);
  const subject = session.subjectAt(params);
  if (!subject || params.context?.triggerCharacter === ":") return undefined;
  if (!isMemberAccess(subject, params.position)) offerEverything(session, subject);
  const list = await subject.askEngine("textDocument/completion", params, token);
  if (!list) return undefined;
  const id = listsMade++;
  lists.set(id, { at: { textDocument: params.textDocument, position: params.position }, items: list.items });
  lists.delete(id - LISTS_KEPT);
  return {
    isIncomplete: list.isIncomplete,
    items: list.items.flatMap((item, index) => fit(session, subject, item, [id, index]) ?? []),
  };
}

export async function resolveCompletion(
  session: Session,
  item: lsp.CompletionItem,
  token: lsp.CancellationToken,
): Promise<lsp.CompletionItem> {
  const [id = -1, index = -1] = Array.isArray(item.data) ? (item.data as number[]) : [];
  const list = lists.get(id);
  const original = list?.items[index];
  const subject = list && session.subjectAt(list.at);
  const resolved = original && subject && (await subject.askEngine("completionItem/resolve", original, token));
  if (!resolved) return item;
  const { presenter } = subject;
  const detail = resolved.detail && presenter.text(presenter.code(resolved.detail) ?? resolved.detail);
  const formats = session.client.text.completion?.completionItem?.documentationFormat;
  return {
    ...item,
    detail,
    documentation: session.client.markup(resolved.documentation, formats),
    additionalTextEdits: resolved.additionalTextEdits && presenter.textEdits(resolved.additionalTextEdits),
  };
}

/** Lets auto-import see the project's other files, and the import map's modules that nothing imports yet. */
export function offerEverything(session: Session, { project, isEditable }: Subject): void {
  if (!isEditable) return;
  if (!project.interest.offersMapped) session.downloads.mapped(project);
  project.offerMapped();
  project.widen();
}

function isMemberAccess(subject: Subject, position: lsp.Position): boolean {
  const offset = subject.offsetAt(position);
  return /(?<!\.)\.\s*[\w$#]*$/.test(subject.module.text.slice(Math.max(0, offset - 100), offset));
}

/** An item as the client can take it, or undefined if accepting it would write an import that does not run. */
function fit(
  { client }: Session,
  { presenter }: Subject,
  item: lsp.CompletionItem,
  data: number[],
): lsp.CompletionItem | undefined {
  const { snippetSupport, labelDetailsSupport, tagSupport } = client.text.completion?.completionItem ?? {};
  const fitted = { ...item, data };
  if (item.labelDetails) {
    const source = item.labelDetails.description && presenter.specifier(item.labelDetails.description);
    if (source === undefined && item.labelDetails.description) return undefined;
    fitted.labelDetails = labelDetailsSupport ? { ...item.labelDetails, description: source } : undefined;
    if (!labelDetailsSupport) fitted.detail = source;
  }
  if (item.tags && !tagSupport) fitted.tags = undefined;
  const dropsSnippet = item.insertTextFormat === 2 && !snippetSupport;
  if (dropsSnippet) fitted.insertTextFormat = undefined;
  const inserted = (text: string) =>
    presenter.code(dropsSnippet ? text.replace(/\\(.)|\$\d+|\$\{\d+:?([^}]*)\}/g, "$1$2") : text) ?? item.label;
  if (item.insertText) fitted.insertText = inserted(item.insertText);
  if (item.filterText) fitted.filterText = inserted(item.filterText);
  if (item.textEdit) fitted.textEdit = { ...item.textEdit, newText: inserted(item.textEdit.newText) };
  return fitted;
}
