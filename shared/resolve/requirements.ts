import { percentDecode } from "../files/paths.ts";
import { memo } from "../memo.ts";
import { parsePackageSpecifier } from "./package-specifier.ts";

/**
 * The ranges of `jsr:` and `npm:` packages that a project's graph asks for, in the order in which Deno meets them.
 * The version that one range comes to depends on the others.
 */
export class Requirements {
  /** Differs whenever the ranges do. */
  signature = "";
  #ranges = new Map<string, string[]>();

  /** Takes the addresses of the graph's imports. */
  set(urls: Iterable<string>): void {
    this.#ranges = new Map();
    for (const url of new Set(urls)) {
      const wanted = /^(jsr|npm):/.test(url) ? parsePackageSpecifier(percentDecode(url.slice(4))) : undefined;
      const known = wanted && memo(this.#ranges, url.slice(0, 4) + wanted.name, () => []);
      if (known && !known.includes(wanted.range)) known.push(wanted.range);
    }
    this.signature = JSON.stringify([...this.#ranges]);
  }

  of(registry: "jsr" | "npm", name: string): string[] {
    return this.#ranges.get(`${registry}:${name}`) ?? [];
  }

  /** Each npm package with each of its ranges. */
  npm(): [name: string, range: string][] {
    return [...this.#ranges].flatMap(([key, ranges]) =>
      key.startsWith("npm:") ? ranges.map((range): [string, string] => [key.slice(4), range]) : [],
    );
  }
}
