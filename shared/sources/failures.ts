import { memo } from "../base/memo.ts";
import type { Checksum, Download, Need } from "../base/pending-download.ts";
import { Problem } from "../base/problem.ts";
import type { ModuleUrl } from "../base/url.ts";

export function checksumProblem(url: string, { source }: Checksum, need?: Need): Problem {
  return source === "lockfile"
    ? new Problem(
        "lockfile-mismatch",
        `The content of ${url} differs from what the lockfile records. Download it again, or if the change is expected, remove its entry from the lockfile.`,
        { need },
      )
    : new Problem(
        "integrity-mismatch",
        `The content of ${url} fails the integrity check: it does not match the registry's checksum. Download it again.`,
        { need },
      );
}

/** The downloads that failed, so that an import can say why it is missing. */
export class Failures {
  readonly #byUrl = new Map<ModuleUrl, Map<string, Problem>>();

  record(need: Download, problem: Problem): void {
    memo(this.#byUrl, need.url, () => new Map<string, Problem>()).set(termsOf(need), problem);
  }

  forget(url: ModuleUrl): void {
    this.#byUrl.delete(url);
  }

  /** The remedy is this need, and not the one that failed: its token or registry may have been mended since. */
  of(need: Download): Problem | undefined {
    const problem = this.#byUrl.get(need.url)?.get(termsOf(need));
    return problem && new Problem(problem.code, problem.message, { ...problem.remedy, need });
  }
}

/** What a download is held to. A failure under other terms says nothing about these. */
function termsOf(need: Download): string {
  return need.kind === "packument" ? "" : `${need.checksum?.value} ${need.kind === "url" && need.raw === true}`;
}
