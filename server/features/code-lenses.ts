import {
  type CancellationToken,
  type CodeLens,
  type CodeLensParams,
  type DocumentSymbol,
  type Location,
  SymbolKind,
} from "vscode-languageserver";
import { COMMANDS, DEBUG_TEST, SHOW_REFERENCES, type Test } from "../../shared/protocol/lsp-extensions.ts";
import type { ModuleView } from "../analysis/module-view.ts";
import { goTo, references } from "./navigation.ts";
import type { Snapshot } from "./snapshot.ts";
import { testsIn } from "./tests.ts";

type Counted = "references" | "implementations";

const { Class, Interface, Enum, Method, Function: FunctionKind } = SymbolKind;
const HOLDS_MEMBERS: SymbolKind[] = [Class, Interface, SymbolKind.Namespace, SymbolKind.Module];
const WITH_REFERENCES: SymbolKind[] = [Class, Interface, Enum, Method, FunctionKind];

export async function codeLenses(
  snapshot: Snapshot,
  { textDocument: { uri } }: CodeLensParams,
  token: CancellationToken,
): Promise<CodeLens[]> {
  const ofTest = ({ name, range, steps }: Test, outer: string[]): CodeLens[] => {
    const names = [...outer, name];
    const lens = (title: string, command: string) => ({
      range: { start: range.start, end: range.start },
      command: { title, command, arguments: [uri, names] },
    });
    return [
      lens(outer.length ? "Run with its test" : "Run test", COMMANDS.runTest),
      ...(snapshot.client.features.debugsTests ? [lens("Debug", DEBUG_TEST)] : []),
      ...steps.flatMap((step) => ofTest(step, names)),
    ];
  };
  const views = snapshot.viewsOf(uri).filter(({ isEditable }) => isEditable);
  const counting = await Promise.all(views.map((view) => countingLenses(view, uri, token)));
  return [...testsIn(snapshot, { uri }).flatMap((test) => ofTest(test, [])), ...counting.flat()];
}

/** Counts a lens's references or implementations. Editors resolve only visible lenses, so only those cost a search. */
export async function resolveCodeLens(snapshot: Snapshot, lens: CodeLens, token: CancellationToken): Promise<CodeLens> {
  if (lens.command) return lens;
  const { uri, counted } = lens.data as { uri: string; counted: Counted };
  const at = { textDocument: { uri }, position: lens.range.start };
  const found =
    counted === "references"
      ? await references(snapshot, { ...at, context: { includeDeclaration: false } }, token)
      : await goTo("implementation")(snapshot, at, token);
  const locations = found
    .map((each): Location => ("uri" in each ? each : { uri: each.targetUri, range: each.targetSelectionRange }))
    .filter(({ uri: other, range }) => other !== uri || JSON.stringify(range.start) !== JSON.stringify(at.position));
  const title = `${locations.length} ${locations.length === 1 ? counted.slice(0, -1) : counted}`;
  return {
    ...lens,
    command: { title, command: locations.length ? SHOW_REFERENCES : "", arguments: [uri, at.position, locations] },
  };
}

async function countingLenses(view: ModuleView, uri: string, token: CancellationToken): Promise<CodeLens[]> {
  const { preferences, module, analysis } = view;
  const { hasDenoLens } = analysis.workspace.discovery.settingsFor(module.file);
  const wantsReferences = preferences.urlsenseReferencesLens === true || hasDenoLens("references");
  const wantsImplementations = preferences.urlsenseImplementationsLens === true || hasDenoLens("implementations");
  if (!wantsReferences && !wantsImplementations) return [];
  const lensesOf = ({ name, kind, range, selectionRange, children = [] }: DocumentSymbol): CodeLens[] => {
    const [start, nameStart] = [view.offsetAt(range.start), view.offsetAt(selectionRange.start)];
    // Skip anonymous callbacks. TypeScript lists them as symbols too, under generated names that are not in the text.
    if (!module.text.startsWith(name, nameStart)) return [];
    const before = module.text.slice(Math.min(start, nameStart - selectionRange.start.character), nameStart);
    const counted: Counted[] = [];
    if (wantsReferences && (WITH_REFERENCES.includes(kind) || /\bexport\b/.test(before))) counted.push("references");
    if (wantsImplementations && (kind === Interface || /\babstract\b/.test(before))) counted.push("implementations");
    return [
      ...counted.map((each) => ({ range: selectionRange, data: { uri, counted: each } })),
      ...(HOLDS_MEMBERS.includes(kind) ? children.flatMap(lensesOf) : []),
    ];
  };
  return ((await view.ask("textDocument/documentSymbol", {}, token)) ?? []).flatMap(lensesOf);
}
