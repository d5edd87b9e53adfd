import type * as lsp from "vscode-languageserver";
import { realPath } from "../../shared/files/read.ts";
import { outerSpan } from "../../shared/graph/import-problems.ts";
import { moduleToOpen } from "../../shared/resolve/resolution.ts";
import { type Find, searchProjects } from "../analysis/search.ts";
import { originalRange } from "../analysis/source-map.ts";
import type { Subject } from "../analysis/subject.ts";
import { fileOf } from "../engine/translate.ts";
import type { Session } from "../lsp/session.ts";

const TOP: lsp.Range = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };

export function goTo(kind: "definition" | "typeDefinition" | "implementation") {
  return async (
    session: Session,
    params: lsp.TextDocumentPositionParams,
    token: lsp.CancellationToken,
  ): Promise<lsp.LocationLink[] | lsp.Location[]> => {
    const subject = session.subjectAt(params);
    if (!subject) return [];
    if (kind === "implementation") subject.project.widen();
    const links = moduleLink(subject, params.position, kind) ?? (await symbolLinks(subject, kind, params, token));
    return session.client.text[kind]?.linkSupport
      ? links
      : links.map(({ targetUri, targetSelectionRange }) => ({ uri: targetUri, range: targetSelectionRange }));
  };
}

export async function references(
  session: Session,
  params: lsp.ReferenceParams,
  token: lsp.CancellationToken,
): Promise<lsp.Location[]> {
  const origin = session.subjectAt(params);
  if (!origin) return [];
  const byPlace = new Map<string, lsp.Location>();
  const find: Find = async (subject, position) => {
    const ask = async (includeDeclaration: boolean) =>
      (await subject.askEngine("textDocument/references", { position, context: { includeDeclaration } }, token)) ?? [];
    // The search goes on from the declarations, so it needs them even if the client does not.
    const all = await ask(true);
    const wanted = params.context?.includeDeclaration === false ? await ask(false) : all;
    for (const { uri, range } of wanted) {
      const location = subject.presenter.present({ uri, range: shownRange(subject, uri, range) });
      const file = realPath(fileOf(uri));
      const place = `${JSON.stringify(location.range)} ${file}`;
      if (!byPlace.has(place) || file === fileOf(uri)) byPlace.set(place, location);
    }
    return all.map(({ uri, range }) => ({ file: fileOf(uri), position: range.start }));
  };
  await searchProjects(origin, params.position, find, token);
  return [...byPlace.values()];
}

/** On a specifier, definition opens the types, and implementation the code that runs. */
function moduleLink(subject: Subject, position: lsp.Position, kind: string): lsp.LocationLink[] | undefined {
  const link = subject.linkAt(position);
  if (!link || link.resolution.builtin) return undefined;
  const { code } = link.resolution;
  const module = kind === "implementation" && code && code.mediaType !== "Wasm" ? code : moduleToOpen(link.resolution);
  const originSelectionRange =
    subject.offsetAt(position) < link.import.start - 1 ? undefined : subject.rangeOf(outerSpan(link.import));
  return module
    ? [
        {
          originSelectionRange,
          targetUri: subject.presenter.uriOfModule(module),
          targetRange: TOP,
          targetSelectionRange: TOP,
        },
      ]
    : [];
}

async function symbolLinks(
  subject: Subject,
  kind: "definition" | "typeDefinition" | "implementation",
  params: lsp.TextDocumentPositionParams,
  token: lsp.CancellationToken,
): Promise<lsp.LocationLink[]> {
  const links = (await subject.askEngine(`textDocument/${kind}`, params, token)) ?? [];
  const shown = links.map((link) => {
    const targetSelectionRange = shownRange(subject, link.targetUri, link.targetSelectionRange);
    return targetSelectionRange === link.targetSelectionRange
      ? link
      : { ...link, targetSelectionRange, targetRange: targetSelectionRange };
  });
  return subject.presenter.present(shown);
}

function shownRange({ project }: Subject, uri: string, range: lsp.Range): lsp.Range {
  return originalRange(project.graph.nodes.get(fileOf(uri))?.module, range);
}
