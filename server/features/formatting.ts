import type * as lsp from "vscode-languageserver";
import type { Subject } from "../analysis/subject.ts";
import type { Session } from "../lsp/session.ts";

/** In a Deno project as `deno fmt` does it, and elsewhere as TypeScript does. */
export async function format(
  session: Session,
  params: lsp.DocumentFormattingParams & { range?: lsp.Range },
  token: lsp.CancellationToken,
): Promise<lsp.TextEdit[] | null> {
  const subject = formattable(session, params.textDocument);
  if (!subject) return null;
  const { range, options } = params;
  const fmt = session.workspace.configuration.formatOptionsOf(subject.module.file);
  if (fmt) {
    const { denoFormat } = await import("./deno-format.ts");
    const edits = denoFormat(subject.module, fmt);
    return edits.filter(
      ({ range: { start, end } }) =>
        !range || (start.line <= range.end.line && (end.line > range.start.line || start.line >= range.start.line)),
    );
  }
  return range
    ? subject.askEngine("textDocument/rangeFormatting", { range, options }, token)
    : subject.askEngine("textDocument/formatting", { options }, token);
}

export function formatOnType(
  session: Session,
  params: lsp.DocumentOnTypeFormattingParams,
  token: lsp.CancellationToken,
): Promise<lsp.TextEdit[] | null> | undefined {
  const subject = formattable(session, params.textDocument);
  // TypeScript's style would undo Deno's.
  if (!subject || session.workspace.configuration.formatOptionsOf(subject.module.file)) return undefined;
  return subject.askEngine("textDocument/onTypeFormatting", params, token);
}

/** A page is for an HTML formatter. */
function formattable(session: Session, { uri }: lsp.TextDocumentIdentifier): Subject | undefined {
  return session.analysis.documents.get(uri)?.page
    ? undefined
    : session.subjectsOf(uri).find(({ isEditable }) => isEditable);
}
