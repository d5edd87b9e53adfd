import { memo } from "../base/memo.ts";
import { percentDecode } from "../files/paths.ts";
import { parsePackageSpecifier } from "../syntax/package-specifier.ts";

/** The version ranges of the `jsr:` and `npm:` packages that a graph imports, in the order in which Deno finds them. */
export class VersionRanges {
  readonly byPackage = new Map<string, string[]>();
  /** One `jsr:` or `npm:` URL for each distinct range. */
  readonly urls: string[] = [];
  /** A string that changes whenever the ranges change. */
  readonly signature: string;

  /** `urls` are the URLs of the graph's imports. Other schemes than `jsr:` and `npm:` are ignored. */
  constructor(urls: Iterable<string> = []) {
    for (const url of new Set(urls)) {
      const wanted = /^(jsr|npm):/.test(url) ? parsePackageSpecifier(percentDecode(url.slice(4))) : undefined;
      const known = wanted && memo(this.byPackage, url.slice(0, 4) + wanted.name, () => []);
      if (!known || known.includes(wanted.range)) continue;
      known.push(wanted.range);
      this.urls.push(url);
    }
    this.signature = JSON.stringify([...this.byPackage]);
  }
}

/** The version ranges that a resolver currently uses. The version chosen for one range depends on the other ranges. */
export class VersionRequirements {
  ranges = new VersionRanges();
  /** Counts the reads of the ranges, so that a caller can tell whether a resolution depended on them. */
  uses = 0;

  get signature(): string {
    this.uses++;
    return this.ranges.signature;
  }

  of(registry: "jsr" | "npm", name: string): string[] {
    this.uses++;
    return this.ranges.byPackage.get(`${registry}:${name}`) ?? [];
  }

  /** Returns a pair for each range of each npm package. */
  npm(): [name: string, range: string][] {
    this.uses++;
    return [...this.ranges.byPackage].flatMap(([key, ranges]) =>
      key.startsWith("npm:") ? ranges.map((range): [string, string] => [key.slice(4), range]) : [],
    );
  }
}
