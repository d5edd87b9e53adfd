import { Problem } from "../base/problem.ts";
import { parseUrl } from "../base/url.ts";
import { userRegistries } from "../config/npmrc.ts";
import { KNOWN_HOSTS } from "../hosts/known-hosts.ts";
import { PLATFORMS } from "../platforms/index.ts";
import type { Advice } from "./advice.ts";

/** The known hosts and the platforms' hosts, over HTTPS and on its standard port only. */
export const DEFAULT_ORIGINS = [...KNOWN_HOSTS, ...PLATFORMS]
  .flatMap(({ hosts }) => hosts)
  .map((host) => `https://${host}`);

/** The hosts that may be contacted. Opening an untrusted repository must not send requests to hosts that it chooses. */
export class AllowList {
  /** The hosts that the user has allowed: `host` for any port, or `host:port`. */
  hosts: string[] = [];
  allowsAll = false;
  #origins: Set<string | undefined> | undefined;

  constructor(
    private readonly jsrUrl: string,
    private readonly advice: Advice,
  ) {}

  /** Call this when the user's `.npmrc` may have changed, since its registries are allowed hosts. */
  forgetRegistries(): void {
    this.#origins = undefined;
  }

  refusal(href: string): Problem | undefined {
    const url = new URL(href);
    if (this.allowsAll || this.hosts.some((entry) => matchesHost(entry, url))) return undefined;
    this.#origins ??= new Set([
      ...DEFAULT_ORIGINS,
      ...[this.jsrUrl, ...userRegistries()].map((registry) => parseUrl(registry)?.origin),
    ]);
    if (this.#origins.has(url.origin)) return undefined;
    const message = `${href} was not downloaded, because ${url.host} is not an allowed host${url.protocol === "http:" ? " over HTTP" : ""}. ${this.advice.allow(url.host)}`;
    return new Problem("not-allowed", message, { allowHost: url.host });
  }
}

function matchesHost(entry: string, url: URL): boolean {
  const wanted = entry
    .trim()
    .toLowerCase()
    .replace(/^https?:\/\/|\/$/g, "");
  return wanted === url.hostname || wanted === `${url.hostname}:${url.port || (url.protocol === "https:" ? 443 : 80)}`;
}
