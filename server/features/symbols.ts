import type * as lsp from "vscode-languageserver";
import { ModuleView } from "../analysis/module-view.ts";
import { fileOfUri } from "../text/uris.ts";
import type { Snapshot } from "./snapshot.ts";

/**
 * The most symbols that a workspace search returns from one project's dependencies. The limit is low because each
 * result in a remote module requires writing that module's read-only copy to disk.
 */
const MAX_FOREIGN_SYMBOLS = 50;

export async function documentSymbols(
  snapshot: Snapshot,
  params: lsp.DocumentSymbolParams,
  token: lsp.CancellationToken,
): Promise<lsp.DocumentSymbol[] | lsp.SymbolInformation[]> {
  const { uri } = params.textDocument;
  const found = await Promise.all(
    snapshot.viewsOf(uri).map((view) => view.ask("textDocument/documentSymbol", {}, token)),
  );
  const symbols = found.flatMap((each) => each ?? []);
  const flatten = (
    { name, kind, range, children = [] }: lsp.DocumentSymbol,
    containerName?: string,
  ): lsp.SymbolInformation[] => [
    { name, kind, containerName, location: { uri, range } },
    ...children.flatMap((child) => flatten(child, name)),
  ];
  return snapshot.client.text.documentSymbol?.hierarchicalDocumentSymbolSupport
    ? symbols
    : symbols.flatMap((symbol) => flatten(symbol));
}

/** Returns the matching symbols of each project: first its own, then a limited number from its dependencies. */
export async function workspaceSymbols(
  { analysis }: Snapshot,
  { query }: lsp.WorkspaceSymbolParams,
  token: lsp.CancellationToken,
): Promise<lsp.SymbolInformation[]> {
  const found = await Promise.all(
    analysis.projectsOrDefault().map(async (project) => {
      project.loadAllFiles();
      const { nodes } = project.graph;
      const [first] = nodes.values();
      if (!first) return [];
      const view = new ModuleView(analysis, project, first.module);
      const symbols = (await view.askEngine("workspace/symbol", { query }, token)) ?? [];
      const moduleOf = ({ location }: lsp.SymbolInformation) => nodes.get(fileOfUri(location.uri))?.module;
      const written = symbols.filter((symbol) => moduleOf(symbol) && !moduleOf(symbol)?.compiledFrom);
      const own = written.filter(
        (symbol) => moduleOf(symbol)?.origin === "local" && analysis.owns(moduleOf(symbol)!.file),
      );
      const foreign = query ? written.filter((symbol) => moduleOf(symbol)?.origin !== "local") : [];
      return view.presenter.present([...own, ...foreign.slice(0, MAX_FOREIGN_SYMBOLS)]);
    }),
  );
  return [...new Map(found.flat().map((symbol) => [JSON.stringify(symbol.location), symbol])).values()];
}
