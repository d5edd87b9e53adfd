import path from "node:path";
import prerelease from "semver/functions/prerelease.js";
import { isJavaScript, mediaTypeOfName } from "../../../shared/base/media-type.ts";
import type { PendingDownload } from "../../../shared/base/pending-download.ts";
import { Problem } from "../../../shared/base/problem.ts";
import { exportNames } from "../../../shared/resolve/node.ts";
import type { Package } from "../../../shared/resolve/package.ts";
import type { Lookup } from "../../../shared/resolve/resolution.ts";
import { parsePackageSpecifier } from "../../../shared/syntax/package-specifier.ts";
import type { Snapshot } from "../snapshot.ts";
import type { SpecifierAtCursor } from "./specifier-at-cursor.ts";
import { type Suggestion, type Suggestions, withTimeout } from "./suggestion.ts";

/** Suggests package names, versions and exports after `jsr:` and `npm:`. */
export async function packageSuggestions(
  snapshot: Snapshot,
  cursor: SpecifierAtCursor,
  specifier: string,
): Promise<Suggestions> {
  const isJsr = specifier.startsWith("jsr:");
  const typed = specifier.slice(4).replace(/^\//, "");
  const [, name, range, typedPath] = /^(@[^/@]+\/[^/@]+|[^/@]+)(?:@([^/]*))?(?:\/(.*))?$/.exec(typed) ?? [];
  if (!name || (range === undefined && typedPath === undefined) || parsePackageSpecifier(name)?.name !== name) {
    const names = await (isJsr ? cachedJsrNames(snapshot) : cachedNpmNames(snapshot, cursor));
    return { items: names.map((text) => ({ text, replaces: typed.length, kind: "module" })) };
  }
  const { jsr, npm } = cursor.project.resolver.locator;
  const lookup: Lookup = { purpose: "types", optionalDownloads: [] };
  if (typedPath !== undefined) {
    return whenDownloaded(snapshot, () => {
      const found = isJsr
        ? jsr.version(name, range ?? "", lookup)
        : npm.find(name, range ?? "", path.dirname(cursor.referrer.file), lookup);
      const exports = typeof found === "string" ? jsr.exports(name, found) : found;
      if (exports instanceof Problem) return exports;
      return exportSuggestions(
        exports instanceof Map ? [...exports.keys()] : npmExports(snapshot, exports, typedPath),
        typedPath,
      );
    });
  }
  const replaces = range!.replace(/^[\^~]/, "").length;
  // Refresh the cached list, which may lack the newest versions. If the registry is slow, the cached list is used until
  // the next keystroke.
  const list: PendingDownload = isJsr ? { kind: "url", url: jsr.metaUrl(name) } : npm.packumentDownload(name);
  const renewed = await withTimeout(
    snapshot.services.downloads.resolveWithDownloads(
      () => true,
      () => [{ ...list, stale: true }],
    ),
  );
  const { items, isIncomplete } = await whenDownloaded(snapshot, () => {
    const found = isJsr ? jsr.versions(name) : npm.packument(name);
    if (found instanceof Problem) return found;
    const versions = Array.isArray(found)
      ? found.flatMap(({ version, yanked }) => (yanked ? [] : [version]))
      : [...found.versions.keys()];
    const isPrerelease = (version: string) => Number(prerelease(version) !== null);
    return versions
      .sort((a, b) => isPrerelease(a) - isPrerelease(b))
      .map((text) => ({ text, replaces, kind: "version" }));
  });
  return { items, isIncomplete: isIncomplete || !renewed };
}

export function exportSuggestions(keys: string[], typedPath: string): Suggestion[] {
  const paths = keys
    .filter((key) => key.startsWith("./") && key !== "./package.json")
    .map((key) => key.slice(2).replace(/\*.*/, ""));
  return paths
    .filter(Boolean)
    .map((text) => ({ text, replaces: typedPath.length, kind: text.endsWith("/") ? "folder" : "module" }));
}

/**
 * Returns a package's export keys. A package without `exports` allows any file, so the typed folder is listed instead.
 */
export function npmExports({ workspace }: Snapshot, { manifest, folder }: Package, typedPath: string): string[] {
  if (manifest.exports) return exportNames(manifest);
  const inner = typedPath.slice(0, typedPath.lastIndexOf("/") + 1);
  const { files, folders } = workspace.disk.list(path.join(folder, inner));
  return [...files.filter((name) => isJavaScript(mediaTypeOfName(name))), ...folders.map((name) => `${name}/`)].map(
    (name) => `./${inner}${name}`,
  );
}

async function whenDownloaded(snapshot: Snapshot, list: () => Suggestion[] | Problem): Promise<Suggestions> {
  const pendingIn = (found: Suggestion[] | Problem): PendingDownload[] =>
    found instanceof Problem && found.code === "no-cache" ? [found.remedy.download!] : [];
  const found = await withTimeout(snapshot.services.downloads.resolveWithDownloads(list, pendingIn));
  return { items: Array.isArray(found) ? found : [], isIncomplete: !found };
}

async function cachedJsrNames({ services: { originIndex }, workspace }: Snapshot): Promise<string[]> {
  const { origin, pathname } = new URL(workspace.sources.jsrUrl);
  const scopes = (await originIndex.children(origin, pathname)).filter((name) => /^@.*\/$/.test(name));
  const names = await Promise.all(
    scopes.map(async (scope) =>
      (await originIndex.children(origin, pathname + scope)).map((name) => scope + name.replace(/\/$/, "")),
    ),
  );
  return names.flat();
}

function cachedNpmNames({ workspace: { disk } }: Snapshot, { project }: SpecifierAtCursor): string[] {
  const registry = path.dirname(path.dirname(project.resolver.locator.npm.packumentDownload("name").file));
  const inner = (scope: string) => disk.list(path.join(registry, scope)).folders.map((name) => `${scope}/${name}`);
  return disk
    .list(registry)
    .folders.filter((name) => !name.startsWith("_"))
    .flatMap((name) => (name.startsWith("@") ? inner(name) : [name]));
}
