/** Finds the paths in configuration files that refer to the project's own files and folders. */
import path from "node:path";
import { type Node, parseTree } from "jsonc-parser";
import type { Span } from "../base/span.ts";
import { isHttp } from "../base/url.ts";
import { textOf } from "../files/content.ts";
import type { Disk, DiskFile } from "../files/disk.ts";
import { pathOfUrl, slashed } from "../files/paths.ts";
import { assetOf } from "../pages/assets.ts";
import { isPage, type Page, readPage } from "../pages/page.ts";
import { assetNameIn, hasPlaceholder } from "../pages/template.ts";
import { type JsonFile, readJsonFile } from "../syntax/json-file.ts";
import { scan } from "../syntax/scan.ts";
import { readTomlFile, type TomlFile } from "../syntax/toml-file.ts";

/** A path in a configuration file. It may have wildcards, and may lack its extension. */
export interface NamedPath extends Span {
  value: string;
  /** The folder that the path is relative to. */
  base: string;
  /**
   * How the path is written, and what it can refer to:
   *
   * - `url`: it is percent-encoded.
   * - `attribute`: it is percent-encoded, and is in an HTML attribute.
   * - `command`: it is a word in a task's command, and is a path only if such a file exists.
   * - `export`: it is a target in `exports`, or in the `imports` of `package.json`.
   * - `member`: it is an entry in a workspace's list of members.
   * - `name`: it can refer only to a direct child of `base`.
   * - `asset`: it can refer only to something below `base`.
   */
  role?: "url" | "attribute" | "command" | "export" | "member" | "name" | "asset";
}

type JsonKind = "deno" | "importMap" | "package" | "tsconfig" | "settings";
export type ConfigKind = JsonKind | "page" | "toml";

/**
 * These patterns select the JSON values that hold a file's or a folder's path. They are matched against a value's keys,
 * joined by spaces and without array indexes, such as `lint exclude`.
 */
const FILTERS = "((fmt|lint|test|bench|publish|deploy|compile) (files )?)?(include|exclude)";
const OPTIONS = "compilerOptions (types|baseUrl|rootDirs?|typeRoots|paths .*)";
const PATHS: Record<JsonKind, RegExp | undefined> = {
  deno: new RegExp(
    `^(exports( .*)?|importMap|workspace( members)?|links|patch|lock( path)?|lint plugins|deploy (runtime )?entrypoint|${FILTERS}|${OPTIONS})$`,
  ),
  importMap: undefined,
  package: /^(main|module|types|typings|source|browser|files|workspaces( packages)?|(exports|imports|bin)( .*)?)$/,
  tsconfig: new RegExp(`^(extends|files|include|exclude|references path|${OPTIONS})$`),
  settings: /^(deno|urlsense)\.(importMap|config|enablePaths|disablePaths)$/,
};
/** Under these keys, a value that is not a relative path is a package name. */
const MAY_BE_PACKAGE = /^(extends|compilerOptions types|lint plugins|imports .*)$/;
const COMMANDS = /^(tasks|scripts) (?!.* (description|dependencies)$)/;
const WORD_WITH_PATH = /(?<=^|[\s=,'(<>]|\\")(?=[./]*[\w@])[\w@-]*[./][\w./@*-]*(?=$|[\s,;')&|<>]|\\")/g;
/** The keys that hold a path in Supabase's `config.toml` and in `netlify.toml`. */
const TOML_PATH_KEYS: unknown[] = ["entrypoint", "import_map", "edge_functions", "deno_import_map"];

export function configKindOf(file: string): ConfigKind | undefined {
  const name = path.basename(file);
  if (isPage(file)) return "page";
  if (name === "netlify.toml" || slashed(file).endsWith("/supabase/config.toml")) return "toml";
  if (/^(deno|jsr)\.jsonc?$/.test(name)) return "deno";
  if (/^[jt]sconfig(\..*)?\.json$/.test(name)) return "tsconfig";
  if (name === "settings.json" && path.basename(path.dirname(file)) === ".vscode") return "settings";
  return name === "package.json" ? "package" : /^import[_-]?map\.json$/i.test(name) ? "importMap" : undefined;
}

export function namedPaths(disk: Disk, file: DiskFile, kind: ConfigKind): NamedPath[] {
  const [text, base] = [textOf(file) ?? "", path.dirname(file.path)];
  const at = ({ start, end }: Span) => ({ start, end, value: text.slice(start, end), base });
  if (kind === "toml") return pathsInToml(readTomlFile(file)!, text, file.path);
  if (kind !== "page") return pathsInJson(readJsonFile(file)!, kind);
  const page = readPage(file)!;
  if (page.isTemplate) return assetPaths(disk, page);
  const { sources, links, importMaps } = page;
  const preloads = links.filter(({ isPreload }) => isPreload);
  const attributes = [...sources, ...preloads].map((span): NamedPath => ({ ...at(span), role: "attribute" }));
  return [
    ...attributes.filter(({ value }) => !/^([a-z][\w+.-]*:|\/\/)/i.test(value)),
    ...importMaps.flatMap((map) => pathsInJson(map, "importMap")),
  ];
}

