import {
  CodeLens,
  commands,
  Disposable,
  env,
  type Event,
  EventEmitter,
  languages,
  Range,
  StatusBarAlignment,
  TabInputText,
  type TextDocument,
  window,
} from "vscode";
import { type ActiveDocument, documentInfo } from "./active-document.ts";
import { escapeIcons } from "./plain-text.ts";
import type { Server } from "./server.ts";

/** A `data:` URL contains the source of its module, so it can be very long. */
const MAX_LABEL_LENGTH = 120;

/**
 * Makes the editor of a remote module read-only. The module's URL is shown above the first line, and also in the status
 * bar, which stays visible when the user scrolls.
 */
export function markRemoteFiles(server: Server, onActive: Event<ActiveDocument>): Disposable {
  const locked = new WeakSet<TextDocument>();
  const lensesChanged = new EventEmitter<void>();
  let activeUrl: string | undefined;
  const item = window.createStatusBarItem("url", StatusBarAlignment.Left);
  item.name = "URL of the remote module";
  item.tooltip = "Copy the URL of this remote module";
  item.command = "urlsense.copyUrl";
  return Disposable.from(
    lensesChanged,
    item,
    onActive((active) =>
      server.runInBackground("Making a remote module read-only", async () => {
        activeUrl = active?.url;
        item.text = labelOf(activeUrl ?? "");
        if (activeUrl) item.show();
        else item.hide();
        if (active?.url && !locked.has(active.document) && isInActiveTab(active.document)) {
          locked.add(active.document);
          lensesChanged.fire();
          // The file is read-only on disk, which VS Code ignores unless `files.readonlyFromPermissions` is set.
          await commands.executeCommand("workbench.action.files.setActiveEditorReadonlyInSession");
        }
        await commands.executeCommand("setContext", "urlsense.isRemoteFile", activeUrl !== undefined);
      }),
    ),
    languages.registerCodeLensProvider(
      { scheme: "file" },
      {
        onDidChangeCodeLenses: lensesChanged.event,
        async provideCodeLenses(document) {
          const url = locked.has(document) ? (await documentInfo(server, document))?.url : undefined;
          if (!url) return [];
          const copy = {
            title: labelOf(url),
            tooltip: "Copy the URL of this remote module",
            command: "urlsense.copyUrl",
            arguments: [url],
          };
          return [new CodeLens(new Range(0, 0, 0, 0), copy)];
        },
      },
    ),
    commands.registerCommand("urlsense.copyUrl", (url = activeUrl) => url && env.clipboard.writeText(url)),
  );
}

function labelOf(url: string): string {
  return `$(cloud) ${escapeIcons(url.length > MAX_LABEL_LENGTH ? `${url.slice(0, MAX_LABEL_LENGTH)}…` : url)}`;
}

/**
 * A peek view also counts as the active editor. There, VS Code's read-only command would lock the user's own file,
 * which contains the peek view, instead of the remote module.
 */
function isInActiveTab({ uri }: TextDocument): boolean {
  const input = window.tabGroups.activeTabGroup.activeTab?.input;
  return input instanceof TabInputText && input.uri.toString() === uri.toString();
}
