import type * as lsp from "vscode-languageserver";
import { diagnose, diagnoseConfiguration, diagnoseUncompiled } from "../analysis/diagnostics.ts";
import type { OpenDocument } from "../analysis/documents.ts";
import { ModuleView } from "../analysis/module-view.ts";
import { configFileFor } from "./config-files/find.ts";
import { lintDiagnostics } from "./lint.ts";
import { versionHints } from "./packages/versions.ts";
import type { Snapshot } from "./snapshot.ts";

export async function pullDiagnostics(
  snapshot: Snapshot,
  { textDocument: { uri } }: lsp.DocumentDiagnosticParams,
  token: lsp.CancellationToken,
): Promise<lsp.DocumentDiagnosticReport> {
  const document = snapshot.analysis.documents.get(uri);
  if (document) return { kind: "full", items: await diagnosticsOf(snapshot, document, token) };
  const [view] = snapshot.viewsOf(uri);
  return { kind: "full", items: view ? snapshot.client.diagnostics(await diagnose(view, token)) : [] };
}

/** Returns all diagnostics of an open document: configuration, imports, types, package versions and lint. */
export async function diagnosticsOf(
  snapshot: Snapshot,
  document: OpenDocument,
  token?: lsp.CancellationToken,
): Promise<lsp.Diagnostic[]> {
  const { analysis, client } = snapshot;
  const views = ModuleView.allIn(analysis, document);
  const isScript = document.scripts.includes(document.file);
  const configured = isScript
    ? []
    : (diagnoseConfiguration(analysis, analysis.configuredProjects()).get(document.file) ?? []);
  const found = await Promise.all(views.map((view) => diagnose(view, token)));
  return client.diagnostics([
    ...configured,
    ...((await configFileFor(snapshot, document)?.then((file) => file.diagnostics(configured))) ?? []),
    ...(views.length ? found.flat() : diagnoseUncompiled(analysis, document.file)),
    ...versionHints(snapshot, document),
    ...(await lintDiagnostics(snapshot, document)),
  ]);
}
