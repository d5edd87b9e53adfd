import path from "node:path";
import { CompletionItemKind, type CompletionList } from "vscode-languageserver";
import { Problem } from "../../../shared/base/problem.ts";
import { isHttp, parseUrl } from "../../../shared/base/url.ts";
import { pathOfUrl } from "../../../shared/files/paths.ts";
import { NODE_BUILTINS } from "../../../shared/resolve/builtins.ts";
import { DEFAULT_ORIGINS } from "../../../shared/sources/allow-list.ts";
import { dependencies } from "../../../shared/specifiers/auto-import-candidates.ts";
import { aliasPatterns } from "../../../shared/specifiers/local-names.ts";
import { applyImportMap, mapsFor } from "../../../shared/syntax/import-map.ts";
import { parsePackageSpecifier } from "../../../shared/syntax/package-specifier.ts";
import { rangeIn } from "../../text/ranges.ts";
import type { Snapshot } from "../snapshot.ts";
import { hostSuggestions } from "./host-suggestions.ts";
import { aliasSuggestions, localNames } from "./local-files.ts";
import { exportSuggestions, npmExports, packageSuggestions } from "./packages.ts";
import type { SpecifierAtCursor } from "./specifier-at-cursor.ts";
import { segments, type Suggestion, type Suggestions, withTimeout } from "./suggestion.ts";

const MAX_ITEMS = 500;
/** When the cache already has suggestions, wait only this long for the host to add more. */
const WAIT_BESIDE_CACHED_MS = 10;
/** Private modules, tests and hidden files are listed last, in this order. */
const SELDOM_IMPORTED = [
  /^_[^/]*$/,
  /^(__)?(tests?|testdata|fixtures|mocks|snapshots)(__)?\/$|(^|[._])(test|spec|bench)(\.[mc]?[jt]sx?)?$/,
  /^\.[^./]/,
];
const KINDS = {
  folder: CompletionItemKind.Folder,
  file: CompletionItemKind.File,
  module: CompletionItemKind.Module,
  version: CompletionItemKind.Constant,
};

