import type { PendingDownload } from "../base/pending-download.ts";
import type { Problem } from "../base/problem.ts";
import type { ModuleUrl } from "../base/url.ts";
import type { Conditions } from "../config/package-entry.ts";
import type { Module } from "../modules/module.ts";

/** Whether to resolve an import to the file that TypeScript reads, or to the file that runs. */
export type Purpose = Conditions["purpose"];

/** The fields of the importing module that resolution depends on. */
export type Referrer = Pick<Module, "url" | "file" | "origin" | "mediaType" | "aliasOf">;

/** The result of resolving one import. */
export interface Resolution {
  /** The module for the requested purpose. If this and `problem` are both unset, the import is untyped or built in. */
  target?: Module;
  /** The module that the specifier refers to. It differs from `target` if the types are in another module. */
  code?: Module;
  /** The specifier's URL after the import map is applied, but before redirects and version ranges are resolved. */
  url?: ModuleUrl;
  /** The `node:` name, if the import refers to a built-in module. */
  builtin?: string;
  problem?: Problem;
  /** Set if the import is invalid and TypeScript should report that itself, as `tsc` would. */
  isLeftToTypeScript?: boolean;
  /** Downloads that may improve the result, such as types. The import is valid without them. */
  optionalDownloads: PendingDownload[];
}

/**
 * The state of one resolution in progress. The steps fill in `optionalDownloads`, `url` and `builtin` for the result.
 */
export interface Lookup extends Conditions {
  optionalDownloads: PendingDownload[];
  /** Set if the module is imported as text, bytes or CSS, so that any content is accepted. */
  raw?: boolean;
  url?: ModuleUrl;
  builtin?: string;
}

/** `undefined` means that the import is valid but has no module, such as a built-in module or an untyped package. */
export type Found = Module | Problem | undefined;

export function pendingDownloadsOf({ problem, optionalDownloads }: Resolution): PendingDownload[] {
  return problem?.remedy.download ? [problem.remedy.download, ...optionalDownloads] : optionalDownloads;
}

/** Whether the target is a generated declaration for a file that is imported as a value, such as text or bytes. */
export function isImportedAsValue({ code, target }: Resolution): boolean {
  return target?.origin === "generated" && !target.aliasOf && code?.mediaType !== "Wasm";
}

/** Returns the module to open when the user follows an import. */
export function moduleToOpen(resolution: Resolution): Module | undefined {
  return isImportedAsValue(resolution)
    ? resolution.code
    : (resolution.target?.aliasOf ?? resolution.target ?? resolution.code);
}
