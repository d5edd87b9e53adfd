import type { Editor } from "./editor.ts";

/**
 * The editor's file events cover neither Deno's cache nor the folders above the workspace, so the disk is polled even
 * if the editor sends events.
 */
const MIN_PAUSE_MS = { withEvents: 3000, alone: 1000 };
/** The pause between polls aims at this multiple of the last poll's duration, which limits the CPU use. */
const PAUSE_PER_POLL = 700;
const MAX_PAUSE_MS = 30_000;

/** Polls for changes on disk, rarely enough that the user does not notice the cost. */
export class Poller {
  #timer: NodeJS.Timeout | undefined;
  #pause = 0;

  constructor(
    private readonly editor: Editor,
    private readonly poll: () => void,
  ) {
    this.#schedule(0);
  }

  dispose(): void {
    clearTimeout(this.#timer);
  }

  #schedule(lastCost: number): void {
    const hasEvents = this.editor.client.sendsFileEvents;
    // The pause grows gradually, so that one slow poll on a busy machine does not delay the next polls for long.
    const wanted = Math.min(lastCost * PAUSE_PER_POLL, 1.5 * this.#pause, MAX_PAUSE_MS);
    this.#pause = Math.max(MIN_PAUSE_MS[hasEvents ? "withEvents" : "alone"], wanted);
    const run = () => {
      const start = performance.now();
      try {
        this.poll();
      } finally {
        this.#schedule(performance.now() - start);
      }
    };
    this.#timer = setTimeout(() => this.editor.scheduler.background("Watching files", run), this.#pause).unref();
  }
}
