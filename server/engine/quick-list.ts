/**
 * Lists fixes and refactorings without waiting for the classic engine to load the project. It is asked about a
 * sketch: the file, a little of what it imports, and the language's own library. That tells which actions there are.
 * Their edits need the real types, and are worked out in the whole project when one is chosen.
 */
import type { CodeAction, Diagnostic } from "vscode-languageserver";
import { slashed } from "../../shared/files/paths.ts";
import type { GraphNode } from "../../shared/graph/graph.ts";
import { areSame } from "../../shared/state/tracking.ts";
import {
  type Answer,
  AUTOMATIC,
  type Method,
  type Program,
  type Question,
  SOURCE_ACTIONS,
  wantsKind,
} from "./engine.ts";
import { fileOfUri } from "./translate.ts";

type Ask = <M extends Method>(question: Question<M>) => Promise<Answer<M>>;
type Request = Question<"textDocument/codeAction">;

/** How much text a sketch has besides the file's own. */
const SKETCH_CHARACTERS = 100_000;
/** "Did you mean", of a name, a member or an import. */
const MISSPELT = [2551, 2552, 2568, 2570, 2724, 2833];
const MISSPELT_MEMBER = 2551;
/** Whether members can be added depends on whether their types can be imported. */
const UNIMPLEMENTED = [2420, 2515, 2654, 2655, 2720];
const MISMATCH = [2322, 2345];
/** In a mismatch's message, the signs that TypeScript may have a fix for it. */
const MAY_HAVE_FIX = /Promise|missing|void|Did you mean|=>/;
const EXPECTED_TYPE_NOTE = /^The expected type comes from/;
const ADDS_IMPORT = /^(Add|Update) import from/;
const ALL_IMPORTS = "Add all missing imports";

const sketches = new WeakMap<Program, Program>();

/** Undefined if only the whole project's types can tell which fixes there are. */
export async function quickList(request: Request, askSketch: Ask, askNative: Ask): Promise<CodeAction[] | undefined> {
  const { textDocument, context } = request.params;
  const sketch = sketchOf(request);
  const diagnostics = wantsKind(context.only, "quickfix") ? context.diagnostics : [];
  // A member that is not there may also be declared, if its type is the user's own.
  const isSettled = (each: Diagnostic) =>
    hasNoFix(each) || (suggestionIn(each) && (each.code !== MISSPELT_MEMBER || isOwnPartWhole));
  const own = [...request.program.graph.reachableFrom([fileOfUri(textDocument.uri)])].filter(
    ({ module }) => module.origin === "local",
  );
  const isOwnPartWhole = own.every(({ module }) => sketch.program.graph.nodes.has(module.file));
  const doubtful = diagnostics.filter((each) => !isSettled(each));
  if (doubtful.length) {
    const found = await askSketch({ ...sketch, method: "textDocument/diagnostic", params: { textDocument } });
    if (
      !doubtful.every(
        (each) =>
          !UNIMPLEMENTED.includes(Number(each.code)) && found?.items.some((other) => keyOf(other) === keyOf(each)),
      )
    )
      return undefined;
  }
  const only = context.only ?? ["quickfix", "refactor"];
  const withKinds = (question: Request, kinds: string[], triggerKind = context.triggerKind): Request => ({
    ...question,
    params: { ...request.params, context: { ...context, only: kinds, triggerKind } },
  });
  const [listed, native] = await Promise.all([
    askSketch(withKinds(sketch, only)),
    diagnostics.length ? askNative(withKinds(request, ["quickfix"], AUTOMATIC)) : [],
  ]);
  const file = slashed(fileOfUri(textDocument.uri));
  const imports = (native ?? []).filter(({ title }) => ADDS_IMPORT.test(title));
  const spellings = diagnostics.flatMap((each) => spellingFix(textDocument.uri, each) ?? []);
  const everywhere = ([first]: CodeAction[], title: string, fixId: string): CodeAction[] =>
    first ? [{ title, kind: "quickfix", diagnostics: first.diagnostics, data: { file, fixId } }] : [];
  const others = (listed ?? []).filter(
    ({ title }) => !ADDS_IMPORT.test(title) && title !== ALL_IMPORTS && !/\bspelling\b/.test(title),
  );
  // A sketch does not have the modules that a missing name may come from.
  const onWholeFile = (["source.addMissingImports", "source.fixAll"] as const)
    .filter((kind) => imports.length && wantsKind(only, kind) && !others.some((action) => action.kind === kind))
    .map((kind): CodeAction => ({ title: SOURCE_ACTIONS[kind], kind, edit: {} }));
  const deferred = ({ edit, ...action }: CodeAction): CodeAction => {
    if (!edit) return action;
    return {
      ...action,
      data: action.kind?.startsWith("source") ? { file, source: action.kind } : { file, fixNamed: action.title },
    };
  };
  return [
    ...imports,
    ...everywhere(imports, ALL_IMPORTS, "fixMissingImport"),
    ...spellings,
    ...everywhere(spellings, "Fix all detected spelling errors", "fixSpelling"),
    ...[...others, ...onWholeFile].map(deferred),
  ];
}

export function sketchOf(request: Request): Request {
  const { graph, compilerOptions, packageTypes, specifiers } = request.program;
  const nodes: GraphNode[] = [];
  let room = SKETCH_CHARACTERS;
  const reached = [...graph.reachableFrom([fileOfUri(request.params.textDocument.uri)])];
  const isOwn = ({ module }: GraphNode) => module.origin === "local";
  for (const node of new Set([...reached.filter(isOwn), ...reached])) {
    if (nodes.length && (room -= node.module.text.length) < 0) break;
    nodes.push(node);
  }
  const known = sketches.get(request.program);
  if (known && areSame([...known.graph.nodes.values()], nodes)) return { ...request, program: known };
  const options = { ...compilerOptions, noLib: false, lib: ["es2020"] };
  const program: Program = {
    id: "sketch",
    compilerOptions: options,
    globals: [],
    packageTypes,
    specifiers,
    graph: graph.part(nodes),
  };
  sketches.set(request.program, program);
  return { ...request, program };
}

function keyOf({ code, range, message }: Diagnostic): string {
  return JSON.stringify([Number(code), range.start.line, range.start.character, String(message).split("\n")[0]]);
}

function hasNoFix({ code, message, relatedInformation = [] }: Diagnostic): boolean {
  const hasHint = relatedInformation.some((note) => !EXPECTED_TYPE_NOTE.test(note.message));
  return MISMATCH.includes(Number(code)) && !hasHint && !MAY_HAVE_FIX.test(String(message));
}

function suggestionIn({ code, message }: Diagnostic): string | undefined {
  return MISSPELT.includes(Number(code))
    ? /Did you mean '([\p{ID_Continue}$]+)'\?/u.exec(String(message))?.[1]
    : undefined;
}

function spellingFix(uri: string, diagnostic: Diagnostic): CodeAction | undefined {
  const newText = suggestionIn(diagnostic);
  if (newText === undefined) return undefined;
  const edit = { changes: { [uri]: [{ range: diagnostic.range, newText }] } };
  return {
    title: `Change spelling to '${newText}'`,
    kind: "quickfix",
    diagnostics: [diagnostic],
    isPreferred: true,
    edit,
  };
}
