/** What is wrong with a platform's file only where it is deployed, or only in some of the units that share it. */
import path from "node:path";
import { Problem } from "../../shared/base/problem.ts";
import { isRelativeSpecifier } from "../../shared/base/url.ts";
import type { User } from "../../shared/discovery/project-discovery.ts";
import { pathOfUrl } from "../../shared/files/paths.ts";
import type { Link } from "../../shared/graph/graph.ts";
import type { Module } from "../../shared/modules/module.ts";
import { applyImportMap } from "../../shared/syntax/import-map.ts";

/** Each costs the engine a program. */
const MOST_OTHER_USERS = 4;

/** The warning for an import that resolves here, and would not in a deployed unit. */
export function deploymentProblem(
  { import: found, resolution }: Link,
  importer: Module,
  users: User[],
): Problem | undefined {
  const { specifier, kind, typeOnly } = found;
  const runs = (kind === "static" || kind === "dynamic") && !typeOnly;
  if (!users.length || !runs || resolution.problem || resolution.builtin || URL.canParse(specifier)) return undefined;
  const warning = (reason: string) =>
    new Problem("not-deployable", `"${specifier}" resolves here, but will not once deployed. ${reason}`, {}, "warning");
  if (!isRelativeSpecifier(specifier)) {
    const reason = users.map(({ unit }) => unit.whyUnmapped(specifier, importer.file)).find(Boolean);
    return reason === undefined ? undefined : warning(reason);
  }
  const [written, file] = [pathOfUrl(resolution.url ?? ""), resolution.code?.file];
  if (!written || !file || written === file || !file.startsWith(written)) return undefined;
  const mended = specifier.replace(/\/$/, "") + file.slice(written.length).replaceAll(path.sep, "/");
  return warning(`Write it with its extension: "${mended}".`);
}

/** Of the units that share a module, one for each way of reading it that differs from that of its own scope. */
export function otherReaders({ scan, url }: Module, own: User["scope"], users: User[]): User[] {
  const readingOf = ({ importMap, compilerOptions, lib }: User["scope"]) =>
    JSON.stringify([
      compilerOptions,
      lib,
      scan.imports.map(({ specifier }) => applyImportMap(importMap, specifier, url)),
    ]);
  const seen = new Set([readingOf(own)]);
  return users.filter(({ scope }) => seen.size < seen.add(readingOf(scope)).size).slice(0, MOST_OTHER_USERS);
}
