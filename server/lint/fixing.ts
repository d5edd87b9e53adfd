import { type Change, overlap } from "../text/text-changes.ts";
import type { LintFinding } from "./finding.ts";

/** The safe fixes that can be made together. The others' findings come again in the next round. */
export function safeChanges(findings: LintFinding[]): Change[] {
  const chosen: Change[] = [];
  for (const { fixes = [] } of findings) {
    const changes = fixes.find(({ isSafe }) => isSafe)?.changes ?? [];
    const repeats = changes.some(({ start }) => chosen.some((other) => other.start === start));
    if (!repeats && !overlap([...chosen, ...changes])) chosen.push(...changes);
  }
  return chosen;
}
