import type { NpmRegistry } from "./config/npmrc.ts";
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
  readonly #byUrl = new Map<ModuleUrl, Problem>();

  record(need: Need, { code, message, remedy }: Problem): void {
    this.#byUrl.set(need.url, new Problem(code, message, { ...remedy, need }));
  }

  forget(url: ModuleUrl): void {
    this.#byUrl.delete(url);
  }

  clear(): void {
    this.#byUrl.clear();
  }

  get(url: ModuleUrl): Problem | undefined {
    return this.#byUrl.get(url);
  }
}
