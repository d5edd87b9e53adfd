/** A plan lists the edits that `update`, `update --pin` or `migrate` would make, before they are checked. */
import { Problem } from "../../shared/base/problem.ts";
import type { Downloader } from "../../shared/download/downloader.ts";
import type { PackageReference } from "../../shared/packages/references.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import type { Change } from "../text/text-changes.ts";
import type { LookUp } from "./inventory.ts";

export interface ReferenceEdit extends Change {
  file: string;
  /** The complete new specifier, which must load for the edit to be accepted. */
  loads?: string;
}

/** One package's edits, which are applied all together or not at all. */
export interface Step {
  name: string;
  /** The alternatives, in order of preference. The first that introduces no new error is applied. */
  choices: { title: string; edits: ReferenceEdit[] }[];
}

export interface Skipped {
  name: string;
  reason: string;
  references: PackageReference[];
  /** True if the change was wanted but failed, as opposed to being skipped on purpose. */
  isFailure?: boolean;
}

export interface Plan {
  steps: Step[];
  skipped: Skipped[];
}

export interface Migration {
  workspace: Workspace;
  /** All the workspace's files. */
  files: string[];
  lookUp: LookUp;
  downloader: Downloader;
}

/** Calls `ask`, and while it returns a problem that a download can fix, downloads and calls it again. */
export function resolveOrDownload<Result>(
  downloader: Downloader,
  ask: () => Result | Problem,
): Promise<Result | Problem> {
  return downloader.resolveWithDownloads(
    ask,
    (result) => (result instanceof Problem && result.remedy.download ? [result.remedy.download] : []),
    0,
  );
}
