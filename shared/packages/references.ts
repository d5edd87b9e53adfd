/** Finds where scripts, pages and configuration files refer to packages. */
import path from "node:path";
import { asObject } from "../base/json.ts";
import { isScript, mediaTypeOfName } from "../base/media-type.ts";
import type { Span } from "../base/span.ts";
import { textOf } from "../files/content.ts";
import { dependenciesIn, type PackageAddress, parsePackageAddress } from "../hosts/package-address.ts";
import type { Module } from "../modules/module.ts";
import { isPage, readPage } from "../pages/page.ts";
import { applyImportMap } from "../syntax/import-map.ts";
import { type JsonFile, readJsonFile } from "../syntax/json-file.ts";
import type { Workspace } from "../workspace/workspace.ts";

/** A location in a file that refers to a package. */
export interface PackageReference extends Span {
  file: string;
  specifier: string;
  address: PackageAddress;
  /**
   * Set for a key in an import map's `scopes`, or a package in esm.sh's `?deps=`. It is not an import, but must have
   * the same version as the imports of that package.
   */
  followsImports?: boolean;
  /**
   * Set if the reference is not an import. It is then in a `<link>` other than `modulepreload`, in a `deno.json` task
   * or in `import.meta.resolve()`.
   */
  isNotImport?: boolean;
  /**
   * Set for an import map entry that replaces one file of a release with another file of the same release. The entry's
   * key and its address then both contain the version, so an update must not change only the address.
   */
  isOverride?: boolean;
  /** Set if a browser checks the content against an integrity hash, which another version would fail. */
  hasIntegrity?: boolean;
}

type Found = Span & Pick<PackageReference, "followsImports" | "hasIntegrity" | "isNotImport" | "isOverride">;

/** Finds the package references in a script, a page, a `deno.json` or a JSON file for which `isImportMap` is true. */
export function packageReferencesIn(
  workspace: Workspace,
  file: string,
  isImportMap: (file: string) => boolean,
): PackageReference[] {
  const { disk, sources, discovery } = workspace;
  const isConfig =
    /^deno\.jsonc?$/.test(path.basename(file)) || (/\.(jsonc?|importmap)$/.test(file) && isImportMap(file));
  const module = isScript(mediaTypeOfName(file)) ? sources.modules.ofFile(file) : undefined;
  const text = module?.text ?? (isConfig || isPage(file) ? textOf(disk.stat(file)) : undefined);
  if (!text || !/(https?|npm|jsr):|["']\/\//.test(text)) return [];
  const found = module
    ? inModule(workspace, module)
    : isConfig
      ? inConfiguration(readJsonFile(disk.stat(file))!)
      : inPage(workspace, file);
  const references = found.flatMap((span): PackageReference[] => {
    const specifier = text.slice(span.start, span.end);
    const address =
      isPage(file) && specifier.startsWith("//") ? withoutScheme(specifier) : parsePackageAddress(specifier);
    // Skip a workspace member: it is imported from its folder, so the registry's versions are irrelevant.
    const { members, npmMembers } = discovery.assignmentOf(file).config;
    if (!address || (!address.prefix && (address.registry === "jsr" ? members : npmMembers).has(address.id))) return [];
    const own = { ...span, file, specifier, address };
    return [own, ...dependenciesIn(specifier).map((other) => ({ ...own, address: other, followsImports: true }))];
  });
  return [
    ...new Map(references.map((reference) => [reference.start + reference.address.span.start, reference])).values(),
  ].sort((a, b) => a.start - b.start);
}

/** Parses a protocol-relative URL in a page, such as `//unpkg.com/…`. */
function withoutScheme(specifier: string): PackageAddress | undefined {
  const { length } = "https:";
  const address = parsePackageAddress(`https:${specifier}`);
  return address && { ...address, span: { start: address.span.start - length, end: address.span.end - length } };
}

function inModule({ discovery }: Workspace, { scan, file, url, text }: Module): Found[] {
  const { importMap } = discovery.assignmentOf(file).config;
  const written = [
    ...scan.imports.flatMap((found) => (found.kind === "jsx" ? [] : [found, found.types])),
    ...[scan.selfTypes, scan.jsxImportSource, scan.jsxImportSourceTypes],
  ];
  // Skip a URL that the import map remaps, because that URL is never loaded.
  const imported = written.flatMap((each) =>
    each && applyImportMap(importMap, each.specifier, url).kind === "url" ? [{ start: each.start, end: each.end }] : [],
  );
  return [...imported, ...matchesIn(text, /(?<=\bimport\.meta\.resolve\(\s{0,40}["'])[^"'\s]+(?=["']\s*,?\s*\))/g, 0)];
}

function inConfiguration(json: JsonFile): Found[] {
  const { value, text, offset } = json;
  const strings = (at: (string | number)[], part: unknown): Found[] => {
    if (typeof part !== "string")
      return Object.entries(part ?? {}).flatMap(([key, inner]) =>
        strings([...at, Array.isArray(part) ? Number(key) : key], inner),
      );
    const { start, end } = json.spanOf(at);
    const hashed = Object.keys(asObject(value.integrity));
    const [from, to] = [String(at.at(-1)), part].map(parsePackageAddress);
    return [
      {
        start,
        end,
        isOverride: Boolean(from?.range) && from!.name === to?.name && from!.range === to.range,
        hasIntegrity: hashed.some((url) => (part.endsWith("/") ? url.startsWith(part) : url === part)),
      },
    ];
  };
  const options = asObject(value.compilerOptions);
  const inTasks = strings(["tasks"], value.tasks).flatMap(({ start, end }) =>
    matchesIn(text.slice(start - offset, end - offset), /(?:npm:|jsr:|https?:\/\/)[^\s"'\\;,]+/g, start),
  );
  const scopes = Object.keys(asObject(value.scopes)).flatMap((key) => {
    const start = offset + text.lastIndexOf(`"${key}"`, json.spanOf(["scopes", key]).start - offset) + 1;
    return start > offset ? [{ start, end: start + key.length, followsImports: true }] : [];
  });
  return [
    ...["imports", "scopes"].flatMap((key) => strings([key], value[key])),
    ...["types", "jsxImportSource", "jsxImportSourceTypes"].flatMap((key) =>
      strings(["compilerOptions", key], options[key]),
    ),
    ...strings(["lint", "plugins"], asObject(value.lint).plugins),
    ...scopes,
    ...inTasks,
  ];
}

function inPage(workspace: Workspace, file: string): Found[] {
  const page = readPage(workspace.disk.stat(file))!;
  return [
    ...page.sources.map(({ start, end, hasIntegrity }) => ({ start, end, hasIntegrity })),
    ...page.links.map(({ isPreload, ...attribute }) => ({ ...attribute, isNotImport: !isPreload })),
    ...page.importMaps.flatMap(inConfiguration),
    ...workspace.sources.modules.ofPage(file).flatMap((module) => inModule(workspace, module)),
  ];
}

function matchesIn(text: string, pattern: RegExp, offset: number): Found[] {
  return [...text.matchAll(pattern)].map(({ index, 0: match }) => ({
    start: offset + index,
    end: offset + index + match.length,
    isNotImport: true,
  }));
}
