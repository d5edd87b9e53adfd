/** The features that annotate a whole document: folding ranges, selection ranges, inlay hints and semantic tokens. */
import type * as lsp from "vscode-languageserver";
import type { ModuleView } from "../analysis/module-view.ts";
import type { Snapshot } from "./snapshot.ts";

/**
 * A longer inlay hint is truncated, so that it does not push the code off the screen. Its tooltip has the full text.
 */
const MAX_HINT_LENGTH = 30;

export async function foldingRanges(
  snapshot: Snapshot,
  { textDocument }: lsp.FoldingRangeParams,
  token: lsp.CancellationToken,
): Promise<lsp.FoldingRange[] | undefined> {
  const ranges = await gather(snapshot, textDocument, (view) => view.askEngine("textDocument/foldingRange", {}, token));
  const lines = ranges
    ?.filter(({ startLine, endLine }) => endLine > startLine)
    .map(({ startLine, endLine, kind }) => ({ startLine, endLine, kind }));
  return lines?.slice(0, snapshot.client.text.foldingRange?.rangeLimit);
}

export async function selectionRanges(
  snapshot: Snapshot,
  { textDocument, positions }: lsp.SelectionRangeParams,
  token: lsp.CancellationToken,
): Promise<lsp.SelectionRange[] | undefined> {
  const views = positions.map((position) => snapshot.viewAt({ textDocument, position }));
  if (!views.some(Boolean)) return undefined;
  return Promise.all(
    positions.map(async (position, index) => {
      const found = await views[index]?.askEngine("textDocument/selectionRange", { positions: [position] }, token);
      return found?.[0] ?? { range: { start: position, end: position } };
    }),
  );
}

export function inlayHints(
  snapshot: Snapshot,
  { textDocument, range }: lsp.InlayHintParams,
  token: lsp.CancellationToken,
): Promise<lsp.InlayHint[] | undefined> {
  return gather(snapshot, textDocument, async (view) => {
    const hints = await view.askEngine("textDocument/inlayHint", { range: clamp(view, range) }, token);
    // Flatten each label to a string. A label's parts may link to remote modules, and each such link would require
    // writing the module's read-only copy to disk.
    const plain = hints?.map((hint) => ({
      ...hint,
      label: typeof hint.label === "string" ? hint.label : hint.label.map(({ value }) => value).join(""),
    }));
    return view.presenter.present(plain ?? []).map(shortened);
  });
}

function shortened(hint: lsp.InlayHint & { label: string }): lsp.InlayHint {
  const characters = [...hint.label];
  if (characters.length <= MAX_HINT_LENGTH) return hint;
  return {
    ...hint,
    label: `${characters.slice(0, MAX_HINT_LENGTH - 1).join("")}…`,
    tooltip: hint.label.replace(/^: ?/, ""),
  };
}

export async function semanticTokens(
  snapshot: Snapshot,
  { textDocument, range }: lsp.SemanticTokensParams & { range?: lsp.Range },
  token: lsp.CancellationToken,
): Promise<lsp.SemanticTokens | undefined> {
  const parts = await gather(snapshot, textDocument, async (view) => {
    const tokens = await (range
      ? view.askEngine("textDocument/semanticTokens/range", { range: clamp(view, range) }, token)
      : view.askEngine("textDocument/semanticTokens/full", {}, token));
    return tokens?.data.length ? [tokens.data] : [];
  });
  return parts && { data: parts.length ? parts.reduce(appendTokens) : [] };
}

/**
 * Joins the semantic tokens of two scripts of a page. Each token's position is relative to the previous token, so the
 * first token of the later script must be adjusted.
 */
function appendTokens(earlier: number[], later: number[]): number[] {
  let [line, character] = [0, 0];
  for (let at = 0; at < earlier.length; at += 5) {
    line += earlier[at]!;
    character = earlier[at + 1]! + (earlier[at] ? 0 : character);
  }
  const [firstLine = 0, firstCharacter = 0] = later;
  return [...earlier, firstLine - line, firstCharacter - (firstLine === line ? character : 0), ...later.slice(2)];
}

/**
 * Collects the results of each module in a document. Returns undefined if urlsense does not handle the document, so
 * that the editor uses its other providers.
 */
async function gather<Item>(
  snapshot: Snapshot,
  { uri }: lsp.TextDocumentIdentifier,
  ask: (view: ModuleView) => Promise<Item[] | null>,
): Promise<Item[] | undefined> {
  const views = snapshot.viewsOf(uri);
  return views.length ? (await Promise.all(views.map(ask))).flatMap((items) => items ?? []) : undefined;
}

function clamp(view: ModuleView, { start, end }: lsp.Range): lsp.Range {
  return view.rangeOf({ start: view.offsetAt(start), end: view.offsetAt(end) });
}
