/**
 * A command and quick fixes that add a file or its folder to `enablePaths`. They are for files that use the `Deno`
 * global although no configuration marks them as Deno code.
 */
import path from "node:path";
import {
  CodeAction,
  CodeActionKind,
  commands,
  ConfigurationTarget,
  Disposable,
  languages,
  type TextDocument,
  Uri,
  window,
  workspace,
} from "vscode";
import { SCRIPT_LANGUAGES } from "./document-selector.ts";

export const ENABLE_COMMAND = "urlsense.enable";

export function usesDeno(document: TextDocument): boolean {
  const isInWorkspace = workspace.getWorkspaceFolder(document.uri) !== undefined;
  return (
    isInWorkspace && SCRIPT_LANGUAGES.includes(document.languageId) && /(?<![\w$.])Deno\.\w/.test(document.getText())
  );
}

export function registerEnablePathsActions(): Disposable {
  return Disposable.from(
    commands.registerCommand(ENABLE_COMMAND, async (uri = window.activeTextEditor?.document.uri) => {
      const folder = uri && workspace.getWorkspaceFolder(uri);
      if (!folder)
        return void window.showWarningMessage("Open a file that is inside the workspace, then run this command again.");
      const settings = workspace.getConfiguration("urlsense", uri);
      const added = path.posix.relative(folder.uri.path, uri.path) || ".";
      const paths = new Set([...settings.get<string[]>("enablePaths", []), added]);
      await settings.update("enablePaths", [...paths], ConfigurationTarget.WorkspaceFolder);
    }),
    languages.registerCodeActionsProvider(
      SCRIPT_LANGUAGES,
      {
        provideCodeActions(document, _range, { diagnostics }) {
          const diagnostic = diagnostics.find(({ code, range }) => code === 2304 && document.getText(range) === "Deno");
          if (!diagnostic || !usesDeno(document)) return [];
          return Object.entries({ file: document.uri, folder: Uri.joinPath(document.uri, "..") }).map(([what, uri]) => {
            const fix = new CodeAction(`Treat this ${what} as Deno code`, CodeActionKind.QuickFix);
            fix.diagnostics = [diagnostic];
            fix.command = { title: fix.title, command: ENABLE_COMMAND, arguments: [uri] };
            return fix;
          });
        },
      },
      { providedCodeActionKinds: [CodeActionKind.QuickFix] },
    ),
  );
}
