import type TS from "typescript";
import type { CodeAction, CodeActionParams, Diagnostic } from "vscode-languageserver";
import { AUTOMATIC, type Params, SOURCE_ACTIONS, wantsKind } from "../../engine.ts";
import { type Context, Refusal } from "../context.ts";
import { ts } from "../typescript.ts";
import { addReExports, withMoveWorkarounds } from "./move-to-file.ts";
import { preferringUsedImports } from "./preferred-imports.ts";
import { breaksSyntax } from "./syntax-check.ts";
import { withoutUnreachableTypes } from "./unreachable-types.ts";

/**
 * The fixes that "Fix all" applies: those that VS Code applies without review, and, as in TypeScript 7, the fix for
 * missing imports.
 */
const FIX_ALL = [
  "fixClassIncorrectlyImplementsInterface",
  "fixAwaitInSyncFunction",
  "fixUnreachableCode",
  "fixMissingImport",
];

const IMPLEMENTING = ["fixClassIncorrectlyImplementsInterface", "fixClassDoesntImplementInheritedAbstractMember"];

/**
 * The `data` of a code action, from which its edit is computed when the user chooses the action. `fixNamed` is the
 * title of a fix that quick-list.ts listed before the whole project was loaded.
 */
type Deferred = { file: string } & (
  | { fixId: object }
  | { fixNamed: string }
  | { source: string }
  | { range: TS.TextRange; refactor: string; action: string }
);

export function codeActions(context: Context, params: CodeActionParams): CodeAction[] {
  const { only, diagnostics } = params.context;
  const file = context.file(params.textDocument);
  return [
    ...(wantsKind(only, "quickfix") ? diagnostics : []).flatMap((diagnostic) =>
      context.guarded(`the fixes for error ${diagnostic.code}`, () => quickFixes(context, file, diagnostic)),
    ),
    ...(wantsKind(only, "refactor")
      ? context.guarded("the refactorings", () => refactorings(context, file, params))
      : []),
    ...Object.entries(SOURCE_ACTIONS).flatMap(([kind, title]) =>
      context.guarded(`"${title}"`, () => {
        const changes = only && wantsKind(only, kind) ? sourceChanges(context, file, kind) : [];
        return changes.length && !breaksSyntax(context, changes)
          ? [{ title, kind, edit: context.workspaceEdit(changes) }]
          : [];
      }),
    ),
  ];
}

export function resolveCodeAction(
  context: Context,
  { requiredExports = [], ...action }: Params<"codeAction/resolve">,
): CodeAction {
  const { language, preferences } = context;
  const deferred = action.data as Deferred;
  if ("fixId" in deferred)
    return { ...action, edit: context.workspaceEdit(fixEverywhere(context, deferred.file, deferred.fixId)) };
  if ("source" in deferred) {
    const changes = sourceChanges(context, deferred.file, deferred.source);
    return { ...action, edit: context.workspaceEdit(breaksSyntax(context, changes) ? [] : changes) };
  }
  if ("fixNamed" in deferred) {
    const fixes = (action.diagnostics ?? []).flatMap((diagnostic) => quickFixes(context, deferred.file, diagnostic));
    const edit = fixes.find(({ title }) => title === deferred.fixNamed)?.edit;
    if (!edit) throw new Refusal("This fix does not apply once the whole project's types are loaded.");
    return { ...action, edit };
  }
  const { file, range, refactor } = deferred;
  const isMove = action.kind?.startsWith("refactor.move");
  const run = () =>
    language.getEditsForRefactor(file, context.formatFor(file), range, refactor, deferred.action, preferences);
  const found = isMove ? withMoveWorkarounds(context, file, run) : run();
  if (!found || found.notApplicableReason)
    throw new Refusal(found?.notApplicableReason ?? "This refactoring no longer applies.");
  if (breaksSyntax(context, found.edits))
    throw new Refusal("TypeScript's edit for this refactoring would cause a syntax error.");
  const edits = isMove ? addReExports(context, file, found.edits, requiredExports) : found.edits;
  return { ...action, edit: context.workspaceEdit(edits) };
}

function quickFixes(context: Context, file: string, diagnostic: Diagnostic): CodeAction[] {
  const { pos, end } = context.offsets(file, diagnostic.range);
  const fixes = context.language.getCodeFixesAtPosition(
    file,
    pos,
    end,
    [Number(diagnostic.code)],
    context.formatFor(file),
    context.preferences,
  );
  return fixes.flatMap(({ description, changes, fixName, fixId, fixAllDescription, commands }) => {
    // Skip a fix that has commands: those install packages, which only tsserver's host can do.
    if (commands?.length || !changes.length || breaksSyntax(context, changes)) return [];
    const common = { kind: "quickfix", diagnostics: [diagnostic] };
    const written = IMPLEMENTING.includes(fixName)
      ? changes.map((each) => ({ ...each, textChanges: withoutUnreachableTypes(context, file, pos, each.textChanges) }))
      : changes;
    const one = {
      ...common,
      title: description,
      edit: context.workspaceEdit(written),
      isPreferred: fixes.length === 1 || fixName === "spelling",
    };
    return fixId && fixAllDescription
      ? [one, { ...common, title: fixAllDescription, data: { file, fixId } satisfies Deferred }]
      : [one];
  });
}

function refactorings(
  context: Context,
  file: string,
  { range: selection, context: { only, triggerKind } }: CodeActionParams,
): CodeAction[] {
  const range = context.offsets(file, selection);
  const found = context.language.getApplicableRefactors(
    file,
    range,
    context.preferences,
    triggerKind === AUTOMATIC ? "implicit" : "invoked",
  );
  return found.flatMap((refactor) =>
    refactor.actions
      .filter(({ kind = "refactor", notApplicableReason }) => !notApplicableReason && wantsKind(only, kind))
      .map(({ name, description, kind = "refactor" }) => ({
        title: description,
        kind,
        data: { file, range, refactor: refactor.name, action: name } satisfies Deferred,
      })),
  );
}

function sourceChanges(context: Context, file: string, kind: string): readonly TS.FileTextChanges[] {
  if (kind === "source.addMissingImports") return fixEverywhere(context, file, "fixMissingImport");
  if (kind === "source.fixAll") {
    const textChanges = withoutOverlaps(
      FIX_ALL.flatMap((fixId) => fixEverywhere(context, file, fixId)).flatMap((change) =>
        change.fileName === file ? change.textChanges : [],
      ),
    );
    return textChanges.length ? [{ fileName: file, textChanges }] : [];
  }
  const { All, RemoveUnused, SortAndCombine } = ts.OrganizeImportsMode;
  const mode = kind === "source.organizeImports" ? All : kind === "source.sortImports" ? SortAndCombine : RemoveUnused;
  return context.language.organizeImports(
    { type: "file", fileName: file, mode },
    context.formatFor(file),
    context.preferences,
  );
}

function fixEverywhere(context: Context, fileName: string, fixId: object | string): readonly TS.FileTextChanges[] {
  const { language, preferences } = context;
  const run = () =>
    language.getCombinedCodeFix({ type: "file", fileName }, fixId, context.formatFor(fileName), preferences);
  return (fixId === "fixMissingImport" ? preferringUsedImports(context, run) : run()).changes;
}

function withoutOverlaps(changes: TS.TextChange[]): TS.TextChange[] {
  return changes.filter(
    (change, index) => !changes.slice(0, index).some(({ span }) => ts.textSpanOverlapsWith(span, change.span)),
  );
}
