import fs from "node:fs";
import path from "node:path";
import { readBytes } from "../../../shared/files/read.ts";

export const [CREATED, CHANGED, DELETED] = [1, 2, 3] as const;
type FileEvent = { file: string; type: typeof CREATED | typeof CHANGED | typeof DELETED };

/**
 * Writes files for the engine, and records each change until `takeEvents` is called to notify the engine. A file that
 * already has the right text is not written again.
 */
export class WrittenFiles {
  readonly texts = new Map<string, string>();
  readonly #folders = new Set<string>();
  #events: FileEvent[] = [];

  /** `mayExist` means that an earlier run has left files in the folder, which the engine may already have read. */
  constructor(private readonly mayExist = false) {}

  write(file: string, text: string): void {
    const before = this.texts.get(file) ?? (this.mayExist ? readBytes(file)?.toString() : undefined);
    if (before === text) return void this.texts.set(file, before);
    const folder = path.dirname(file);
    if (!this.#folders.has(folder)) fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.#folders.add(folder);
    fs.writeFileSync(file, text);
    this.#events.push({ file, type: before === undefined ? CREATED : CHANGED });
    this.texts.set(file, text);
  }

  delete(file: string): void {
    fs.rmSync(file, { force: true });
    this.texts.delete(file);
    this.#events.push({ file, type: DELETED });
  }

  takeEvents(): FileEvent[] {
    return this.#events.splice(0);
  }

  /** Call this when the files were deleted externally. The next `write` of each file writes it and reports a change. */
  invalidate(): void {
    for (const file of this.texts.keys()) this.texts.set(file, "\0");
    this.#folders.clear();
  }
}
