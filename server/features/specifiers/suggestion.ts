import { setTimeout as sleep } from "node:timers/promises";

/** How long a list waits for a host. What comes later is there for the next keystroke. */
const HOST_WAIT_MS = 800;

export interface Suggestion {
  text: string;
  /** How many typed characters it replaces. */
  replaces: number;
  kind: "folder" | "file" | "module" | "version";
  detail?: string;
}

export interface Suggestions {
  items: Suggestion[];
  isIncomplete?: boolean;
}

/** Suggestions for the segment after the last slash. */
export function segments(names: string[], typed: string): Suggestion[] {
  const replaces = typed.length - typed.lastIndexOf("/") - 1;
  return names.map((text) => ({ text, replaces, kind: text.endsWith("/") ? "folder" : "file" }));
}

/** The result, or undefined if it takes longer than a person should wait. */
export function inTime<Result>(work: Promise<Result>, milliseconds = HOST_WAIT_MS): Promise<Result | undefined> {
  return Promise.race([work, sleep(milliseconds, undefined, { ref: false })]);
}
