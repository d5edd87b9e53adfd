import type { PendingDownload } from "../base/pending-download.ts";
import type { Problem } from "../base/problem.ts";
import type { ModuleUrl } from "../base/url.ts";
import type { Conditions } from "../config/package-entry.ts";
import type { Module } from "../modules/module.ts";

/** Whether an import is followed to what TypeScript reads, or to what runs. */
export type Purpose = Conditions["purpose"];

/** The part of a module that resolution depends on. */
export type Referrer = Pick<Module, "url" | "file" | "origin" | "mediaType" | "aliasOf">;

export interface Resolution {
  /** The module for the purpose. Without one and without a problem, the import has no types or is built in. */
  target?: Module;
  /** The module that the specifier names, before a types header or directive led elsewhere. */
  code?: Module;
  /** What the specifier came to through the import map, before redirects and version ranges. */
  url?: ModuleUrl;
  /** The `node:` module that it names. */
  builtin?: string;
  problem?: Problem;
  /** TypeScript says what is wrong with the import, as `tsc` would. */
  isLeftToTypeScript?: boolean;
  /** Downloads that may give a better answer, though their absence is no problem. */
  optionalDownloads: PendingDownload[];
}

/** One resolution under way. */
export interface Lookup extends Conditions {
  optionalDownloads: PendingDownload[];
  /** The import takes text or bytes, so any content will do. */
  raw?: boolean;
  url?: ModuleUrl;
  builtin?: string;
}

/** `undefined` is an import that is valid but has no module: a built-in one, or a package without types. */
export type Found = Module | Problem | undefined;

export function pendingDownloadsOf({ problem, optionalDownloads }: Resolution): PendingDownload[] {
  return problem?.remedy.download ? [problem.remedy.download, ...optionalDownloads] : optionalDownloads;
}

/** Whether the target only says that a file is imported as text or bytes, and so declares nothing of the file's own. */
export function isValueStandIn({ code, target }: Resolution): boolean {
  return target?.origin === "generated" && !target.aliasOf && code?.mediaType !== "Wasm";
}

/** The module to show a person who follows an import. */
export function moduleToOpen(resolution: Resolution): Module | undefined {
  return isValueStandIn(resolution)
    ? resolution.code
    : (resolution.target?.aliasOf ?? resolution.target ?? resolution.code);
}
