import { Disposable, type Event, StatusBarAlignment, ThemeColor, window } from "vscode";
import type { Status } from "../shared/protocol/lsp-extensions.ts";
import type { ActiveDocument } from "./active-document.ts";
import type { Server } from "./server.ts";
import { ENABLE_COMMAND, usesDeno } from "./enable-paths.ts";

interface StatusContent {
  text: string;
  tooltip: string;
  command?: string;
}

/**
 * The item shows the active file's project if the server handles that file. Downloads in progress and a stopped server
 * are shown whichever file is active.
 */
export function registerStatusBarItem(server: Server, onActive: Event<ActiveDocument>): Disposable {
  const item = window.createStatusBarItem("status", StatusBarAlignment.Right, 100);
  item.name = "urlsense";
  let active: ActiveDocument;
  const update = () => {
    const content = describe(server.status, active);
    if (!content) return item.hide();
    Object.assign(item, { command: "urlsense.showLog", ...content });
    item.backgroundColor = server.status === "stopped" ? new ThemeColor("statusBarItem.errorBackground") : undefined;
    item.show();
  };
  return Disposable.from(
    item,
    server.onDidChange(update),
    onActive((now) => {
      active = now;
      update();
    }),
  );
}

function describe(status: Server["status"], active: ActiveDocument): StatusContent | undefined {
  if (status === "stopped")
    return {
      text: "$(error) urlsense",
      tooltip: "The urlsense language server has stopped. Click to restart it.",
      command: "urlsense.restart",
    };
  if (status === "starting")
    return active?.isOwned
      ? { text: "$(loading~spin) urlsense", tooltip: "The urlsense language server is starting." }
      : undefined;
  const { engine, downloads } = status;
  const project = active?.project;
  const tooltip = tooltipOf(engine, active);
  if (downloads) return { text: `$(sync~spin) urlsense: downloading ${downloads.done}/${downloads.total}`, tooltip };
  if (active?.isOwned) return { text: `$(link) urlsense${project ? `: ${nameOf(project)}` : ""}`, tooltip };
  if (!project || !usesDeno(active!.document)) return undefined;
  return {
    text: "$(plug) Treat as Deno code",
    tooltip: `This file uses the Deno global, but VS Code's built-in TypeScript handles it, because ${project.reason}.\nClick to add the file to the "urlsense.enablePaths" setting, so that urlsense handles it.`,
    command: ENABLE_COMMAND,
  };
}

function tooltipOf(engine: Status["engine"], active: ActiveDocument): string {
  const typescript = engine === "native" ? "TypeScript 7" : "TypeScript 6";
  const project = active?.project;
  return [
    project && `This file is in a ${nameOf(project)} project, because ${project.reason}.`,
    project && `Import map: ${project.importMap ?? "none"}`,
    project && active.isOwned ? `urlsense checks this file with ${typescript}.` : `urlsense uses ${typescript}.`,
    "Click to show the log.",
  ]
    .filter(Boolean)
    .join("\n");
}

/** The server's name for the project of an HTML page is "page", which is too vague by itself. */
function nameOf({ name }: { name: string }): string {
  return name === "page" ? "web page" : name;
}