/** Finds the part of each URL in a template that refers to a static file. */
function assetPaths(disk: Disk, { file, sources, importMaps, inlineModules }: Page): NamedPath[] {
  const text = textOf(disk.stat(file))!;
  const addresses: Span[] = [
    ...sources,
    ...importMaps.flatMap(({ text: json, offset }) =>
      [...stringsIn(parseTree(json), [])].flatMap(({ node, isKey }) =>
        isKey ? [] : [{ start: offset + node.offset + 1, end: offset + node.offset + node.length - 1 }],
      ),
    ),
    ...inlineModules.flatMap(({ text: code, start }) =>
      scan(code, "JavaScript").imports.flatMap((found) =>
        hasPlaceholder(found.specifier) ? [{ start: start + found.start, end: start + found.end }] : [],
      ),
    ),
  ];
  return addresses.flatMap((span): NamedPath[] => {
    const address = text.slice(span.start, span.end);
    const [value, found] = [assetNameIn(address), isHttp(address) ? undefined : assetOf(disk, file, address)];
    if (!value || !found) return [];
    const start = span.start + address.lastIndexOf(value);
    const base = path.join(
      pathOfUrl(found)!,
      ...value
        .split("/")
        .filter(Boolean)
        .map(() => ".."),
    );
    return [{ start, end: start + value.length, value, base, role: "asset" }];
  });
}

function pathsInToml(toml: TomlFile, text: string, file: string): NamedPath[] {
  const base = path.dirname(file);
  const hasEntrypoint = (name: string) =>
    toml.strings.some(({ keys }) => keys[0] === "functions" && keys[1] === name && keys[2] === "entrypoint");
  return toml.strings.flatMap(({ keys, isKey, value, start, end }): NamedPath[] => {
    // Skip a string with a backslash. It is an escape or a Windows separator, and a rewritten path would have neither.
    if (!value || text.slice(start, end).includes("\\")) return [];
    if (!isKey) return TOML_PATH_KEYS.includes(keys.at(-1)) ? [{ start, end, value, base }] : [];
    // In Supabase's `[functions.hello]`, `hello` names a folder in `functions/`, unless the table sets `entrypoint`.
    const isFunction = path.basename(file) === "config.toml" && keys.length === 2 && keys[0] === "functions";
    return isFunction && !hasEntrypoint(value)
      ? [{ start, end, value, base: path.join(base, "functions"), role: "name" }]
      : [];
  });
}

function pathsInJson(json: JsonFile, kind: JsonKind): NamedPath[] {
  const folder = path.dirname(kind === "settings" ? path.dirname(json.file) : json.file);
  const { baseUrl } = (json.value.compilerOptions ?? {}) as { baseUrl?: unknown };
  const found: NamedPath[] = [];
  const add = (node: Node, more: Partial<NamedPath>) => {
    const start = json.offset + node.offset + 1;
    const span = { start, end: start + node.length - 2 };
    found.push({ ...span, value: node.value, base: folder, ...more });
  };
  const hasMap = kind === "deno" || kind === "importMap";
  for (const { node, keys, isKey } of stringsIn(parseTree(json.text, [], { allowTrailingComma: true }), [])) {
    const where = keys.join(" ");
    const isRelative = /^\.\.?\//.test(node.value);
    if (hasMap && /^(imports|scopes)\b/.test(where)) {
      if (isRelative || (json.offset > 0 && /^\/(?!\/)/.test(node.value))) add(node, { role: "url" });
    } else if (isKey || /^[a-z][\w+.-]+:/i.test(node.value)) continue;
    else if (PATHS[kind]?.test(where) && (isRelative || !MAY_BE_PACKAGE.test(where))) {
      const isFromBaseUrl = keys[1] === "paths" && typeof baseUrl === "string";
      const role = /^(exports|imports)/.test(where) ? "export" : where.startsWith("workspace") ? "member" : undefined;
      add(node, { role, base: isFromBaseUrl ? path.resolve(folder, baseUrl) : folder });
    } else if (COMMANDS.test(where) && !/\bcd\s|--cwd/.test(node.value)) {
      for (const word of json.text.slice(node.offset + 1, node.offset + node.length - 1).matchAll(WORD_WITH_PATH)) {
        const start = json.offset + node.offset + 1 + word.index;
        add(node, { start, end: start + word[0].length, value: word[0], role: "command" });
      }
    }
  }
  return found;
}

function* stringsIn(node: Node | undefined, keys: string[]): Generator<{ node: Node; keys: string[]; isKey: boolean }> {
  if (node?.type === "string") yield { node, keys, isKey: false };
  for (const child of node?.children ?? []) {
    const [key, value] = child.type === "property" ? child.children! : [undefined, child];
    if (key) yield { node: key, keys, isKey: true };
    yield* stringsIn(value, key ? [...keys, key.value] : keys);
  }
}
