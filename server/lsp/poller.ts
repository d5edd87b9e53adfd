import type { Editor } from "./editor.ts";

/** An editor's file events leave out Deno's cache and what lies above the workspace, so we poll beside them too. */
const SHORTEST_PAUSE_MS = { withEvents: 3000, alone: 1000 };
/** The pause is at least this many times as long as the last poll took. */
const PAUSE_PER_POLL = 700;
const LONGEST_PAUSE_MS = 30_000;

/** Looks for changes on disk, seldom enough to cost nothing that a person would notice. */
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
    // One slow poll, on a busy machine, does not hold up the next ones for long.
    const wanted = Math.min(lastCost * PAUSE_PER_POLL, 1.5 * this.#pause, LONGEST_PAUSE_MS);
    this.#pause = Math.max(SHORTEST_PAUSE_MS[hasEvents ? "withEvents" : "alone"], wanted);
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
