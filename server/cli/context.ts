import path from "node:path";
import { isHttp } from "../../shared/base/url.ts";
import { Disk } from "../../shared/files/disk.ts";
import { ancestors, canonicalPath, pathOfUrl } from "../../shared/files/paths.ts";
import { permissionProblem, statOf } from "../../shared/files/read.ts";
import { readSettings, SETTINGS, type Settings } from "../../shared/protocol/settings.ts";
import { IN_TERMINAL } from "../../shared/sources/advice.ts";
import { DEFAULT_POLICY, type DownloadPolicy, reloading } from "../../shared/sources/policy.ts";
import { readJsonFile } from "../../shared/syntax/json-file.ts";
import { Workspace } from "../../shared/workspace/workspace.ts";
import { ConfiguredCompilers } from "../compiler/configured.ts";
import { EVERYTHING, printWarning, UsageError } from "./terminal.ts";

/** The flags of every command that works on a project. */
export interface ProjectOptions {
  config?: string;
  importMap?: string;
  cachedOnly?: boolean;
  allowImport?: string;
  trust?: boolean;
  engine?: Settings["engine"];
  reload?: string;
}

const EDITOR_SETTINGS = path.join(".vscode", "settings.json");

/** Opens the workspace as the editor would see it. The flags take precedence over the editor's settings. */
export async function openWorkspace(
  options: ProjectOptions,
  compilers = new ConfiguredCompilers(printWarning),
): Promise<Workspace> {
  const here = canonicalPath(".");
  const root =
    [...ancestors(here)].find(
      (folder) => statOf(path.join(folder, EDITOR_SETTINGS)) ?? statOf(path.join(folder, ".git")),
    ) ?? here;
  const flags = {
    engine: options.engine,
    config: existingFile(options.config, "--config"),
    importMap: isHttp(options.importMap ?? "") ? options.importMap : existingFile(options.importMap, "--import-map"),
  };
  const { settings, warnings } = readSettings(editorSettings(root, options.trust === true), flags);
  warnings.forEach(printWarning);
  settings.allowHosts = [...settings.allowHosts, ...listOf(options.allowImport, "--allow-import")];
  const workspace = new Workspace([{ path: root, settings }], settings, policyOf(options));
  workspace.disk.onDenied = printWarning;
  // Read the settings file through `disk`, so that --watch notices when it changes.
  workspace.disk.saved(path.join(root, EDITOR_SETTINGS));
  workspace.sources.allowList.allowsAll = options.allowImport === EVERYTHING;
  await compilers.configure(workspace);
  return workspace;
}

/** Returns the path that an argument refers to, or undefined if the argument is a remote URL or a package. */
export function pathOfArgument(argument: string): string | undefined {
  return /^[a-z][\w+.-]+:/i.test(argument) ? pathOfUrl(argument) : canonicalPath(argument);
}

/** Throws a `UsageError` if the user has no permission to read a file or folder. */
export function assertPermitted(file: string): void {
  const problem = permissionProblem(file);
  if (problem) throw new UsageError(problem);
}

/**
 * Reads urlsense's settings from `.vscode/settings.json`. Those that are `restricted`, such as `allowHosts`, `cacheDir`
 * and `compilers`, apply only with --trust.
 */
function editorSettings(root: string, isTrusted: boolean): object {
  const disk = new Disk();
  disk.onDenied = printWarning;
  const fromFile = readJsonFile(disk.stat(path.join(root, EDITOR_SETTINGS)))?.value ?? {};
  const given = Object.entries(SETTINGS).filter(([name]) => `urlsense.${name}` in fromFile);
  const ignored = given.filter(([, { restricted }]) => restricted && !isTrusted).map(([name]) => name);
  if (ignored.length)
    printWarning(
      `${ignored.join(" and ")} in ${EDITOR_SETTINGS} ${ignored.length > 1 ? "are" : "is"} ignored without --trust.`,
    );
  return Object.fromEntries(
    given.flatMap(([name]) => (ignored.includes(name) ? [] : [[name, fromFile[`urlsense.${name}`]]])),
  );
}

function policyOf({ cachedOnly, reload }: ProjectOptions): DownloadPolicy {
  if (cachedOnly) {
    const download = "Run again without --cached-only to download it.";
    return { ...DEFAULT_POLICY, mayDownload: false, advice: { ...IN_TERMINAL, download } };
  }
  return { ...DEFAULT_POLICY, advice: IN_TERMINAL, ...(reload !== undefined && reloading(listOf(reload, "--reload"))) };
}

/**
 * Splits a flag's comma-separated value. An empty value is an error and does not mean "all", because it most likely
 * comes from an unset shell variable.
 */
function listOf(value: string | undefined, flag: string): string[] {
  if (value === undefined || value === EVERYTHING) return [];
  const items = value.split(",").filter(Boolean);
  if (!items.length) throw new UsageError(`${flag}= needs a value. To include everything, use ${flag} without "=".`);
  return items;
}

function existingFile(file: string | undefined, flag: string): string | undefined {
  if (file) assertPermitted(canonicalPath(file));
  if (file !== undefined && !statOf(file)?.isFile()) throw new UsageError(`${flag}: there is no file ${file}.`);
  return file && canonicalPath(file);
}
