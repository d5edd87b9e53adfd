import path from "node:path";
import { asObject, asString, asStrings } from "../base/json.ts";
import { isHttp } from "../base/url.ts";
import type { Disk } from "../files/disk.ts";
import { pathMatcher, type PathMatcher } from "../files/globs.ts";
import { canonicalPath, isInside, pathOfUrl } from "../files/paths.ts";
import type { Settings } from "../protocol/settings.ts";
import { readJsonFile } from "../syntax/json-file.ts";

/** A folder that is open in the editor, with its urlsense settings and the editor's `deno` settings for it. */
export interface WorkspaceFolder {
  path: string;
  settings: Settings;
  deno?: unknown;
}

/** The settings that may differ between folders, with absolute paths. */
export interface FolderSettings {
  enablePaths: string[];
  /**
   * Whether `enablePaths` excludes a file from the `deno.json` in `configFolder`. That is the case if some enabled path
   * is inside that folder, and the file is in no enabled path.
   */
  isBeyondEnabled(file: string, configFolder: string): boolean;
  isDisabled: PathMatcher;
  config?: string;
  /** The import map that replaces a project's own map, as a path or a URL. */
  importMap?: string;
  /**
   * The `deno.importMap` setting. It applies only to a project without its own map. Project templates set it for the
   * whole folder, and it must not replace the map that each Supabase function may have.
   */
  fallbackImportMap?: string;
  lint: boolean;
  typeAwareLint: boolean;
  denoPath?: string;
  testArgs: string[];
  /** Whether `deno.codeLens.<kind>` is on, such as `deno.codeLens.references`. */
  hasDenoLens(kind: string): boolean;
}

/**
 * Combines a folder's urlsense settings with its `deno.*` settings. Project templates put the `deno.*` settings in
 * `.vscode/settings.json`, so that file is read in every editor and on the command line.
 */
export function folderSettings(disk: Disk, { path: folder, settings, deno }: WorkspaceFolder): FolderSettings {
  const shipped = readJsonFile(disk.stat(path.join(folder, ".vscode", "settings.json")))?.value ?? {};
  const denoSetting = (name: string) => asObject(deno)[name] ?? shipped[`deno.${name}`];
  const absolute = (file: string) => pathOfUrl(file) ?? canonicalPath(path.resolve(folder, file));
  const optional = (file: string | undefined) => (file ? absolute(file) : undefined);
  const listed = [...settings.enablePaths, ...asStrings(denoSetting("enablePaths"))];
  const enablePaths = (listed.length || denoSetting("enable") !== true ? listed : ["."]).map(absolute);
  const mapAt = (location: string | undefined) => (location && isHttp(location) ? location : optional(location));
  return {
    enablePaths,
    isBeyondEnabled: (file, configFolder) =>
      !enablePaths.some((enabled) => isInside(enabled, file)) &&
      enablePaths.some((enabled) => isInside(configFolder, enabled)),
    isDisabled: pathMatcher(folder, [...settings.disablePaths, ...asStrings(denoSetting("disablePaths"))]),
    config: optional(settings.config ?? asString(denoSetting("config"))),
    importMap: mapAt(settings.importMap),
    fallbackImportMap: mapAt(asString(denoSetting("importMap"))),
    lint: settings.lint && denoSetting("lint") !== false,
    typeAwareLint: settings.typeAwareLint,
    // `deno.path` and `deno.testing.args` decide what is run, so they are not read from `.vscode/settings.json`. They
    // come only from the editor, which decides whether to trust the folder.
    denoPath: settings.denoPath ?? asString(asObject(deno).path),
    testArgs: settings.testArgs.length ? settings.testArgs : asStrings(asObject(asObject(deno).testing).args),
    hasDenoLens: (kind) => (asObject(asObject(deno).codeLens)[kind] ?? shipped[`deno.codeLens.${kind}`]) === true,
  };
}
