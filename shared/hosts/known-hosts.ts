/**
 * The registries and CDNs that urlsense knows by name.
 *
 * To add a CDN, add a row to KNOWN_HOSTS and list its hosts in docs/trust.md. A CDN whose URLs contain
 * `name@version/file` needs nothing more. Any other form of URL must also be parsed in package-address.ts, for versions
 * and updates, and in cdn-url.ts, for types.
 */

interface KnownHost {
  /** Host names that urlsense contacts without an entry in the `allowHosts` setting. */
  hosts: string[];
  /**
   * For a CDN that serves npm's packages: matches its host names, so that its URLs are recognised even without a
   * version. It does not allow any download, which only `hosts` does.
   */
  npmCdn?: RegExp;
}

/** Deno's own default hosts, and the CDNs that pages use. */
export const KNOWN_HOSTS: KnownHost[] = [
  { hosts: ["jsr.io"] },
  { hosts: ["deno.land", "cdn.deno.land", "apiland.deno.dev"] },
  { hosts: ["esm.sh", "raw.esm.sh"], npmCdn: /(raw\.)?esm\.sh/ },
  { hosts: ["cdn.jsdelivr.net"], npmCdn: /(\w+\.)?jsdelivr\.net/ },
  { hosts: ["raw.githubusercontent.com", "gist.githubusercontent.com"] },
  { hosts: ["esm.run"], npmCdn: /(raw\.)?esm\.run/ },
  { hosts: ["unpkg.com"], npmCdn: /(\w+\.)?unpkg\.com/ },
  { hosts: ["ga.jspm.io"], npmCdn: /(\w+\.)?jspm\.(io|dev)/ },
  { hosts: ["cdn.skypack.dev"], npmCdn: /(\w+\.)?skypack\.dev/ },
];

/** Matches a URL on one of the CDNs above that serve npm's packages. */
export const KNOWN_CDN = new RegExp(
  `^https://(${KNOWN_HOSTS.flatMap(({ npmCdn }) => npmCdn?.source ?? []).join("|")})/`,
);

/**
 * URLs that must not be read as a CDN's `name@version` of a registry's package, such as those of GitHub repositories
 * and commits. `jsr.io` is here because its URLs are parsed separately.
 */
export const NOT_A_REGISTRY =
  /^https?:\/\/([^/]+\.githubusercontent\.com|([^/]+\.)?nest\.land|jsr\.io|[^/]+\/(v\d+\/)?(gh|pr|wp|combine))\//;

/** URLs whose `name@version` is not an npm package, so that no types are looked up on npm for them. */
export const SERVES_NO_NPM_TYPES = /^https:\/\/(deno\.land|jsr\.io|[^/]+\.githubusercontent\.com|[^/]+\/gh)\//;
