import type { RenameFilesParams, WorkspaceEdit } from "vscode-languageserver";
import { MovedDisk } from "../../../shared/files/moved-disk.ts";
import { Moves } from "../../../shared/files/moves.ts";
import { pathOfUrl } from "../../../shared/files/paths.ts";
import { WorkspaceScan } from "../../analysis/workspace-scan.ts";
import { applyChanges } from "../../text/text-changes.ts";
import type { Snapshot } from "../snapshot.ts";
import { configurationEdits } from "./configuration.ts";
import { importEdits } from "./imports.ts";

/**
 * Updates the references to files and folders that are about to move. The configuration files are updated first. Then
 * each import is resolved in the workspace as it will be, and only those that no longer resolve to their file are
 * rewritten.
 */
export function willRenameFiles(snapshot: Snapshot, { files }: RenameFilesParams): WorkspaceEdit | undefined {
  const { analysis, workspace } = snapshot;
  const { editBuilder } = snapshot;
  const pairs = files.flatMap(({ oldUri, newUri }) => {
    const [from, to] = [pathOfUrl(oldUri), pathOfUrl(newUri)];
    return from && to && from !== to ? [{ from, to }] : [];
  });
  if (!pairs.length) return undefined;
  const moves = new Moves(pairs);
  const workspaceScan = new WorkspaceScan(
    analysis,
    pairs.map(({ from }) => from),
  );
  const modules = workspaceScan.modules();
  analysis.freeUnusedLater();
  // The editor's own TypeScript may respond to this move too, so edit only the files that urlsense handles.
  const isOurs = ({ file }: { file: string }) => analysis.owns(file);
  const configured = configurationEdits(workspace.disk, workspaceScan.files, [...modules.keys()], moves).filter(isOurs);
  for (const warning of configured.flatMap(({ warnings }) => warnings)) snapshot.services.warn(warning);
  const edited = new Map(configured.map(({ file, before, changes }) => [file, applyChanges(before, changes)]));
  const later = workspace.on(new MovedDisk(workspace.disk, moves, edited));
  const imports = [...modules].flatMap(([project, own]) =>
    own.filter(isOurs).map((module) => importEdits(module, project, later, moves)),
  );
  const unfixable = [...new Set(imports.flatMap((edit) => edit.unfixable))];
  if (unfixable.length)
    snapshot.services.warn(
      `After this move, nothing maps ${unfixable
        .slice(0, 5)
        .map((name) => `"${name}"`)
        .join(", ")}. Fix the import map or the pins.`,
    );
  return editBuilder.workspaceEdit([...configured, ...imports.filter(({ changes }) => changes.length)]);
}
