import { commands, type Disposable, type Event, extensions, type Memento, type Uri, window, workspace } from "vscode";
import type { ActiveDocument } from "./active-document.ts";
import type { Server } from "./server.ts";

const DENO_EXTENSION = "denoland.vscode-deno";
const WAS_SHOWN = "denoNoticeShown";

/** Says once in each workspace that Deno's extension answers for the same files. */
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
        "Deno's extension and urlsense both answer for this file, so errors and completions show twice. Disable one of them in this workspace.",
        "Show Both Extensions",
      );
      if (choice) {
        const both = [DENO_EXTENSION, "urlsense.urlsense"];
        await commands.executeCommand("workbench.extensions.action.showExtensionsWithIds", both);
      }
    }),
  );
}

/** Unless its settings decide, Deno's extension switches itself on where there is a `deno.json`. */
async function isDenoEnabled(uri: Uri): Promise<boolean> {
  const settings = workspace.getConfiguration("deno", uri);
  if (settings.get<string[] | null>("enablePaths")?.length) return true;
  const enable = settings.get<boolean | null>("enable");
  return enable ?? (await workspace.findFiles("**/deno.{json,jsonc}", "**/node_modules/**", 1)).length > 0;
}
