/** What is wrong with a platform's file only where it is deployed, or only in some of the units that share it. */
import path from "node:path";
import { Problem } from "../../shared/base/problem.ts";
import { isRelativeSpecifier } from "../../shared/base/url.ts";
import type { ProjectConfig } from "../../shared/config/project-config.ts";
import type { UnitConfig } from "../../shared/discovery/project-discovery.ts";
import { pathOfUrl } from "../../shared/files/paths.ts";
import type { ResolvedImport } from "../../shared/graph/graph.ts";
import type { Module } from "../../shared/modules/module.ts";
import { applyImportMap } from "../../shared/syntax/import-map.ts";

/** Each costs the engine a program. */
const MAX_OTHER_UNITS = 4;

/** The warning for an import that resolves here, and would not in a deployed unit. */
export function deploymentProblem(
  { import: found, resolution }: ResolvedImport,
  importer: Module,
  units: UnitConfig[],
): Problem | undefined {
  const { specifier, kind, typeOnly } = found;
  const runs = (kind === "static" || kind === "dynamic") && !typeOnly;
  if (!units.length || !runs || resolution.problem || resolution.builtin || URL.canParse(specifier)) return undefined;
  const warning = (reason: string) =>
    new Problem("not-deployable", `"${specifier}" resolves here, but will not once deployed. ${reason}`, {}, "warning");
  if (!isRelativeSpecifier(specifier)) {
    const reason = units.map(({ unit }) => unit.whyUnmapped(specifier, importer.file)).find(Boolean);
    return reason === undefined ? undefined : warning(reason);
  }
  const [written, file] = [pathOfUrl(resolution.url ?? ""), resolution.code?.file];
  if (!written || !file || written === file || !file.startsWith(written)) return undefined;
  const fixed = specifier.replace(/\/$/, "") + file.slice(written.length).replaceAll(path.sep, "/");
  return warning(`Write it with its extension: "${fixed}".`);
}

/** Of the units that share a module, one for each way of reading it that differs from that of its own scope. */
export function differingUnits({ scan, url }: Module, own: ProjectConfig, units: UnitConfig[]): UnitConfig[] {
  const readingOf = ({ importMap, compilerOptions, lib }: ProjectConfig) =>
    JSON.stringify([
      compilerOptions,
      lib,
      scan.imports.map(({ specifier }) => applyImportMap(importMap, specifier, url)),
    ]);
  const seen = new Set([readingOf(own)]);
  return units.filter(({ config }) => seen.size < seen.add(readingOf(config)).size).slice(0, MAX_OTHER_UNITS);
}
