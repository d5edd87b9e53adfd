import type * as lsp from "vscode-languageserver";
import { realPath } from "../../shared/files/read.ts";
import { outerSpan } from "../../shared/graph/import-problems.ts";
import { moduleToOpen } from "../../shared/resolve/resolution.ts";
import { ModuleView } from "../analysis/module-view.ts";
import { type SearchProject, searchProjects } from "../analysis/search.ts";
import { originalRange } from "../analysis/source-map.ts";
import { fileOfUri } from "../text/uris.ts";
import { resolvedAddressAt } from "./config-files/addresses.ts";
import type { Snapshot } from "./snapshot.ts";

const TOP: lsp.Range = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };

/** Creates the handler for "go to definition", "go to type definition" or "go to implementation". */
export function goTo(kind: "definition" | "typeDefinition" | "implementation") {
  return async (
    snapshot: Snapshot,
    params: lsp.TextDocumentPositionParams,
    token: lsp.CancellationToken,
  ): Promise<lsp.LocationLink[] | lsp.Location[]> => {
    const view = snapshot.viewAt(params);
    if (kind === "implementation") view?.project.loadAllFiles();
    const links = view
      ? (moduleLink(view, params.position, kind) ?? (await symbolLinks(view, kind, params, token)))
      : addressLink(snapshot, params);
    return snapshot.client.text[kind]?.linkSupport
      ? links
      : links.map(({ targetUri, targetSelectionRange }) => ({ uri: targetUri, range: targetSelectionRange }));
  };
}

export async function references(
  snapshot: Snapshot,
  params: lsp.ReferenceParams,
  token: lsp.CancellationToken,
): Promise<lsp.Location[]> {
  const origin = snapshot.viewAt(params);
  if (!origin) return [];
  const byLocation = new Map<string, lsp.Location>();
  const find: SearchProject = async (view, position) => {
    const ask = async (includeDeclaration: boolean) =>
      (await view.askEngine("textDocument/references", { position, context: { includeDeclaration } }, token)) ?? [];
    // `searchProjects` follows the declarations into other projects, so it needs them even if the client did not ask
    // for them.
    const all = await ask(true);
    const wanted = params.context?.includeDeclaration === false ? await ask(false) : all;
    for (const { uri, range } of wanted) {
      const location = view.presenter.present({ uri, range: shownRange(view, uri, range) });
      const file = realPath(fileOfUri(uri));
      const key = `${JSON.stringify(location.range)} ${file}`;
      if (!byLocation.has(key) || file === fileOfUri(uri)) byLocation.set(key, location);
    }
    return all.map(({ uri, range }) => ({ file: fileOfUri(uri), position: range.start }));
  };
  await searchProjects(origin, params.position, find, token);
  return [...byLocation.values()];
}

/**
 * Handles a position on a specifier, where "definition" opens the module's types and "implementation" opens its code.
 * Returns undefined for any other position.
 */
function moduleLink(view: ModuleView, position: lsp.Position, kind: string): lsp.LocationLink[] | undefined {
  const resolved = view.importAt(position);
  if (!resolved || resolved.resolution.builtin) return undefined;
  const { code } = resolved.resolution;
  const module =
    kind === "implementation" && code && code.mediaType !== "Wasm" ? code : moduleToOpen(resolved.resolution);
  const originSelectionRange =
    view.offsetAt(position) < resolved.import.start - 1 ? undefined : view.rangeOf(outerSpan(resolved.import));
  return module
    ? [
        {
          originSelectionRange,
          targetUri: view.presenter.uriOfModule(module),
          targetRange: TOP,
          targetSelectionRange: TOP,
        },
      ]
    : [];
}

function addressLink(snapshot: Snapshot, params: lsp.TextDocumentPositionParams): lsp.LocationLink[] {
  const address = resolvedAddressAt(snapshot, params);
  const module = address && moduleToOpen(address.resolution);
  if (!module) return [];
  const targetUri = new ModuleView(snapshot.analysis, address.project, module).presenter.uriOfModule(module);
  return [{ originSelectionRange: address.range, targetUri, targetRange: TOP, targetSelectionRange: TOP }];
}

async function symbolLinks(
  view: ModuleView,
  kind: "definition" | "typeDefinition" | "implementation",
  params: lsp.TextDocumentPositionParams,
  token: lsp.CancellationToken,
): Promise<lsp.LocationLink[]> {
  const links = (await view.askEngine(`textDocument/${kind}`, params, token)) ?? [];
  const shown = links.map((link) => {
    const targetSelectionRange = shownRange(view, link.targetUri, link.targetSelectionRange);
    return targetSelectionRange === link.targetSelectionRange
      ? link
      : { ...link, targetSelectionRange, targetRange: targetSelectionRange };
  });
  return view.presenter.present(shown);
}

function shownRange({ project }: ModuleView, uri: string, range: lsp.Range): lsp.Range {
  return originalRange(project.graph.nodes.get(fileOfUri(uri))?.module, range);
}
