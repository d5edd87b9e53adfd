/**
 * Lists fixes and refactorings without waiting for the classic engine to load the project. It is asked about a
 * sketch: the file, a little of what it imports, and the language's own library. That tells which actions there are.
 * Their edits need the real types, and are worked out in the whole project when one is chosen.
 */
import type { CodeAction, CodeActionContext, Diagnostic } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { areSame } from "../../shared/base/change-tracking.ts";
import { slashed } from "../../shared/files/paths.ts";
import type { GraphNode } from "../../shared/graph/graph.ts";
import { fileOfUri } from "../text/uris.ts";
import {
  AUTOMATIC,
  type EngineRequest,
  type EngineResponse,
  type Method,
  type Program,
  SOURCE_ACTIONS,
  wantsKind,
} from "./engine.ts";

type Ask = <M extends Method>(request: EngineRequest<M>) => Promise<EngineResponse<M>>;
type Request = EngineRequest<"textDocument/codeAction">;

/** How much text a sketch has besides the file's own. */
const SKETCH_CHARACTERS = 100_000;
/** "Did you mean", of a name, an import or a member. */
const MISSPELT = [2551, 2552, 2568, 2570, 2724, 2833];
const MISSPELT_MEMBER = 2551;
const MISSING_NAME = [2304, 2503, 2552, 18004];
/** Their fixes depend on what can be imported, in ways that the native engine does not tell. */
const NEED_WHOLE_PROJECT = [1361, 2420, 2515, 2654, 2655, 2662, 2663, 2686, 2693, 2720];
/** What "Fix all" and "Add all missing imports" can mend. To find out whether they would, TypeScript checks the whole file. */
const MENDED_BY_FIX_ALL = [
  ...[...MISSING_NAME, ...NEED_WHOLE_PROJECT, 1103, 1308, 2311, 2689, 2833, 2852, 2874, 7027],
  ...[2580, 2581, 2582, 2583, 2584, 2591, 2592, 2593],
];
const WITHOUT_FIX_ALL = [
  "quickfix",
  "refactor",
  "source.organizeImports",
  "source.removeUnusedImports",
  "source.sortImports",
];
const MISMATCH = [2322, 2345];
/** In a mismatch's message, the signs that TypeScript may have a fix for it. */
const MAY_HAVE_FIX = /Promise|missing|void|Did you mean|=>/;
const EXPECTED_TYPE_NOTE = /^The expected type comes from/;
const ADDS_IMPORT = /^(Add|Update) import from/;
const ALL_IMPORTS = "Add all missing imports";
const ALL_SPELLINGS = "Fix all detected spelling errors";

const sketches = new WeakMap<Program, Program>();

