import type { PendingDownload } from "../base/pending-download.ts";
import { Problem } from "../base/problem.ts";

const EXPORTS_SHOWN = 12;

export function unknownExport(name: string, subpath: string, exports: string[]): Problem {
  if (exports.includes(subpath))
    return new Problem(
      "unknown-export",
      `${name} lists "${subpath}" in its exports, but has no matching file for this import. If the package is yours, build it.`,
    );
  const shown = exports.slice(0, EXPORTS_SHOWN).map((key) => `"${key}"`);
  const others = exports.length > shown.length ? ` and ${exports.length - shown.length} more` : "";
  return new Problem(
    "unknown-export",
    `${name} does not export "${subpath}".${shown.length ? ` It exports ${shown.join(", ")}${others}.` : ""}`,
  );
}

export function noMatchingVersion(
  name: string,
  range: string,
  latest: string | undefined,
  download: PendingDownload,
): Problem {
  const hint = latest ? ` The latest is ${latest}.` : "";
  return new Problem("no-matching-version", `No version of ${name} matches "${range || "*"}".${hint}`, { download });
}

export function tooNew(name: string, version: string): Problem {
  return new Problem(
    "no-matching-version",
    `${name}@${version} matches the range, but it is newer than the minimum dependency age, which is 24 hours by default. Wait, or set "minimumDependencyAge" in deno.json.`,
  );
}
