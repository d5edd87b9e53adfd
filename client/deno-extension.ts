import { commands, type Disposable, type Event, extensions, type Memento, type Uri, window, workspace } from "vscode";
import type { ActiveDocument } from "./active-document.ts";
import type { Server } from "./server.ts";

const DENO_EXTENSION = "denoland.vscode-deno";
const WAS_SHOWN = "denoNoticeShown";

/** Warns, once per workspace, that Deno's extension handles the same files as urlsense. */
export function warnAboutDenoExtension(
  server: Server,
  onActive: Event<ActiveDocument>,
  workspaceState: Memento,
): Disposable {
  const checkedUris = new Set<string>();
  return onActive((active) =>
    server.runInBackground("Looking for Deno's extension", async () => {
      if (!active?.isOwned || active.url || !extensions.getExtension(DENO_EXTENSION) || workspaceState.get(WAS_SHOWN))
        return;
      const { uri } = active.document;
      if (checkedUris.has(uri.toString())) return;
      checkedUris.add(uri.toString());
      if (!(await isDenoEnabled(uri)) || workspaceState.get(WAS_SHOWN)) return;
      await workspaceState.update(WAS_SHOWN, true);
      const choice = await window.showWarningMessage(
        "Deno's extension and urlsense both handle this file, so errors and completions appear twice. Disable one of the two extensions in this workspace.",
        "Show Both Extensions",
      );
      if (choice) {
        const both = [DENO_EXTENSION, "urlsense.urlsense"];
        await commands.executeCommand("workbench.extensions.action.showExtensionsWithIds", both);
      }
    }),
  );
}

/** Deno's extension enables itself in a workspace that has a `deno.json`, unless its settings say otherwise. */
async function isDenoEnabled(uri: Uri): Promise<boolean> {
  const settings = workspace.getConfiguration("deno", uri);
  if (settings.get<string[] | null>("enablePaths")?.length) return true;
  const enable = settings.get<boolean | null>("enable");
  return enable ?? (await workspace.findFiles("**/deno.{json,jsonc}", "**/node_modules/**", 1)).length > 0;
}
