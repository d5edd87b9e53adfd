import { WrittenFiles } from "./written-files.ts";

/** The remote modules and packages of several programs. The engine parses a file once for all programs that have its path. */
export class SharedFolder {
  readonly files: WrittenFiles;
  readonly #holders = new Map<object, Map<string, string>>();

  constructor(
    readonly folder: string,
    private readonly isForOne: boolean,
    isFromEarlierRun = false,
  ) {
    this.files = new WrittenFiles(isFromEarlierRun);
  }

  admits(holder: object, wantsToBeAlone: boolean): boolean {
    return this.isForOne === wantsToBeAlone && (!wantsToBeAlone || !this.#others(holder).length);
  }

  conflictsWith(holder: object, texts: Map<string, string>): boolean {
    const differing = [...texts].filter(([file, text]) => (this.files.texts.get(file) ?? text) !== text);
    return this.#others(holder).some((held) => differing.some(([file, text]) => (held.get(file) ?? text) !== text));
  }

  /** Says which texts a program has here from now on. What no program holds any more is deleted. */
  hold(holder: object, texts: Map<string, string>): void {
    const others = this.#others(holder);
    for (const file of this.#holders.get(holder)?.keys() ?? [])
      if (!texts.has(file) && !others.some((held) => held.has(file))) this.files.delete(file);
    for (const [file, text] of texts) {
      this.files.write(file, text);
      // Programs hold one copy of the text between them.
      texts.set(file, this.files.texts.get(file)!);
    }
    if (texts.size) this.#holders.set(holder, texts);
    else this.#holders.delete(holder);
  }

  #others(holder: object): Map<string, string>[] {
    return [...this.#holders].flatMap(([each, held]) => (each === holder ? [] : [held]));
  }
}
