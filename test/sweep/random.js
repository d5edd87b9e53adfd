import { createHash } from "node:crypto";

/** Random choices that depend only on the seed, so that a run can be repeated. */
export class Random {
  #seed;
  #draws = 0;

  constructor(...seed) {
    this.#seed = seed.join(" ");
  }

  /** A whole number from 0 up to, but not including, `limit`. */
  below(limit) {
    const digest = createHash("sha256").update(`${this.#seed} ${this.#draws++}`).digest();
    return Math.floor((digest.readUInt32BE() / 2 ** 32) * limit);
  }

  oneIn(odds) {
    return this.below(odds) === 0;
  }

  /** One of `items`, or undefined if there are none. */
  pick(items) {
    return items[this.below(items.length)];
  }

  /** At most `count` of `items`, in a random order. */
  sample(items, count = Infinity) {
    const left = [...items];
    return Array.from({ length: Math.min(count, left.length) }, () => left.splice(this.below(left.length), 1)[0]);
  }
}
