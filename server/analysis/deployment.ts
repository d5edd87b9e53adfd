/**
 * Finds problems in the user's code for a platform such as Supabase: those that appear only after deployment, or only
 * in some deployment units. A unit is code that is deployed on its own, such as one Supabase function.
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

/**
 * The most units in which a file that they share is checked again. There is a limit because each needs its own program.
 */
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
 * Returns the units in which a module must be checked again, because their compiler options, `lib` or mapping of the
 * module's imports differ from those of `own`, the config of the module's own project. Of several units that agree with
 * each other, only the first is returned. At most `MAX_OTHER_UNITS` are returned in all.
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
