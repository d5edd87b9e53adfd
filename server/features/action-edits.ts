/** Computes the edit of one of TypeScript's code actions, in every project that the action affects. */
import type { CancellationToken, CodeAction, CodeActionContext, Range } from "vscode-languageserver";
import { isInside } from "../../shared/files/paths.ts";
import { realPath } from "../../shared/files/read.ts";
import { packageAt } from "../../shared/specifiers/local-names.ts";
import { bindingsOf } from "../../shared/syntax/scan-statement.ts";
import { ModuleView } from "../analysis/module-view.ts";
import { WorkspaceScan } from "../analysis/workspace-scan.ts";
import { codeEdits, type CodeEdits, plainEdits } from "../edits/engine-edits.ts";
import { INVOKED, type RequiredExports } from "../engine/engine.ts";
import { refusal } from "../text/file-edit.ts";

/** Matches the refactorings that change how other files must use a module. */
const CHANGES_EXPORTS = /^refactor\.(move|rewrite\.(export|parameters))/;

export function editsOf(view: ModuleView, { edit }: CodeAction): CodeEdits {
  return codeEdits(view, plainEdits(view, edit ?? {}));
}

/** Computes the edits of an action that was sent without them. `range` is the user's selection at that time. */
export async function resolveEdits(
  origin: ModuleView,
  action: CodeAction,
  range: Range,
  token: CancellationToken,
): Promise<CodeEdits> {
  const resolve = async (view: ModuleView, listed: CodeAction, requiredExports?: RequiredExports) =>
    editsOf(view, (await view.askEngine("codeAction/resolve", { ...listed, requiredExports }, token)) ?? listed);
  if (!CHANGES_EXPORTS.test(action.kind ?? "")) return resolve(origin, action);

  const others = inOtherProjects(origin);
  const isMove = action.kind!.startsWith("refactor.move");
  const packageFolder = isMove ? packageWithEntry(origin) : undefined;
  const own = await resolve(
    origin,
    action,
    packageFolder ? "all" : isMove ? requiredExportsOf([origin, ...others]) : undefined,
  );
  const edits = [...own.edits];
  for (const other of own.edits.length ? others : []) {
    const context: CodeActionContext = { diagnostics: [], only: [action.kind!], triggerKind: INVOKED };
    const listed = await other.askEngine("textDocument/codeAction", { range, context }, token);
    const same = listed?.find(({ title }) => title === action.title);
    const theirs = same ? (await resolve(other, same)).edits : [];
    if (!theirs.length)
      throw refusal(
        `This cannot be done in ${other.project.config.key}, which uses the file too. Nothing was changed.`,
      );
    const isDone = (file: string) => edits.some((edit) => realPath(edit.file) === realPath(file));
    edits.push(...theirs.filter(({ file, isNew }) => !isNew && !isDone(file)));
  }
  // Do not edit files outside the package. They import it by name, and its entry point still exports the moved code.
  return { ...own, edits: edits.filter(({ file }) => !packageFolder || isInside(packageFolder, file)) };
}

/**
 * Returns the file's `ModuleView` in each other project that contains it, and under each other path (through a symbolic
 * link) that leads to it.
 */
function inOtherProjects({ analysis, project: own, module: { file } }: ModuleView): ModuleView[] {
  own.loadAllFiles();
  const real = realPath(file);
  return new WorkspaceScan(analysis, [file]).projects().flatMap((project) => {
    const modules = [...project.graph.nodes.values()].map(({ module }) => module);
    const same = modules.filter((module) => module.origin === "local" && realPath(module.file) === real);
    const isNew = (each: { file: string }) => project !== own || each.file !== file;
    return same.filter(isNew).map((module) => new ModuleView(analysis, project, module));
  });
}

/** Returns the folder of the package that has the module as an entry point, if there is one. */
function packageWithEntry({ project: { resolver }, module }: ModuleView): string | undefined {
  const owner = packageAt(module.file, resolver);
  const isEntry = owner?.entries.some(
    (specifier) => resolver.resolve({ specifier }, module).code?.file === module.file,
  );
  return isEntry ? owner!.folder : undefined;
}

/**
 * Returns the names that a file must keep exporting after "Move to a new file". TypeScript updates the `import`
 * statements of the moved declarations, but not `export … from`, `import()` or `require()`, which would break.
 */
function requiredExportsOf(views: ModuleView[]): RequiredExports {
  const names = views.flatMap(({ project, module: { file } }) =>
    [...project.graph.nodes.values()].flatMap(({ module: { text }, resolvedImports }) =>
      resolvedImports.flatMap(({ import: { statement, kind }, resolution }) => {
        if (resolution.target?.file !== file) return [];
        if (kind !== "static") return ["*"];
        return text.startsWith("export", statement!.start) ? bindingsOf(text, statement!).map(({ name }) => name) : [];
      }),
    ),
  );
  return names.includes("*") ? "all" : names;
}
