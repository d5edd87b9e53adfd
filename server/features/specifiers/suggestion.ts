import { setTimeout as sleep } from "node:timers/promises";

/** How long completion waits for a host. A later response is cached and used for the next keystroke. */
const HOST_WAIT_MS = 800;

export interface Suggestion {
  text: string;
  /** How many characters before the cursor the suggestion replaces. */
  replaces: number;
  kind: "folder" | "file" | "module" | "version";
  detail?: string;
}

export interface Suggestions {
  items: Suggestion[];
  isIncomplete?: boolean;
}

/** Turns names into suggestions that replace the segment after the last slash of `typed`. */
export function segments(names: string[], typed: string): Suggestion[] {
  const replaces = typed.length - typed.lastIndexOf("/") - 1;
  return names.map((text) => ({ text, replaces, kind: text.endsWith("/") ? "folder" : "file" }));
}

/** Resolves to the result of `work`, or to undefined after the timeout. The work is not cancelled. */
export function withTimeout<Result>(work: Promise<Result>, milliseconds = HOST_WAIT_MS): Promise<Result | undefined> {
  return Promise.race([work, sleep(milliseconds, undefined, { ref: false })]);
}
