/** Finds the files that a server-side template refers to: its static files, and the layout that it extends. */
import path from "node:path";
import { isHttp } from "../base/url.ts";
import type { Disk } from "../files/disk.ts";
import { ancestors, urlOfFolder, urlOfPath } from "../files/paths.ts";
import { type Page, pageAt } from "./page.ts";
import { assetNameIn } from "./template.ts";

const STATIC_FOLDERS = ["static", "public", "assets", "wwwroot", "app/javascript"];

/** Looks for the file or folder that a template's URL refers to in the usual static folders, and returns its URL. */
export function assetOf(disk: Disk, page: string, address: string): string | undefined {
  const name = assetNameIn(address);
  if (!name) return undefined;
  const kind = name.endsWith("/") ? "folder" : "file";
  // Also try the static folder of a Django app: the name `shop/cart.js` refers to `shop/static/shop/cart.js`.
  const [first, second = ""] = name.split("/");
  const staticFolders = [...STATIC_FOLDERS, first === "static" ? second : `${first}/static`];
  const folders = [...ancestors(path.dirname(page))];
  const roots = [
    ...folders.flatMap((folder) => staticFolders.map((staticFolder) => path.join(folder, staticFolder))),
    ...folders,
  ];
  const found = roots.map((root) => path.resolve(root, name)).find((each) => disk.kindOf(each) === kind);
  return found && (kind === "folder" ? urlOfFolder(found) : urlOfPath(found));
}

/** Returns the specifiers of the scripts that a page loads with `src`. */
export function sourcesOf(disk: Disk, { sources, isTemplate, file }: Page): string[] {
  return sources.map(
    ({ specifier }) => (isTemplate && !isHttp(specifier) && assetOf(disk, file, specifier)) || specifier,
  );
}

/** Returns the page if it has an import map, or else the nearest layout that it extends and that has one. */
export function pageWithImportMap(disk: Disk, start: Page): Page | undefined {
  const pages = new Set([start]);
  for (const page of pages) {
    if (page.importMaps.length) return page;
    const name = page.layout;
    if (!name) continue;
    const file = page.file.endsWith(".blade.php") ? `${name.replaceAll(".", "/")}.blade.php` : name;
    const candidates = [...ancestors(path.dirname(page.file))].flatMap((folder) => [
      path.join(folder, file),
      path.join(folder, "templates", file),
    ]);
    const layout = candidates.find((each) => each !== page.file && disk.isFile(each));
    if (layout) pages.add(pageAt(disk, layout)!);
  }
  return undefined;
}
