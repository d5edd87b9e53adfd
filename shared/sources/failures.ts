import { memo } from "../base/memo.ts";
import type { Checksum, Download, PendingDownload } from "../base/pending-download.ts";
import { Problem } from "../base/problem.ts";
import type { ModuleUrl } from "../base/url.ts";

export function checksumProblem(url: string, { source }: Checksum, download?: PendingDownload): Problem {
  return source === "lockfile"
    ? new Problem(
        "lockfile-mismatch",
        `The content of ${url} differs from what the lockfile records. Download it again, or if the change is expected, remove its entry from the lockfile.`,
        { download },
      )
    : new Problem(
        "integrity-mismatch",
        `The content of ${url} fails the integrity check: it does not match the registry's checksum. Download it again.`,
        { download },
      );
}

/** Records failed downloads, so that an import's diagnostic can say why its module is missing. */
export class Failures {
  readonly #byUrl = new Map<ModuleUrl, Map<string, Problem>>();

  record(download: Download, problem: Problem): void {
    memo(this.#byUrl, download.url, () => new Map<string, Problem>()).set(checksKeyOf(download), problem);
  }

  forget(url: ModuleUrl): void {
    this.#byUrl.delete(url);
  }

  /**
   * Returns a download's recorded failure. Its remedy is to run the given `download`, and not the one that failed,
   * because the token or the registry may have changed since.
   */
  of(download: Download): Problem | undefined {
    const problem = this.#byUrl.get(download.url)?.get(checksKeyOf(download));
    return problem && new Problem(problem.code, problem.message, { ...problem.remedy, download });
  }
}

/**
 * Returns a string for the checks that a download must pass: its checksum, and whether it accepts any content (`raw`).
 * A failure applies only to downloads of that URL with the same checks.
 */
function checksKeyOf(download: Download): string {
  return download.kind === "packument"
    ? ""
    : `${download.checksum?.value} ${download.kind === "url" && download.raw === true}`;
}
