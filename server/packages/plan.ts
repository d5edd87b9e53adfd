/** What `update`, `pin` and `migrate` would do, before any of it is tried. */
import { Problem } from "../../shared/base/problem.ts";
import type { Downloader } from "../../shared/download/downloader.ts";
import type { PackageReference } from "../../shared/packages/references.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import type { Change } from "../text/text-changes.ts";
import type { LookUp } from "./inventory.ts";

export interface ReferenceEdit extends Change {
  file: string;
  /** The whole new address, which must load. */
  loads?: string;
}

/** One package's edits, which are made all together or not at all. */
export interface Step {
  name: string;
  /** The first that brings no new error is taken. */
  choices: { title: string; edits: ReferenceEdit[] }[];
}

export interface Skipped {
  name: string;
  reason: string;
  references: PackageReference[];
  /** It was asked for and could not be done, where others are left on purpose. */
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

/** Asks again after downloading what the answer lacks. */
export function settled<Answer>(downloader: Downloader, ask: () => Answer | Problem): Promise<Answer | Problem> {
  return downloader.resolveWithDownloads(
    ask,
    (answer) => (answer instanceof Problem && answer.remedy.download ? [answer.remedy.download] : []),
    0,
  );
}
