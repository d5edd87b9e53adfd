import { setTimeout as pause } from "node:timers/promises";

/** How long a test waits for a condition before it fails. */
export const PATIENCE_MS = Number(process.env.TEST_PATIENCE_MS ?? 20_000);

/** Repeats `attempt` until it stops throwing, and returns its result. After `patience` ms, throws the last error. */
export async function eventually(attempt, patience = PATIENCE_MS) {
  const deadline = Date.now() + patience;
  for (let interval = 10; ; interval = Math.min(interval * 2, 200)) {
    try {
      return await attempt();
    } catch (error) {
      if (error.final || Date.now() >= deadline) throw error;
    }
    await pause(interval);
  }
}

/** Returns an error that waiting cannot fix, so that `eventually` gives up at once. */
export function finalError(message) {
  return Object.assign(new Error(message), { final: true });
}
