import { Disposable, type Event, StatusBarAlignment, ThemeColor, window } from "vscode";
import type { ActiveDocument } from "./active-document.ts";
import type { Server } from "./server.ts";

/** Shows the engine while the server answers for the active file, and always shows downloads and a stopped server. */
export function showStatus(server: Server, onActive: Event<ActiveDocument>): Disposable {
  const item = window.createStatusBarItem("status", StatusBarAlignment.Right, 100);
  item.name = "urlsense";
  let isOwned = false;
  const update = () => {
    const { status } = server;
    const isStopped = status === "stopped";
    Object.assign(item, describe(status));
    item.command = isStopped ? "urlsense.restart" : "urlsense.showLog";
    item.backgroundColor = isStopped ? new ThemeColor("statusBarItem.errorBackground") : undefined;
    if (isOwned || isStopped || (status !== "starting" && status.downloads)) item.show();
    else item.hide();
  };
  return Disposable.from(
    item,
    server.onDidChange(update),
    onActive((active) => {
      isOwned = active?.isOwned === true;
      update();
    }),
  );
}

function describe(status: Server["status"]): { text: string; tooltip: string } {
  if (status === "stopped")
    return { text: "$(error) urlsense", tooltip: "The server has stopped. Click to restart it." };
  if (status === "starting") return { text: "$(loading~spin) urlsense", tooltip: "The server is starting." };
  const { engine, downloads } = status;
  const tooltip = `urlsense runs TypeScript ${engine === "native" ? 7 : 6}. Click to show the log.`;
  return downloads
    ? { text: `$(sync~spin) urlsense: downloading ${downloads.done}/${downloads.total}`, tooltip }
    : { text: `$(link) urlsense: ${engine}`, tooltip };
}
