/**
 * Change tracking: cached values that are recomputed only when something that they read has changed.
 *
 * An `Input` is one state of something that can change, such as a file. `Disk` and `Signal` create inputs, and
 * invalidate them on a change. A `Computed` caches values, and records every input and every other computed value that
 * is read while each is computed. Nothing runs on a change: a value checks its dependencies when it is next requested.
 * A computation must therefore read the disk only through `Disk`, and list any untracked value that it uses in the
 * `given` argument of `Computed.get`.
 *
 * All computation is synchronous, so one variable can collect the dependencies of the running computation.
 */

interface Dependency {
  isCurrent(): boolean;
}

/** Increases with every invalidation. A value that was already checked at this revision needs no further check. */
let revision = 0;
/** The dependencies of the running computation. Undefined if no computation is running. */
let runningDependencies: Set<Dependency> | undefined;

export function isComputing(): boolean {
  return runningDependencies !== undefined;
}

/**
 * One state of something that can change. Once invalidated, an input never becomes current again: a new input replaces
 * it. `path` is set if the input represents a file or a folder.
 */
export class Input implements Dependency {
  #isCurrent = true;

  constructor(readonly path?: string) {}

  isCurrent(): boolean {
    return this.#isCurrent;
  }

  /** Makes the running computation, if there is one, depend on this input. */
  read(): void {
    runningDependencies?.add(this);
  }

  invalidate(): void {
    this.#isCurrent = false;
    revision++;
  }
}

/** Tracks state that is stored elsewhere. Call `read` when using the state, and `change` after modifying it. */
export class Signal {
  #input: Input | undefined;

  read(): void {
    if (runningDependencies) (this.#input ??= new Input()).read();
  }

  change(): void {
    this.#input?.invalidate();
    this.#input = undefined;
  }
}

/** A cached value, with the dependencies that were read to compute it. */
class Entry<Value> implements Dependency {
  isOutdated = false;

  constructor(
    readonly value: Value,
    readonly given: readonly unknown[],
    readonly dependencies: Dependency[],
    private checkedAt: number,
  ) {}

  isCurrent(): boolean {
    if (!this.isOutdated && this.checkedAt !== revision) {
      this.isOutdated = !this.dependencies.every((dependency) => dependency.isCurrent());
      this.checkedAt = revision;
    }
    return !this.isOutdated;
  }
}

/** A cache of values by key. Each value stays valid until one of its dependencies changes. */
export class Computed<Key, Value> {
  readonly #entries = new Map<Key, Entry<Value>>();

  /**
   * Returns the cached value, or calls `compute` with the previous value if the cached one is missing or outdated.
   * `given` lists the untracked values that `compute` uses, such as its caller's arguments. They are compared by
   * identity, and a difference also causes a recomputation.
   */
  get(key: Key, compute: (previous: Value | undefined) => Value, given: readonly unknown[] = NOTHING): Value {
    let entry = this.#entries.get(key);
    if (entry?.isCurrent() && !areSame(entry.given, given)) {
      entry.isOutdated = true;
      revision++;
    }
    if (!entry || entry.isOutdated) {
      const [outer, own, startedAt] = [runningDependencies, new Set<Dependency>(), revision];
      runningDependencies = own;
      try {
        entry = new Entry(compute(entry?.value), given, [...own], startedAt);
      } finally {
        runningDependencies = outer;
      }
      this.#entries.set(key, entry);
    }
    runningDependencies?.add(entry);
    return entry.value;
  }

  /** Returns every path that a cached value depends on, directly or through other computed values. */
  pathsReadBy(key: Key): Set<string> {
    const paths = new Set<string>();
    const dependencies = new Set<Dependency | undefined>([this.#entries.get(key)]);
    for (const dependency of dependencies) {
      if (dependency instanceof Entry) for (const inner of dependency.dependencies) dependencies.add(inner);
      else if (dependency instanceof Input && dependency.path !== undefined) paths.add(dependency.path);
    }
    return paths;
  }
}

const NOTHING: readonly unknown[] = [];

export function areSame(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a === b || (a.length === b.length && a.every((item, index) => item === b[index]));
}

/**
 * Returns `previous` if `next` has the same items. `Computed.get` compares its `given` values by identity, so a new
 * array with the same items would cause a needless recomputation.
 */
export function reuseIfEqual<Item>(previous: Item[] | undefined, next: Item[]): Item[] {
  return previous && areSame(previous, next) ? previous : next;
}
