/**
 * Finds the problems of a platform's file that appear only after deployment, or only in some of the deployment units
 * that import the file.
 */
import path from "node:path";
import { Problem } from "../../shared/base/problem.ts";
import { isRelativeSpecifier } from "../../shared/base/url.ts";
import type { ProjectConfig } from "../../shared/config/project-config.ts";
import type { UnitConfig } from "../../shared/discovery/project-discovery.ts";
import { pathOfUrl } from "../../shared/files/paths.ts";
import type { ResolvedImport } from "../../shared/graph/graph.ts";
import type { Module } from "../../shared/modules/module.ts";
import { applyImportMap } from "../../shared/syntax/import-map.ts";

/** The number of other deployment units in which a shared file is checked. Each unit needs its own program. */
const MAX_OTHER_UNITS = 4;

/** Returns a warning if an import resolves in the editor but would not resolve in one of the deployed units. */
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

/**
 * Returns the units in which a shared module must be checked again, because their compiler options, libraries or mapped
 * imports differ from those of `own`. Of several units that agree, only the first is returned.
 */
export function differingUnits({ scan, url }: Module, own: ProjectConfig, units: UnitConfig[]): UnitConfig[] {
  const configSignatureOf = ({ importMap, compilerOptions, lib }: ProjectConfig) =>
    JSON.stringify([
      compilerOptions,
      lib,
      scan.imports.map(({ specifier }) => applyImportMap(importMap, specifier, url)),
    ]);
  const seen = new Set([configSignatureOf(own)]);
  return units.filter(({ config }) => seen.size < seen.add(configSignatureOf(config)).size).slice(0, MAX_OTHER_UNITS);
}
