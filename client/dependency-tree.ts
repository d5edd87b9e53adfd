import {
  commands,
  Disposable,
  EventEmitter,
  ProgressLocation,
  ThemeIcon,
  TreeItem,
  TreeItemCollapsibleState,
  Uri,
  window,
} from "vscode";
import { COMMANDS, DEPENDENCIES, type DependencyItem } from "../shared/protocol/lsp-extensions.ts";
import { escapeIcons } from "./plain-text.ts";
import type { Server } from "./server.ts";

/** The server sends a notification after every download. The view is refreshed at most once in this interval. */
const REFRESH_MS = 300;
const ICONS: Record<DependencyItem["kind"], string> = {
  project: "root-folder",
  package: "package",
  module: "cloud",
  missing: "warning",
};

/** A module appears under each of its importers, and VS Code requires a unique id for each of those rows. */
interface Row extends DependencyItem {
  treeId: string;
}

export function registerDependencyView(server: Server): Disposable {
  const changed = new EventEmitter<void>();
  const getChildren = async (parent?: Row): Promise<Row[]> => {
    const items = (await server.client?.sendRequest<DependencyItem[]>(DEPENDENCIES, { parent: parent?.id })) ?? [];
    return items.map((item) => ({ ...item, treeId: (parent?.treeId ?? "") + item.id }));
  };
  let timer: NodeJS.Timeout | undefined;
  const refresh = async () => {
    timer = undefined;
    await commands.executeCommand("setContext", "urlsense.hasDependencies", (await getChildren()).length > 0);
    changed.fire();
  };
  return Disposable.from(
    changed,
    window.registerTreeDataProvider("urlsense.dependencies", {
      onDidChangeTreeData: changed.event,
      getChildren,
      getTreeItem,
    }),
    commands.registerCommand("urlsense.updatePackage", ({ update, label }: Row) =>
      window.withProgress(
        { location: ProgressLocation.Window, title: `Type-checking the update of ${escapeIcons(label)}` },
        () => commands.executeCommand(COMMANDS.changePackage, ...update!),
      ),
    ),
    server.onDidChange(
      () => (timer ??= setTimeout(() => server.runInBackground("Listing dependencies", refresh), REFRESH_MS)),
    ),
    new Disposable(() => clearTimeout(timer)),
  );
}

function getTreeItem({ treeId, kind, label, description, tooltip, uri, update, hasChildren }: Row): TreeItem {
  const { None, Collapsed, Expanded } = TreeItemCollapsibleState;
  // The view is narrow, so leave out the scheme to make room for the more useful end of the URL.
  const short = (text: string) => text.replace(/^https:\/\//, "");
  const item = new TreeItem(short(label), !hasChildren ? None : kind === "project" ? Expanded : Collapsed);
  item.id = treeId;
  item.description = description && short(description);
  item.tooltip = tooltip;
  item.contextValue = update && "outdated";
  item.iconPath = new ThemeIcon(ICONS[kind]);
  if (uri) item.command = { title: "Open", command: "vscode.open", arguments: [Uri.parse(uri)] };
  return item;
}
