import type { NpmRegistry } from "./config/npmrc.ts";
import { memo } from "./memo.ts";
import { Problem } from "./problem.ts";
import type { ModuleUrl } from "./url.ts";

/** A hash that content must have, and who says so. */
export interface Checksum {
  value: string;
  source: "lockfile" | "registry";
}

/**
 * Something that resolution lacks. Resolution never waits: it names a need, and is asked again once that is met.
 * `stale` marks a cached list of versions that may predate the version wanted; `raw` takes even a web page.
 */
export type Need =
  | { kind: "url"; url: ModuleUrl; checksum?: Checksum; stale?: boolean; raw?: boolean }
  | { kind: "packument"; url: ModuleUrl; registry: NpmRegistry; file: string; stale?: boolean }
  | { kind: "tarball"; url: ModuleUrl; registry: NpmRegistry; folder: string; checksum: Checksum }
  | { kind: "compilation"; url: ModuleUrl; run(): Promise<void> };

export type Download = Exclude<Need, { kind: "compilation" }>;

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