/** Completes a specifier segment by segment. */
export async function completeSpecifier(snapshot: Snapshot, cursor: SpecifierAtCursor): Promise<CompletionList> {
  const { document, start, typed } = cursor;
  const { items, isIncomplete = false } = await suggest(snapshot, cursor);
  const cursorOffset = start + typed.length;
  // Also replace the rest of the segment, so that accepting an item in the middle of a name leaves nothing behind.
  const end =
    cursorOffset +
    (/^[^\s/"'`]*(?=[/"'`])/.exec(document.getText().slice(cursorOffset, cursorOffset + 500))?.[0].length ?? 0);
  const safe = items.filter(({ text }) => !/["'`\\\p{Cc}]/u.test(text)).sort((a, b) => rankOf(a) - rankOf(b));
  const matching =
    safe.length > MAX_ITEMS
      ? safe.filter(({ text, replaces }) => text.startsWith(typed.slice(typed.length - replaces)))
      : safe;
  const shown = [...new Map(matching.slice(0, MAX_ITEMS).map((item) => [item.text, item])).values()];
  return {
    isIncomplete: isIncomplete || safe.length > MAX_ITEMS,
    items: shown.map(({ text, replaces, kind, detail }, index) => ({
      label: text,
      kind: KINDS[kind],
      detail,
      sortText: String(index).padStart(4, "0"),
      textEdit: {
        range: rangeIn(document, {
          start: cursorOffset - replaces,
          end: text.endsWith("/") && document.getText()[end] === "/" ? end + 1 : end,
        }),
        newText: text,
      },
    })),
  };
}

function rankOf({ text, kind }: Suggestion): number {
  return kind === "file" || kind === "folder" ? SELDOM_IMPORTED.findLastIndex((name) => name.test(text)) : -1;
}

async function suggest(snapshot: Snapshot, cursor: SpecifierAtCursor): Promise<Suggestions> {
  const { typed, project, referrer } = cursor;
  if (/^(jsr|npm):/.test(typed)) return packageSuggestions(snapshot, cursor, typed);
  const folder = typed.slice(0, typed.lastIndexOf("/") + 1);
  const isOrigin = /^https?:\/{0,2}[^/]*$/.test(typed);
  const mapping =
    folder && !isOrigin
      ? applyImportMap(cursor.isAddress ? { imports: [], scopes: [] } : project.config.importMap, folder, referrer.url)
      : undefined;
  const [url] = mapping && "urls" in mapping ? mapping.urls : [];
  const inside = url
    ? await folderSuggestions(snapshot, cursor, url.href, typed.slice(folder.length))
    : await subpathSuggestions(snapshot, cursor);
  const names =
    mapping?.kind === "url"
      ? []
      : startSuggestions(snapshot, cursor).filter(
          ({ text }) => text !== typed && (isOrigin ? isHttp(text) : text.startsWith(folder)),
        );
  return {
    ...inside,
    items: [...inside.items, ...(url || cursor.isAddress ? [] : aliasSuggestions(cursor)), ...names],
  };
}

/** Returns the suggestions for the start of a specifier: mapped names, packages, path prefixes, origins and schemes. */
function startSuggestions(
  { services: { originIndex } }: Snapshot,
  { project, referrer, typed, isAddress }: SpecifierAtCursor,
): Suggestion[] {
  const { config } = project;
  const mapped = mapsFor(config.importMap, referrer.url).flatMap((map) =>
    map.toReversed().filter(({ key }) => !URL.canParse(key)),
  );
  const named = isAddress
    ? []
    : [
        ...mapped.map(({ key }) => key),
        ...config.members.keys(),
        ...config.npmMembers.keys(),
        ...aliasPatterns(referrer, project.resolver).flatMap(({ key }) => key.replace(/\*.*/, "") || []),
        ...dependencies(project.resolver).map(({ specifier }) => specifier),
        ...(config.usesNodeModules ? config.npmRanges.keys() : []),
      ];
  const origins = [...originIndex.origins(), ...DEFAULT_ORIGINS].map((origin) => `${origin}/`);
  return [...named, "./", "../", ...origins, "jsr:", "npm:", ...NODE_BUILTINS].map((text) => ({
    text,
    replaces: typed.length,
    kind: text.endsWith("/") ? "folder" : "module",
  }));
}

async function folderSuggestions(
  snapshot: Snapshot,
  cursor: SpecifierAtCursor,
  folderUrl: string,
  partial: string,
): Promise<Suggestions> {
  if (/^(jsr|npm):/.test(folderUrl)) return packageSuggestions(snapshot, cursor, folderUrl + partial);
  const folder = pathOfUrl(folderUrl);
  if (folder) return { items: segments(localNames(cursor, folder), partial) };
  const url = isHttp(folderUrl) ? parseUrl(folderUrl) : undefined;
  if (!url) return { items: [] };
  const offered = hostSuggestions(snapshot, url.origin, url.pathname + partial);
  const cached = segments(await snapshot.services.originIndex.children(url.origin, url.pathname), partial);
  const fromHost = await withTimeout(offered, cached.length ? WAIT_BESIDE_CACHED_MS : undefined);
  return { items: [...cached, ...(fromHost?.items ?? [])], isIncomplete: !fromHost || fromHost.isIncomplete };
}

/** Suggests the exports of a workspace member or an installed package, once its name and a slash have been typed. */
async function subpathSuggestions(
  snapshot: Snapshot,
  { project, referrer, typed }: SpecifierAtCursor,
): Promise<Suggestions> {
  const wanted = parsePackageSpecifier(typed);
  if (!wanted || !typed.startsWith(`${wanted.name}/`)) return { items: [] };
  const member = project.config.members.get(wanted.name);
  const { npm } = project.resolver.locator;
  const linked = project.config.npmMembers.get(wanted.name);
  const near = project.config.usesNodeModules ? npm.installed(wanted.name, path.dirname(referrer.file)) : undefined;
  const found = linked
    ? npm.at(linked)
    : (near ?? npm.chosen(wanted.name, { purpose: "types", optionalDownloads: [] }));
  const installed = found instanceof Problem ? undefined : found;
  const typedPath = typed.slice(wanted.name.length + 1);
  return {
    items: exportSuggestions(
      member ? [...member.exports.keys()] : installed ? npmExports(snapshot, installed, typedPath) : [],
      typedPath,
    ),
  };
}
