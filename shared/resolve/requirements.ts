import { memo } from "../base/memo.ts";
import { percentDecode } from "../files/paths.ts";
import { parsePackageSpecifier } from "../syntax/package-specifier.ts";

/** The ranges of `jsr:` and `npm:` packages that a graph asks for, in the order in which Deno meets them. */
export class VersionRanges {
  readonly byPackage = new Map<string, string[]>();
  /** One address for each range. */
  readonly urls: string[] = [];
  /** Differs whenever the ranges do. */
  readonly signature: string;

  /** Takes the addresses of the graph's imports. */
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

/** The ranges under which a resolver works at present. The version that one range comes to depends on the others. */
export class VersionRequirements {
  ranges = new VersionRanges();
  /** Counts the questions, so that a caller can tell whether an answer depends on the ranges. */
  uses = 0;

  get signature(): string {
    this.uses++;
    return this.ranges.signature;
  }

  of(registry: "jsr" | "npm", name: string): string[] {
    this.uses++;
    return this.ranges.byPackage.get(`${registry}:${name}`) ?? [];
  }

  /** Each npm package with each of its ranges. */
  npm(): [name: string, range: string][] {
    this.uses++;
    return [...this.ranges.byPackage].flatMap(([key, ranges]) =>
      key.startsWith("npm:") ? ranges.map((range): [string, string] => [key.slice(4), range]) : [],
    );
  }
}
