import { type Change, overlap } from "../text/text-changes.ts";
import type { LintFinding } from "./finding.ts";

/**
 * Returns the changes of the safe fixes that do not conflict. A finding whose fix is skipped is reported again by the
 * next run.
 */
export function safeChanges(findings: LintFinding[]): Change[] {
  const chosen: Change[] = [];
  for (const { fixes = [] } of findings) {
    const changes = fixes.find(({ isSafe }) => isSafe)?.changes ?? [];
    const repeats = changes.some(({ start }) => chosen.some((other) => other.start === start));
    if (!repeats && !overlap([...chosen, ...changes])) chosen.push(...changes);
  }
  return chosen;
}
