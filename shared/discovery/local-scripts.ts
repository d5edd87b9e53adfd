import { isScript } from "../base/media-type.ts";
import { Problem } from "../base/problem.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import { Locator } from "../resolve/locator.ts";
import type { Referrer } from "../resolve/resolution.ts";
import type { ModuleSources } from "../sources/module-sources.ts";
import { applyImportMap } from "../syntax/import-map.ts";

/**
 * Returns the local scripts that the specifiers in `first` refer to from `start`, and those that they import in turn.
 * Remote imports are not followed.
 */
export function localScripts(
  sources: ModuleSources,
  config: ProjectConfig,
  start: Referrer,
  first: string[],
): string[] {
  const locator = new Locator(sources, config);
  const found = new Set<string>();
  const queue: [Referrer, string[]][] = [[start, first]];
  for (const [referrer, specifiers] of queue) {
    for (const specifier of specifiers) {
      const mapping = applyImportMap(config.importMap, specifier, referrer.url);
      if (!("urls" in mapping) || mapping.urls[0]?.protocol !== "file:") continue;
      const module = locator.locate(specifier, referrer, { purpose: "runtime", optionalDownloads: [] });
      if (!module || module instanceof Problem || module.origin !== "local") continue;
      if (!isScript(module.mediaType) || found.has(module.file)) continue;
      found.add(module.file);
      queue.push([module, module.scan.imports.map((each) => each.specifier)]);
    }
  }
  return [...found];
}