/** Undefined if only the whole project's types can tell which fixes there are. */
export async function quickList(request: Request, askSketch: Ask, askNative: Ask): Promise<CodeAction[] | undefined> {
  const { textDocument, context } = request.params;
  const only = context.only ?? ["quickfix", "refactor"];
  const sketch = sketchOf(request);
  const errorsIn = async (request: Request, ask: Ask) =>
    (await ask({ ...request, method: "textDocument/diagnostic", params: { textDocument } }))?.items ?? [];
  const actionsIn = async (request: Request, ask: Ask, changed: Partial<CodeActionContext>) =>
    (await ask({ ...request, params: { ...request.params, context: { ...context, ...changed } } })) ?? [];

  const diagnostics = wantsKind(only, "quickfix") ? context.diagnostics : [];
  if (diagnostics.some(({ code }) => NEED_WHOLE_PROJECT.includes(Number(code)))) return undefined;
  const spellings = diagnostics.flatMap((each) => spellingFix(request, each) ?? []);
  const doubtful = diagnostics.filter((each) => !hasNoFix(each) && !isOnlyMisspelt(request, each));
  const sketched = new Set(doubtful.length ? (await errorsIn(sketch, askSketch)).map(keyOf) : []);
  if (!doubtful.every((each) => sketched.has(keyOf(each)))) return undefined;

  const errors = await errorsIn(request, askNative);
  const mayFixAll = errors.some(({ code }) => MENDED_BY_FIX_ALL.includes(Number(code)));
  const kinds = mayFixAll || !only.includes("source") ? only : WITHOUT_FIX_ALL.filter((kind) => wantsKind(only, kind));
  const [listed, native] = await Promise.all([
    actionsIn(sketch, askSketch, { only: kinds, diagnostics: diagnostics.filter((each) => !hasNoFix(each)) }),
    diagnostics.length ? actionsIn(request, askNative, { only: ["quickfix"], triggerKind: AUTOMATIC }) : [],
  ]);
  const file = slashed(fileOfUri(textDocument.uri));
  const imports = native.filter(({ title }) => ADDS_IMPORT.test(title));
  // As in TypeScript, a fix is offered for the whole file only if that has another such error.
  const forWholeFile = ([first]: CodeAction[], codes: number[], title: string, fixId: string): CodeAction[] =>
    first && errors.filter(({ code }) => codes.includes(Number(code))).length > 1
      ? [{ title, kind: "quickfix", diagnostics: first.diagnostics, data: { file, fixId } }]
      : [];
  // A sketch lacks most names, so it knows neither where one comes from nor which is the nearest.
  const isGuess = ({ title, diagnostics: [diagnostic] = [] }: CodeAction) =>
    ADDS_IMPORT.test(title) ||
    title === ALL_IMPORTS ||
    (/\bspelling\b/.test(title) && diagnostic !== undefined && spellingFix(request, diagnostic) !== undefined);
  const others = listed.filter((action) => !isGuess(action));
  const addingImports = (["source.addMissingImports", "source.fixAll"] as const)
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
    ...forWholeFile(imports, MISSING_NAME, ALL_IMPORTS, "fixMissingImport"),
    ...spellings,
    ...forWholeFile(spellings, MISSPELT, ALL_SPELLINGS, "fixSpelling"),
    ...[...others, ...addingImports].map(deferred),
  ];
}

function sketchOf(request: Request): Request {
  const { graph, compilerOptions, packageTypes, specifiers } = request.program;
  const relevant = graph.relevantTo([fileOfUri(request.params.textDocument.uri)]);
  const nodes: GraphNode[] = [];
  let room = SKETCH_CHARACTERS;
  for (const node of new Set([
    relevant[0]!,
    ...relevant.filter(({ module }) => module.origin === "local"),
    ...relevant,
  ])) {
    if (nodes.length && (room -= node.module.text.length) < 0) break;
    nodes.push(node);
  }
  const known = sketches.get(request.program);
  if (known && areSame([...known.graph.nodes.values()], nodes)) return { ...request, program: known };
  const options = { ...compilerOptions, noLib: false, lib: ["esnext"] };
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

/** A member that is not there can also be declared, if its type is the user's own. */
function isOnlyMisspelt(request: Request, diagnostic: Diagnostic): boolean {
  if (!spellingFix(request, diagnostic)) return false;
  if (Number(diagnostic.code) !== MISSPELT_MEMBER) return true;
  const declaredAt = diagnostic.relatedInformation?.[0]?.location.uri;
  if (!declaredAt?.startsWith("file:")) return false;
  return request.program.graph.nodes.get(fileOfUri(declaredAt))?.module.origin !== "local";
}

/** Only where one plain name takes the place of another. */
function spellingFix({ program, params: { textDocument } }: Request, diagnostic: Diagnostic): CodeAction | undefined {
  const { code, message, range } = diagnostic;
  const newText = /Did you mean '([\p{ID_Continue}$]+)'\?/u.exec(String(message))?.[1];
  if (newText === undefined || !MISSPELT.includes(Number(code))) return undefined;
  const { text } = program.graph.nodes.get(fileOfUri(textDocument.uri))!.module;
  if (!/^[\p{ID_Continue}$]+$/u.test(TextDocument.create("", "", 0, text).getText(range))) return undefined;
  const edit = { changes: { [textDocument.uri]: [{ range, newText }] } };
  return {
    title: `Change spelling to '${newText}'`,
    kind: "quickfix",
    diagnostics: [diagnostic],
    isPreferred: true,
    edit,
  };
}
