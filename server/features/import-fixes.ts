import type { CodeAction, CodeActionParams, Diagnostic } from "vscode-languageserver";
import type { Problem } from "../../shared/base/problem.ts";
import type { Span } from "../../shared/base/span.ts";
import { isHttp, isRemoteSpecifier, withoutCredentials } from "../../shared/base/url.ts";
import type { ResolvedImport } from "../../shared/graph/graph.ts";
import { outerSpan, reportOf } from "../../shared/graph/import-problems.ts";
import { COMMANDS } from "../../shared/protocol/lsp-extensions.ts";
import { namesFor } from "../../shared/syntax/import-map.ts";
import { SOURCE } from "../analysis/diagnostics.ts";
import type { ModuleView } from "../analysis/module-view.ts";
import { quoted } from "../edits/import-specifiers.ts";
import type { WorkspaceEditBuilder } from "../edits/workspace-edit-builder.ts";
import { wantsKind } from "../engine/engine.ts";
import { type FileEdit, unlessRefused } from "../text/file-edit.ts";
import type { Change } from "../text/text-changes.ts";
import { importMapEntry } from "./import-map-entry.ts";

type Fix = { title: string } & ({ command: [name: string, ...parameters: unknown[]] } | { edits: FileEdit[] });

/**
 * Returns urlsense's own actions for the imports in a range: fixes for their problems, and rewrites of their
 * specifiers.
 */
export function importFixes(
  editBuilder: WorkspaceEditBuilder,
  view: ModuleView,
  { textDocument: { uri }, range, context }: CodeActionParams,
): CodeAction[] {
  const { only } = context;
  // Include the diagnostics' ranges, because an editor may send a request with the cursor anywhere on their line.
  const ranges = [
    range,
    ...context.diagnostics.filter(({ source }) => source === SOURCE).map((diagnostic) => diagnostic.range),
  ];
  const problemOf = (resolved: ResolvedImport) => reportOf(resolved, view.module, view.project.graph).problem;
  const toAction = (fix: Fix, kind: string, diagnostics?: Diagnostic[]): CodeAction[] => {
    const title = withoutCredentials(fix.title);
    if ("command" in fix)
      return [
        { title, kind, diagnostics, command: { title, command: fix.command[0], arguments: fix.command.slice(1) } },
      ];
    const edit = unlessRefused(() => editBuilder.workspaceEdit(fix.edits));
    return edit ? [{ title, kind, diagnostics, edit }] : [];
  };
  const actions = view.resolvedImports.flatMap((resolved) => {
    const { start, end } = outerSpan(resolved.import);
    if (!ranges.some((each) => view.offsetAt(each.start) <= end && start <= view.offsetAt(each.end))) return [];
    const problem = problemOf(resolved);
    const diagnostics = context.diagnostics.filter(
      (each) => each.source === SOURCE && view.offsetAt(each.range.start) === start,
    );
    const fixes = problem && wantsKind(only, "quickfix") ? problemFixes(view, resolved, problem, uri) : [];
    const kind = ["quickfix", "refactor.rewrite"].find((each) => wantsKind(only, each));
    return [
      ...fixes.flatMap((fix) => toAction(fix, "quickfix", diagnostics)),
      ...(kind ? rewrites(view, resolved).flatMap((fix) => toAction(fix, kind)) : []),
    ];
  });
  const offersDownload = actions.some(({ command }) => command?.command === COMMANDS.cache);
  if (offersDownload && view.resolvedImports.filter((resolved) => problemOf(resolved)?.remedy.download).length > 1) {
    actions.push(
      ...toAction({ title: "Download all missing modules", command: [COMMANDS.cache, [], uri] }, "quickfix"),
    );
  }
  return actions;
}

function problemFixes(
  view: ModuleView,
  { import: found }: ResolvedImport,
  { remedy, code }: Problem,
  uri: string,
): Fix[] {
  const fixes: Fix[] = [];
  if (remedy.download && remedy.download.kind !== "compilation") {
    fixes.push({
      title: `Download "${found.specifier}"${code === "no-cache" ? " and its dependencies" : " again"}`,
      command: [COMMANDS.cache, [found.specifier], uri],
    });
  }
  if (remedy.allowHost)
    fixes.push({
      title: `Allow downloads from ${remedy.allowHost}`,
      command: [COMMANDS.allowHost, remedy.allowHost, uri],
    });
  if (!view.isEditable) return fixes;
  if (remedy.specifier) {
    const title = `${code === "no-local" ? "Add the extension:" : "Change to"} "${remedy.specifier}"`;
    const entry = isRemoteSpecifier(remedy.specifier) ? importMapEntry(view, remedy.specifier) : undefined;
    if (entry?.specifier === found.specifier)
      fixes.push({ title: `Add "${entry.name}" to the import map`, edits: [entry.edit] });
    fixes.push({ title, edits: [withSpecifier(view, found, remedy.specifier)] });
  }
  if (remedy.attribute && found.attribute === undefined) {
    const quote = view.module.text[found.end] === "'" ? "'" : '"';
    const attribute = `{ type: ${quote}${remedy.attribute}${quote} }`;
    const text = found.kind === "dynamic" ? `, { with: ${attribute} }` : ` with ${attribute}`;
    fixes.push({
      title: `Add the import attribute ${attribute}`,
      edits: [editOf(view, { start: found.end + 1, end: found.end + 1, text })],
    });
  }
  return fixes;
}

function rewrites(view: ModuleView, { import: found, resolution: { url, code } }: ResolvedImport): Fix[] {
  if (
    !view.isEditable ||
    !url ||
    found.kind === "jsx" ||
    !isRemoteSpecifier(found.specifier) ||
    url.startsWith("data:")
  )
    return [];
  const { module, project } = view;
  const write = (specifier: string) => withSpecifier(view, found, specifier);
  const fixes: Fix[] = [];
  if (isHttp(url) && code && code.url !== url)
    fixes.push({ title: `Pin to the final URL: ${code.url}`, edits: [write(code.url)] });
  const resolvesToSame = (specifier: string) => {
    const other = project.resolver.resolve({ specifier }, module);
    return code ? other.code === code : other.url !== undefined;
  };
  const name = [url, ...(code ? [code.url] : [])]
    .flatMap((each) => namesFor(project.config.importMap, each, module.url))
    .find(resolvesToSame);
  if (name) return [...fixes, { title: `Use "${name}" from the import map`, edits: [write(name)] }];
  const entry = importMapEntry(view, found.specifier);
  if (!entry) return fixes;
  const title = `Move into the import map as "${entry.name}"`;
  return [...fixes, { title, edits: [entry.edit, write(entry.specifier)] }];
}

function withSpecifier(view: ModuleView, { start, end }: Span, specifier: string): FileEdit {
  return editOf(view, { start, end, text: quoted(specifier, view.module.text[end]!) });
}

function editOf({ module }: ModuleView, change: Change): FileEdit {
  return { file: module.file, before: module.text, changes: [change] };
}
