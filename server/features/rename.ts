import type {
  CancellationToken,
  Position,
  PrepareRenameResult,
  RenameParams,
  TextDocumentPositionParams,
  WorkspaceEdit,
} from "vscode-languageserver";
import type { ModuleView } from "../analysis/module-view.ts";
import { nameKindAt } from "../analysis/name-kind.ts";
import { type SearchProject, searchProjects } from "../analysis/search.ts";
import { plainEdits } from "../edits/engine-edits.ts";
import { type FileEdit, isRefusal, refusal } from "../text/file-edit.ts";
import { textDocumentOf } from "../text/ranges.ts";
import type { Snapshot } from "./snapshot.ts";

const READ_ONLY = "This cannot be renamed: it is declared in a remote module or a package, which is read-only.";
const NAME = /^#?[$_\p{ID_Start}][$\p{ID_Continue}\u200c\u200d]*$/u;
/** In JSX attributes and custom elements, TypeScript also allows `:` and `-` in a name. */
const JSX_NAME = /^[$_\p{ID_Start}][$\p{ID_Continue}:-]*$/u;
/** In a module, these words are valid only as the names of members. */
const RESERVED = `await break case catch class const continue debugger default delete do else enum export extends false
  finally for function if implements import in instanceof interface let new null package private protected public
  return static super switch this throw true try typeof var void while with yield`.split(/\s+/);

export async function prepareRename(
  snapshot: Snapshot,
  params: TextDocumentPositionParams,
  token: CancellationToken,
): Promise<PrepareRenameResult | undefined> {
  const view = snapshot.viewAt(params);
  if (!view) return undefined;
  const prepared = await renameRangeAt(view, params.position, token);
  // Try a rename, because only its edits show whether it would change a remote module or a package.
  editsOrRefusal(view, await view.askEngine("textDocument/rename", { ...params, newName: "renamed" }, token));
  return prepared;
}

export async function rename(
  snapshot: Snapshot,
  params: RenameParams,
  token: CancellationToken,
): Promise<WorkspaceEdit | undefined> {
  const { editBuilder } = snapshot;
  const origin = snapshot.viewAt(params);
  if (!origin) return undefined;
  const { newName } = params;
  const { range } = await renameRangeAt(origin, params.position, token);
  const [start, end] = [origin.offsetAt(range.start), origin.offsetAt(range.end)];
  const { text, mediaType } = origin.module;
  const isQuoted = /["'`]/.test(text.slice(Math.max(0, start - 1), start + 1));
  if (!isQuoted && !NAME.test(newName) && !(mediaType.endsWith("SX") && JSX_NAME.test(newName) && text[end] === "="))
    throw refusal(`"${newName}" is not a valid name.`);
  if (!isQuoted && RESERVED.includes(newName)) {
    const { type = "" } = await nameKindAt(origin, params.position, token);
    if (!["property", "method", "enumMember"].includes(type) && text[start - 1] !== ".")
      throw refusal(`"${newName}" is a reserved word.`);
  }

  const edits: FileEdit[] = [];
  const find: SearchProject = async (view, position) => {
    const response = await view.askEngine("textDocument/rename", { position, newName }, token).catch((error) => {
      // Ignore a refusal in another project that contains the file: one of the file's imports may not resolve there.
      if (view.project !== origin.project && isRefusal(error)) return null;
      throw error;
    });
    const found = editsOrRefusal(view, response);
    edits.push(...found);
    return found.flatMap(({ file, before, changes }) => {
      const document = textDocumentOf(before);
      return changes.map((change) => ({ file, position: document.positionAt(change.start) }));
    });
  };
  await searchProjects(origin, params.position, find, token, text.slice(start, end).replace(/["'`]/g, ""));
  return editBuilder.workspaceEdit(edits);
}

async function renameRangeAt(view: ModuleView, position: Position, token: CancellationToken) {
  if (view.importAt(position)) throw refusal("To change a module's name, rename its file.");
  const prepared = await view.askEngine("textDocument/prepareRename", { position }, token).catch((error) => {
    // TypeScript's message mentions `node_modules`, which the project may not even have.
    throw isRefusal(error) && error.message.includes("node_modules") ? refusal(READ_ONLY) : error;
  });
  if (!prepared) throw refusal("There is nothing here that can be renamed.");
  return prepared;
}

function editsOrRefusal(view: ModuleView, response: WorkspaceEdit | null): FileEdit[] {
  return plainEdits(view, response ?? {}, READ_ONLY);
}
