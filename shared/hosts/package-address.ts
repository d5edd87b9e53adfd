/** The package and the version that a specifier or a URL refers to. */
import type { Span } from "../base/span.ts";
import { percentDecode } from "../files/paths.ts";
import { KNOWN_CDN, NOT_A_REGISTRY } from "./known-hosts.ts";

export interface PackageAddress {
  /** The full name, such as `npm:zod`, `jsr:@std/path`, `deno.land/x/oak` or `deno.land/std`. */
  name: string;
  registry: "npm" | "jsr" | "deno.land";
  /** The package's name within its registry, such as `zod`. */
  id: string;
  /** A version, a range or a tag; empty if none is given. */
  range: string;
  /**
   * The span of `range` in the text. Without a range, it is the empty span where `@` and a version would be inserted.
   */
  span: Span;
  /** The path after the version, with its leading slash and without the query. */
  path: string;
  query: string;
  /** For a URL: the text before the package's name. Undefined for a `jsr:` or `npm:` specifier. */
  prefix?: string;
}

const NAME = String.raw`(?<id>(?:@[\w.~-]+\/)?[\w~-][\w.~-]*)`;
/** esm.sh also accepts options after an `&`, so that they can be part of a prefix in an import map. */
const REST = String.raw`(?<options>&[^/?#]*)?(?<path>\/[^?#]*)?(?<query>[?#].*)?$`;
const RANGE = String.raw`@(?<range>[^/?#&]+)`;
const shape = (source: string) => new RegExp(`^${source}${REST}`, "ds");

const SPECIFIER = shape(String.raw`(?<scheme>npm|jsr):\/?${NAME}(?:${RANGE})?`);
const DENO_LAND = shape(String.raw`(?<prefix>https?:\/\/[^/]+\/(?:x\/|(?=std[@/])))(?<id>\w+)(?:${RANGE})?`);
const JSR_FILE = shape(String.raw`(?<prefix>https:\/\/jsr\.io\/)(?=@)${NAME}\/(?<range>\d[^/]*)`);
const CDN = shape(String.raw`(?<prefix>https?:\/\/[^/]+\/(?:[^?@]*?[/:])??\*?)${NAME}${RANGE}`);
const CDN_WITHOUT_VERSION = shape(
  String.raw`(?<prefix>https?:\/\/[^/]+\/(?:v\d+\/|stable\/)?(?:npm[/:]|jsr\/)?\*?)${NAME}`,
);

/**
 * Returns undefined if the text refers to no package. CDNs are recognized by the form of their URLs, so self-hosted
 * CDNs work too. A CDN's URL may omit the version only on a known host or below `/npm/`.
 */
export function parsePackageAddress(text: string): PackageAddress | undefined {
  const specifier = SPECIFIER.exec(text);
  if (specifier) return addressOf(specifier, specifier.groups!.scheme as "npm" | "jsr");
  const module = DENO_LAND.exec(text);
  if (module && !KNOWN_CDN.test(text) && (module.groups!.range || text.startsWith("https://deno.land/")))
    return addressOf(module, "deno.land");
  const file = JSR_FILE.exec(text);
  if (file) return addressOf(file, "jsr");
  if (NOT_A_REGISTRY.test(text)) return undefined;
  const mayOmitVersion = KNOWN_CDN.test(text) || /^https?:\/\/[^/]+\/npm\//.test(text);
  const url = CDN.exec(text) ?? (mayOmitVersion ? CDN_WITHOUT_VERSION.exec(text) : null);
  return url ? addressOf(url, url.groups!.prefix!.endsWith("/jsr/") ? "jsr" : "npm") : undefined;
}

export function isOnKnownCdn({ prefix = "" }: PackageAddress): boolean {
  return KNOWN_CDN.test(prefix);
}

/** Whether a URL is one of Skypack's `/pin/` and `/-/` URLs, which identify one build by its hash. */
export function isPinnedBuild({ prefix = "" }: Pick<PackageAddress, "prefix">): boolean {
  return /\/(pin|-)\/$/.test(prefix);
}

/** Returns the packages in an esm.sh URL's `?deps=`, which sets the versions of dependencies to build with. */
export function dependenciesIn(url: string): PackageAddress[] {
  const list = /(?<=[?&]deps=)[^&#]+/.exec(url);
  return [...(list?.[0].matchAll(/((?:@[\w.~-]+\/)?[\w.~-]+)@([^,/]+)/dg) ?? [])].map((match) => {
    const [start, end] = match.indices![2]!.map((offset) => list!.index + offset) as [number, number];
    const id = match[1]!;
    return {
      name: `npm:${id}`,
      registry: "npm",
      id,
      range: percentDecode(match[2]!),
      span: { start, end },
      path: "",
      query: "",
      prefix: url.slice(0, list!.index),
    };
  });
}

function addressOf({ groups, indices }: RegExpExecArray, registry: PackageAddress["registry"]): PackageAddress {
  const { id = "", range = "", prefix, options = "", path = "", query = "" } = groups!;
  const afterName = indices!.groups!.id![1];
  const [start, end] = indices!.groups!.range ?? [afterName, afterName];
  const name = registry !== "deno.land" ? `${registry}:${id}` : id === "std" ? "deno.land/std" : `deno.land/x/${id}`;
  return {
    name,
    registry,
    id,
    // Skypack writes a hash after the version of a pinned build.
    range: percentDecode(isPinnedBuild({ prefix }) ? range.replace(/^v|-[\w]{20}$/g, "") : range),
    span: { start, end },
    path,
    query: options + query,
    prefix,
  };
}
