import path from "node:path";
import { Problem } from "../base/problem.ts";
import type { ProjectConfig } from "../config/project-config.ts";
import type { Disk } from "../files/disk.ts";
import { parsePackageSpecifier } from "../syntax/package-specifier.ts";
import type { Referrer } from "./resolution.ts";

/** Returns the problem for a bare specifier that does not resolve, with the specifier that was probably meant. */
export function unmapped(specifier: string, referrer: Referrer, config: ProjectConfig, disk: Disk): Problem {
  const problem = (advice: string, suggestion?: string) =>
    new Problem(
      "unmapped-specifier",
      `"${specifier}" is not in the import map, and is not an installed package. ${advice}`,
      { specifier: suggestion },
    );
  if (referrer.origin === "local" && disk.isFile(path.join(path.dirname(referrer.file), specifier)))
    return problem(`For the file of that name, write "./${specifier}".`, `./${specifier}`);
  if (config.kind === "node") return problem("Install it with your package manager.");
  if (config.platform?.runtime === "browser") return problem(`Add it to ${path.basename(config.configFile!)}.`);
  const suggestion = suggestedSpecifier(specifier, config);
  return problem(
    `Add it to the import map, or write ${suggestion ? `"${suggestion}"` : `a URL or a path that starts with "./"`}.`,
    suggestion,
  );
}

/**
 * Suggests a form of a package's specifier that the project's runtime can load. There is none for k6, which cannot load
 * packages as published.
 */
function suggestedSpecifier(specifier: string, { kind, platform }: ProjectConfig): string | undefined {
  if (!parsePackageSpecifier(specifier) || /^~|\.[mc]?tsx?$/.test(specifier) || platform?.runtime === "bare")
    return undefined;
  const isOnJsr = specifier.startsWith("@std/");
  if (kind === "page" || platform?.lacksRegistries) return `https://esm.sh/${isOnJsr ? "jsr/" : ""}${specifier}`;
  return `${isOnJsr ? "jsr" : "npm"}:${specifier}`;
}
