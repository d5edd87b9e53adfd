import { WrittenFiles } from "./written-files.ts";

/**
 * A folder of copies of remote modules and packages, for TypeScript 7 to read. Programs share it, because TypeScript 7
 * parses a file only once for all programs that have it at the same path. A `holder` is one program's `Mirror`.
 */
export class SharedFolder {
  readonly files: WrittenFiles;
  readonly #holders = new Map<object, Map<string, string>>();

  constructor(
    readonly folder: string,
    private readonly isExclusive: boolean,
    isFromEarlierRun = false,
  ) {
    this.files = new WrittenFiles(isFromEarlierRun);
  }

  /**
   * Whether a program may use this folder. A program that needs a folder to itself may use only an exclusive folder
   * that no other program holds. Any other program may use only a folder that is not exclusive.
   */
  admits(holder: object, needsExclusive: boolean): boolean {
    return this.isExclusive === needsExclusive && (!needsExclusive || !this.#others(holder).length);
  }

  /** Whether another program needs a different text for one of these files. */
  conflictsWith(holder: object, texts: Map<string, string>): boolean {
    const differing = [...texts].filter(([file, text]) => (this.files.texts.get(file) ?? text) !== text);
    return this.#others(holder).some((held) => differing.some(([file, text]) => (held.get(file) ?? text) !== text));
  }

  /** Sets the files that one program needs in this folder, and deletes the files that no program needs any more. */
  setFiles(holder: object, texts: Map<string, string>): void {
    const others = this.#others(holder);
    for (const file of this.#holders.get(holder)?.keys() ?? [])
      if (!texts.has(file) && !others.some((held) => held.has(file))) this.files.delete(file);
    for (const [file, text] of texts) {
      this.files.write(file, text);
      // Store the same string for all programs, to save memory.
      texts.set(file, this.files.texts.get(file)!);
    }
    if (texts.size) this.#holders.set(holder, texts);
    else this.#holders.delete(holder);
  }

  #others(holder: object): Map<string, string>[] {
    return [...this.#holders].flatMap(([each, held]) => (each === holder ? [] : [held]));
  }
}
