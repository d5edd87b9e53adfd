import type { CancellationToken, Position } from "vscode-languageserver";
import { SEMANTIC_LEGEND } from "../engine/engine.ts";
import type { ModuleView } from "./module-view.ts";

export interface NameKind {
  /** A token type from `SEMANTIC_LEGEND`, or undefined if there is no semantic token at the position. */
  type: string | undefined;
  /** Whether the name is declared in a nested scope, and not at the top level of its file. */
  isLocal: boolean;
}

/** Classifies the name at a position by the engine's semantic token for it. */
export async function nameKindAt(view: ModuleView, position: Position, token: CancellationToken): Promise<NameKind> {
  const range = { start: { line: position.line, character: 0 }, end: { line: position.line + 1, character: 0 } };
  const { data = [] } = (await view.askEngine("textDocument/semanticTokens/range", { range }, token)) ?? {};
  for (let [index, line, start] = [0, 0, 0]; index < data.length; index += 5) {
    const [lines = 0, characters = 0, length = 0, type = 0, modifiers = 0] = data.slice(index, index + 5);
    [line, start] = [line + lines, lines ? characters : start + characters];
    if (line !== position.line || position.character < start || position.character > start + length) continue;
    const isLocal = (modifiers & (1 << SEMANTIC_LEGEND.tokenModifiers.indexOf("local"))) !== 0;
    return { type: SEMANTIC_LEGEND.tokenTypes[type], isLocal };
  }
  return { type: undefined, isLocal: false };
}
