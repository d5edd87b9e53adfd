import os from "node:os";
import path from "node:path";
import ini from "ini";
import { defaultUrl } from "registry-url";
import { stringEntries } from "../base/json.ts";
import type { NpmRegistry } from "../base/pending-download.ts";
import { hideInUrls, isHttp, moduleUrl, parseUrl } from "../base/url.ts";
import { textOf } from "../files/content.ts";
import { decodeText } from "../files/decode.ts";
import type { Disk } from "../files/disk.ts";
import { ancestors, percentDecode } from "../files/paths.ts";
import { readBytes } from "../files/read.ts";
import { basic } from "../hosts/credentials.ts";

const SHORTEST_SECRET = 8;
/** The registry that serves JSR's packages to npm clients, under the scope `@jsr`. */
const JSR_FOR_NPM = "https://npm.jsr.io";

/**
 * npm registries and their credentials. The environment takes precedence, then the project's `.npmrc`, then the user's.
 */
export class Npmrc {
  readonly #values: Map<string, string>;

  constructor(...texts: string[]) {
    const expand = (text: string) => text.replace(/\$\{(\w+)\??\}/g, (_, name: string) => process.env[name] ?? "");
    const entries = texts.toReversed().flatMap((text) => [...stringEntries(ini.parse(text))]);
    for (const [, value] of entries.filter(([key]) => key.endsWith("registry"))) {
      const variables = value.replace(/^(\w+:\/\/)?[^/]*/, "").match(/\$\{\w+\??\}/g) ?? [];
      for (const secret of variables.map(expand)) if (secret.length >= SHORTEST_SECRET) hideInUrls(secret);
    }
    this.#values = new Map(entries.map(([key, value]) => [expand(key), expand(value)]));
    const fromEnvironment = process.env.NPM_CONFIG_REGISTRY || process.env.npm_config_registry;
    if (fromEnvironment) this.#values.set("registry", fromEnvironment);
  }

  static ofProject(disk: Disk, root: string): Npmrc {
    const nearest = [...ancestors(root)].map((folder) => path.join(folder, ".npmrc")).find((file) => disk.isFile(file));
    return new Npmrc(...[nearest, userFile()].map((file) => (file && textOf(disk.stat(file))) ?? ""));
  }

  registryOf(name: string): NpmRegistry {
    const jsr = name.startsWith("@jsr/") ? process.env.JSR_NPM_URL || JSR_FOR_NPM : undefined;
    const named = [this.#values.get(`${name.split("/")[0]}:registry`), jsr, this.#values.get("registry")];
    const registry =
      named.map((text) => parseUrl(text ?? "")).find((url) => url && isHttp(url.href)) ?? new URL(defaultUrl);
    const inline = registry.username ? basic(percentDecode(`${registry.username}:${registry.password}`)) : undefined;
    return {
      url: moduleUrl(registry).replace(/\/?$/, "/"),
      authorizationFor: (url) =>
        this.#authorization(url) ??
        (url.origin === registry.origin ? (inline ?? this.#authorization(registry)) : undefined),
      certificateFor: (url) =>
        this.#certificate(url) ?? (url.origin === registry.origin ? this.#certificate(registry) : undefined),
    };
  }

  /** The value of `min-release-age`. */
  get minimumAgeDays(): number | undefined {
    const { NPM_CONFIG_MIN_RELEASE_AGE: upper, npm_config_min_release_age: lower } = process.env;
    const days = upper ?? lower ?? this.#values.get("min-release-age") ?? "";
    return /^\d+$/.test(days.trim()) ? Number(days) : undefined;
  }

  /**
   * Rewrites a tarball's URL to point at the configured registry, as `replace-registry-host` specifies. A registry that
   * mirrors npm may still list the URLs of npm's own registry.
   */
  archiveUrl(listed: string, registry: NpmRegistry): string {
    const { NPM_CONFIG_REPLACE_REGISTRY_HOST: upper, npm_config_replace_registry_host: lower } = process.env;
    const rule = upper ?? lower ?? this.#values.get("replace-registry-host") ?? "npmjs";
    const url = parseUrl(listed);
    const replaced = parseUrl(rule === "npmjs" ? defaultUrl : rule.includes("://") ? rule : `https://${rule}`);
    if (!url || listed.startsWith(registry.url) || (rule !== "always" && url.hostname !== replaced?.hostname))
      return listed;
    const folder = rule === "always" ? "/" : replaced!.pathname.replace(/\/?$/, "/");
    return url.pathname.startsWith(folder) ? registry.url + url.pathname.slice(folder.length) + url.search : listed;
  }

  registries(): string[] {
    const scoped = [...this.#values].flatMap(([key, value]) => (key.endsWith(":registry") ? [value] : []));
    return [this.registryOf("").url, this.registryOf("@jsr/").url, ...scoped];
  }

  /**
   * Yields a function that reads the settings for each prefix of a URL's path, longest prefix first. The keys of such
   * settings look like `//host/path/:_authToken`.
   */
  *#settingsFor({ host, pathname }: URL): Generator<(name: string) => string | undefined> {
    for (let folder = pathname.replace(/\/?$/, "/"); folder; folder = folder.replace(/[^/]*\/$/, "")) {
      const prefixes = [`//${host}${folder}`, `//${host}${folder.slice(0, -1)}`];
      yield (name) => prefixes.map((prefix) => this.#values.get(`${prefix}:${name}`)).find(Boolean);
    }
  }

  #certificate(url: URL): { certfile: string; keyfile: string } | undefined {
    for (const value of this.#settingsFor(url)) {
      const [certfile, keyfile] = [value("certfile"), value("keyfile")];
      if (certfile && keyfile) return { certfile, keyfile };
    }
    return undefined;
  }

  #authorization(url: URL): string | undefined {
    for (const value of this.#settingsFor(url)) {
      const [token, auth, user, password] = ["_authToken", "_auth", "username", "_password"].map(value);
      if (token) return `Bearer ${token}`;
      if (auth) return `Basic ${auth}`;
      if (user && password) return basic(`${user}:${Buffer.from(password, "base64").toString()}`);
    }
    return undefined;
  }
}

/** Returns the registries that the user configured. A project's `.npmrc` is left out, because it may be untrusted. */
export function userRegistries(): string[] {
  return new Npmrc(decodeText(readBytes(userFile()) ?? Buffer.alloc(0))).registries();
}

function userFile(): string {
  return process.env.NPM_CONFIG_USERCONFIG || path.join(os.homedir(), ".npmrc");
}
