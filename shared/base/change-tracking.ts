/**
 * Values that know what they were worked out from. While one is computed, each input and each other such value that
 * it reads is noted. After a change, only the values that read something changed are computed again, when next asked for.
 * All computing is synchronous, so what is being computed can be kept in one variable.
 */

interface Source {
  isCurrent(): boolean;
}

/** Counts the changes to inputs that something has read. While it stands still, no value needs checking. */
let revision = 0;
let reads: Set<Source> | undefined;

export function isComputing(): boolean {
  return reads !== undefined;
}

/** One state of something that can change. `path` names the file or folder, if it is on the disk. */
export class Input implements Source {
  #isCurrent = true;

  constructor(readonly path?: string) {}

  isCurrent(): boolean {
    return this.#isCurrent;
  }

  read(): void {
    reads?.add(this);
  }

  invalidate(): void {
    this.#isCurrent = false;
    revision++;
  }
}

/** Stands for some state that changes as a whole. */
export class Signal {
  #input: Input | undefined;

  read(): void {
    if (reads) (this.#input ??= new Input()).read();
  }

  change(): void {
    this.#input?.invalidate();
    this.#input = undefined;
  }
}

class Entry<Value> implements Source {
  isOutdated = false;

  constructor(
    readonly value: Value,
    readonly given: readonly unknown[],
    readonly sources: Source[],
    private checkedAt: number,
  ) {}

  isCurrent(): boolean {
    if (!this.isOutdated && this.checkedAt !== revision) {
      this.isOutdated = !this.sources.every((source) => source.isCurrent());
      this.checkedAt = revision;
    }
    return !this.isOutdated;
  }
}

/** A table of computed values. */
export class Computed<Key, Value> {
  readonly #entries = new Map<Key, Entry<Value>>();

  /** `given` lists what `compute` takes from its caller, and so does not read itself. Its items are compared by identity. */
  get(key: Key, compute: (before: Value | undefined) => Value, given: readonly unknown[] = NOTHING): Value {
    let entry = this.#entries.get(key);
    if (entry?.isCurrent() && !areSame(entry.given, given)) {
      entry.isOutdated = true;
      revision++;
    }
    if (!entry || entry.isOutdated) {
      const [outer, own, startedAt] = [reads, new Set<Source>(), revision];
      reads = own;
      try {
        entry = new Entry(compute(entry?.value), given, [...own], startedAt);
      } finally {
        reads = outer;
      }
      this.#entries.set(key, entry);
    }
    reads?.add(entry);
    return entry.value;
  }

  /** Each path that a value was worked out from, directly or not. */
  pathsReadBy(key: Key): Set<string> {
    const paths = new Set<string>();
    const sources = new Set<Source | undefined>([this.#entries.get(key)]);
    for (const source of sources) {
      if (source instanceof Entry) for (const inner of source.sources) sources.add(inner);
      else if (source instanceof Input && source.path !== undefined) paths.add(source.path);
    }
    return paths;
  }
}

const NOTHING: readonly unknown[] = [];

export function areSame(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a === b || (a.length === b.length && a.every((item, index) => item === b[index]));
}

/** The earlier list if the new one has the same items, so that what is given it stays current. */
export function reuseIfEqual<Item>(before: Item[] | undefined, now: Item[]): Item[] {
  return before && areSame(before, now) ? before : now;
}
