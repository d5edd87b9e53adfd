import path from "node:path";
import { asObject, asString, asStrings } from "../base/json.ts";
import { isHttp } from "../base/url.ts";
import type { Disk } from "../files/disk.ts";
import { pathMatcher, type PathMatcher } from "../files/globs.ts";
import { canonicalPath, isInside, pathOfUrl } from "../files/paths.ts";
import type { Settings } from "../protocol/settings.ts";
import { readJsonFile } from "../syntax/json-file.ts";

/** A folder that the editor has open, with its own settings and the `deno` section that the editor has for it. */
export interface WorkspaceFolder {
  path: string;
  settings: Settings;
  deno?: unknown;
}

/** The settings that may differ between folders, with absolute paths. */
export interface FolderSettings {
  enablePaths: string[];
  /** Whether a `deno.json` in this folder is bounded by `enablePaths`, and does not speak for this file. */
  isBeyondEnabled(file: string, configFolder: string): boolean;
  isDisabled: PathMatcher;
  config?: string;
  /** A path or a URL. */
  importMap?: string;
  /** `deno.importMap`, which templates set for all functions though each may have a map of its own. */
  fallbackImportMap?: string;
  lint: boolean;
  typeAwareLint: boolean;
  denoPath?: string;
  testArgs: string[];
  /** `deno.codeLens.references` and the like. */
  hasDenoLens(kind: string): boolean;
}

/** Project templates ship `deno.*` settings in `.vscode/settings.json`; they count in every editor and in the terminal. */
export function folderSettings(disk: Disk, { path: folder, settings, deno }: WorkspaceFolder): FolderSettings {
  const shipped = readJsonFile(disk.stat(path.join(folder, ".vscode", "settings.json")))?.value ?? {};
  const denoSetting = (name: string) => asObject(deno)[name] ?? shipped[`deno.${name}`];
  const absolute = (file: string) => pathOfUrl(file) ?? canonicalPath(path.resolve(folder, file));
  const optional = (file: string | undefined) => (file ? absolute(file) : undefined);
  const listed = [...settings.enablePaths, ...asStrings(denoSetting("enablePaths"))];
  const enablePaths = (listed.length || denoSetting("enable") !== true ? listed : ["."]).map(absolute);
  const mapAt = (place: string | undefined) => (place && isHttp(place) ? place : optional(place));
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
    // What gets run is taken from the editor alone, which decides whether to trust the folder's own settings.
    denoPath: settings.denoPath ?? asString(asObject(deno).path),
    testArgs: settings.testArgs.length ? settings.testArgs : asStrings(asObject(asObject(deno).testing).args),
    hasDenoLens: (kind) => (asObject(asObject(deno).codeLens)[kind] ?? shipped[`deno.codeLens.${kind}`]) === true,
  };
}
