/** Finds a symbol's references in every project that can see it. TypeScript searches only one project at a time. */
import type { CancellationToken, Position, Range } from "vscode-languageserver";
import { memo } from "../../shared/base/memo.ts";
import { realPath } from "../../shared/files/read.ts";
import type { Module } from "../../shared/modules/module.ts";
import type { Project } from "../../shared/workspace/project.ts";
import { fileOfUri } from "../text/uris.ts";
import { ModuleView } from "./module-view.ts";
import { nameKindAt } from "./name-kind.ts";
import { WorkspaceScan } from "./workspace-scan.ts";

export interface Reference {
  file: string;
  position: Position;
}

/**
 * Searches one project from one position, and returns the references found. The caller collects what it needs, such as
 * a rename's edits, inside this function.
 */
export type SearchProject = (view: ModuleView, position: Position) => Promise<Reference[]>;

/**
 * Calls `find` at the cursor, and then in each other project at the symbol's declarations. A search may lead to more
 * declarations: a class in one project may link a method to an interface that a third project uses. So the search
 * repeats until it finds nothing new. A rename passes the `word` that it replaces, so that projects whose text does not
 * contain the word are not loaded.
 */
export async function searchProjects(
  origin: ModuleView,
  position: Position,
  find: SearchProject,
  token: CancellationToken,
  word?: string,
): Promise<void> {
  const { analysis } = origin;
  const realFiles = new Map<string, string>();
  const real = (file: string) => memo(realFiles, file, () => realPath(file));
  const keyOf = (reference: Reference) => locationKeyOf({ ...reference, file: real(reference.file) });
  const cursor = { file: origin.module.file, position };
  if (word !== undefined && (await isLocalName(origin, position, token))) return void (await find(origin, position));
  origin.project.loadAllFiles();
  const projects = [...new Set([origin.project, ...new WorkspaceScan(analysis, [cursor.file]).projects(word)])];

  const found = new Map([[keyOf(cursor), cursor]]);
  const searches = projects.map((project) => ({
    project,
    byRealFile: modulesByRealFile(project, real),
    searchedFrom: new Set<string>(),
    reported: new Set<string>(),
  }));
  for (const reference of found.values()) {
    for (const { project, byRealFile, searchedFrom, reported } of searches) {
      // Because of symbolic links, a project may have two modules for one file.
      for (const module of byRealFile.get(real(reference.file)) ?? []) {
        if (reported.has(locationKeyOf({ ...reference, file: module.file }))) continue;
        const view = new ModuleView(analysis, project, module);
        const starts =
          reference === cursor ? [{ view, position }] : await declarations(view, reference.position, token);
        for (const start of starts) {
          const at = { file: start.view.module.file, position: start.position };
          // Skip a declaration that no search has reported. The symbol being searched for is then only an importer's
          // local name for that declaration, such as the `b` of `import { a as b }`.
          if (!found.has(keyOf(at)) || searchedFrom.has(locationKeyOf(at))) continue;
          searchedFrom.add(locationKeyOf(at));
          for (const each of await find(start.view, start.position)) {
            reported.add(locationKeyOf(each));
            if (!found.has(keyOf(each))) found.set(keyOf(each), each);
          }
        }
      }
    }
  }
}

function locationKeyOf({ file, position }: Reference): string {
  return `${position.line}:${position.character} ${file}`;
}

function modulesByRealFile({ graph }: Project, real: (file: string) => string): Map<string, Module[]> {
  const modules = new Map<string, Module[]>();
  for (const { module } of graph.nodes.values()) memo(modules, real(module.file), () => []).push(module);
  return modules;
}

async function declarations(
  view: ModuleView,
  position: Position,
  token: CancellationToken,
): Promise<{ view: ModuleView; position: Position }[]> {
  const { analysis, project } = view;
  const links = (await view.askEngine("textDocument/definition", { position }, token)) ?? [];
  return links.flatMap(({ targetUri, targetSelectionRange }) => {
    const module = project.graph.nodes.get(fileOfUri(targetUri))?.module;
    const declaring = module && new ModuleView(analysis, project, module);
    return declaring ? [{ view: declaring, position: insideQuotes(declaring, targetSelectionRange) }] : [];
  });
}

/**
 * Moves a position past an opening quote. A quoted name's declaration includes the quotes, but its references do not.
 */
function insideQuotes(view: ModuleView, { start }: Range): Position {
  return /["']/.test(view.module.text[view.offsetAt(start)] ?? "")
    ? { ...start, character: start.character + 1 }
    : start;
}

/**
 * Whether the name is a local variable or a type parameter, which no other file can refer to. Most renames are of such
 * names, and they need no search in other projects.
 */
async function isLocalName(view: ModuleView, position: Position, token: CancellationToken): Promise<boolean> {
  // This preference is the setting `useAliasesForRenames`. With it off, renaming the variable `a` in `{ a }` renames
  // the property too, which other files may use.
  if (view.preferences.providePrefixAndSuffixTextForRename === false) return false;
  const { type, isLocal } = await nameKindAt(view, position, token);
  // TypeScript marks a namespace's exports as local too, although other files can refer to them. So no variable counts
  // as local in a file that seems to have a namespace.
  const hasNamespace = /\b(namespace|module|global)\b[^\n;]*\{/.test(view.module.text);
  return type === "typeParameter" || (type === "variable" && isLocal && !hasNamespace);
}
