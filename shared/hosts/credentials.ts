import { isIP } from "node:net";
import { percentDecode } from "../files/paths.ts";

/** The Authorization header for each host: from `DENO_AUTH_TOKENS`, or from a URL that had `user:password@`. */
export class Credentials {
  readonly #tokens: { host: string; header: string }[];
  readonly #byOrigin = new Map<string, string>();

  constructor(tokens = "") {
    this.#tokens = tokens.split(";").flatMap((item) => {
      const [, secret, host] = /^(.+)@([^@]+)$/s.exec(item.trim()) ?? [];
      return secret && host
        ? [{ host: host.toLowerCase(), header: secret.includes(":") ? basic(secret) : `Bearer ${secret}` }]
        : [];
    });
  }

  /** Records the credentials in a URL for its origin. Module URLs never contain credentials, so that none can leak. */
  record({ origin, username, password }: URL): void {
    if (username || password) this.#byOrigin.set(origin, basic(percentDecode(`${username}:${password}`)));
  }

  forget(origin: string): void {
    this.#byOrigin.delete(origin);
  }

  /** As in Deno, a token applies to its host on that port, and to the host's subdomains. */
  headerFor({ origin, host, hostname }: URL): string | undefined {
    const serves = (domain: string) => host === domain || (!isIP(hostname) && host.endsWith(`.${domain}`));
    return this.#byOrigin.get(origin) ?? this.#tokens.find((token) => serves(token.host))?.header;
  }
}

export function basic(userAndPassword: string): string {
  return `Basic ${Buffer.from(userAndPassword).toString("base64")}`;
}
