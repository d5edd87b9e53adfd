/** Finds the modules that use a package reference, and how they are run. */
import path from "node:path";
import { isJavaScript, isScript, mediaTypeOfName } from "../../shared/base/media-type.ts";
import { parseUrl } from "../../shared/base/url.ts";
import { downloadFiles } from "../../shared/download/files.ts";
import { parsePackageAddress } from "../../shared/hosts/package-address.ts";
import type { Module } from "../../shared/modules/module.ts";
import type { PackageReference } from "../../shared/packages/references.ts";
import type { Import } from "../../shared/syntax/import.ts";
import { applyImportMap } from "../../shared/syntax/import-map.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import type { Migration } from "./plan.ts";

type Files = Pick<Migration, "workspace" | "files">;

function modulesOf({ workspace, files }: Files): Module[] {
  return files.flatMap((file) => (isScript(mediaTypeOfName(file)) && workspace.sources.modules.ofFile(file)) || []);
}

/**
 * Returns the imports that use a package reference: the import that is the reference itself, or the imports that are
 * mapped through it if it is an import map's entry. For a prefix entry, `rest` is the part after the prefix.
 */
export function importsThrough(
  project: Files,
  reference: PackageReference,
): { module: Module; found: Import; rest: string }[] {
  const { file, start, specifier } = reference;
  return modulesOf(project).flatMap((module) => {
    const { importMap, importMapFiles } = project.workspace.discovery.assignmentOf(module.file).config;
    if (module.file !== file && !importMapFiles.some((map) => map.file === file)) return [];
    return module.scan.imports.flatMap((found) => {
      if (module.file === file) return found.start === start ? [{ module, found, rest: "" }] : [];
      const mapping = applyImportMap(importMap, found.specifier, module.url);
      const url = mapping.kind === "mapped" ? mapping.urls[0]!.href : "";
      const isThrough = specifier.endsWith("/") ? url.startsWith(specifier) : url === parseUrl(specifier)?.href;
      return isThrough ? [{ module, found, rest: specifier.endsWith("/") ? url.slice(specifier.length) : "" }] : [];
    });
  });
}

/**
 * Returns the JavaScript files that show no sign of running in Deno, and are not imported by a TypeScript file or by a
 * file that shows such a sign. A browser may load them as workers, or from a page that a server generates.
 */
export function scriptsOfUnknownRuntime(project: Files): Set<string> {
  const all = modulesOf(project);
  const isDenos = ({ mediaType, text }: Module) =>
    !isJavaScript(mediaType) || /\bDeno\.|["'](npm|jsr|node):|deno\.land\/std/.test(text);
  const reached = new Set(all.filter(isDenos));
  for (const module of reached) {
    const { resolver } = project.workspace.projectOf(module.file);
    for (const found of module.scan.imports) {
      const { target } = resolver.resolve(found, module, "runtime");
      if (target?.origin === "local") reached.add(target);
    }
  }
  return new Set(all.flatMap((module) => (reached.has(module) ? [] : module.file)));
}

/**
 * Finds the packages that a remote module also imports by URL, unless that module is being migrated too. Migrating the
 * project's imports of such a package would load it twice. Maps each package's name to the remote module's URL.
 */
export async function remoteImporters(
  migration: Migration,
  references: PackageReference[],
): Promise<Map<string, string>> {
  const { workspace, downloader } = migration;
  const moving = new Set(references.map(({ address }) => address.name));
  const projects = new Set(references.map(({ file }) => workspace.projectOf(file)));
  const files = modulesOf(migration).flatMap(({ file }) => (projects.has(workspace.projectOf(file)) ? file : []));
  await downloadFiles(workspace, downloader, files);
  const importers = new Map<string, string>();
  for (const { graph } of projects) {
    const staying = new Set(files.flatMap((file) => graph.nodes.get(file) ?? []));
    for (const { module, resolvedImports } of staying) {
      for (const { import: found, resolution } of resolvedImports) {
        const name = parsePackageAddress(resolution.url ?? "")?.name ?? "";
        const next = graph.nodes.get(resolution.code?.file ?? "");
        if (found.typeOnly) continue;
        if (!moving.has(name) && next?.module.origin === "remote") staying.add(next);
        // A bare specifier does not matter here, because it is migrated together with its import map entry.
        const isByUrl = /^(https?:)?\//.test(found.specifier);
        if (moving.has(name) && module.origin === "remote" && isByUrl) importers.set(name, module.url);
      }
    }
  }
  return importers;
}

/**
 * Whether Deno expects a file's `npm:` imports to be installed in `node_modules` already, instead of downloading them.
 * Deno does so in a project that has a `package.json`, unless `deno.json` says otherwise.
 */
export function takesNpmFromNodeModules({ disk, discovery }: Workspace, file: string): boolean {
  const nearest = (name: string) => disk.foldersWith(name, path.dirname(file))[0]?.length ?? 0;
  if (nearest("package.json") > Math.max(nearest("deno.json"), nearest("deno.jsonc"))) return true;
  const { kind, usesNodeModules, managesNodeModules } = discovery.assignmentOf(file).config;
  return kind === "deno" && usesNodeModules && !managesNodeModules && nearest("package.json") > 0;
}
