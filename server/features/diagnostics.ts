import type * as lsp from "vscode-languageserver";
import { diagnose } from "../analysis/diagnostics.ts";
import type { Session } from "../lsp/session.ts";

export async function pullDiagnostics(
  session: Session,
  { textDocument: { uri } }: lsp.DocumentDiagnosticParams,
  token: lsp.CancellationToken,
): Promise<lsp.DocumentDiagnosticReport> {
  const document = session.analysis.documents.get(uri);
  if (document) return { kind: "full", items: await session.publisher.diagnosticsOf(document, token) };
  const [view] = session.viewsOf(uri);
  return { kind: "full", items: view ? session.client.diagnostics(await diagnose(view, token)) : [] };
}
