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

/** The downloads that failed, so that an import can say why it is missing. */
export class Failures {
  readonly #byUrl = new Map<ModuleUrl, Map<string, Problem>>();

  record(download: Download, problem: Problem): void {
    memo(this.#byUrl, download.url, () => new Map<string, Problem>()).set(termsOf(download), problem);
  }

  forget(url: ModuleUrl): void {
    this.#byUrl.delete(url);
  }

  /** The remedy is this need, and not the one that failed: its token or registry may have been mended since. */
  of(download: Download): Problem | undefined {
    const problem = this.#byUrl.get(download.url)?.get(termsOf(download));
    return problem && new Problem(problem.code, problem.message, { ...problem.remedy, download });
  }
}

/** What a download is held to. A failure under other terms says nothing about these. */
function termsOf(download: Download): string {
  return download.kind === "packument"
    ? ""
    : `${download.checksum?.value} ${download.kind === "url" && download.raw === true}`;
}
