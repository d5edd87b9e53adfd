import os from "node:os";
import path from "node:path";
import ini from "ini";
import { defaultUrl } from "registry-url";
import { basic } from "../download/credentials.ts";
import { decodeText } from "../files/decode.ts";
import { type Disk, textOf } from "../files/disk.ts";
import { ancestors, percentDecode } from "../files/paths.ts";
import { readBytes } from "../files/read.ts";
import { stringEntries } from "../json.ts";
import { hideInUrls, isHttp, moduleUrl, parseUrl } from "../url.ts";

const SHORTEST_SECRET = 8;

export interface NpmRegistry {
  /** Ends with a slash, and holds no credentials. */
  url: string;
  authorizationFor(url: URL): string | undefined;
}

/** Registries and their tokens: from the environment, then the project's `.npmrc`, then the user's. */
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
    const named = [this.#values.get(`${name.split("/")[0]}:registry`), this.#values.get("registry")];
    const registry =
      named.map((text) => parseUrl(text ?? "")).find((url) => url && isHttp(url.href)) ?? new URL(defaultUrl);
    const inline = registry.username ? basic(percentDecode(`${registry.username}:${registry.password}`)) : undefined;
    return {
      url: moduleUrl(registry).replace(/\/?$/, "/"),
      authorizationFor: (url) =>
        this.#authorization(url) ??
        (url.origin === registry.origin ? (inline ?? this.#authorization(registry)) : undefined),
    };
  }

  registries(): string[] {
    const scoped = [...this.#values].flatMap(([key, value]) => (key.endsWith(":registry") ? [value] : []));
    return [this.registryOf("").url, ...scoped];
  }

  /** Keys look like `//host/path/:_authToken`, and the longest path that leads to the URL counts. */
  #authorization({ host, pathname }: URL): string | undefined {
    for (let folder = pathname.replace(/\/?$/, "/"); folder; folder = folder.replace(/[^/]*\/$/, "")) {
      const value = (name: string) =>
        this.#values.get(`//${host}${folder}:${name}`) ?? this.#values.get(`//${host}${folder.slice(0, -1)}:${name}`);
      const [token, auth, user, password] = ["_authToken", "_auth", "username", "_password"].map(value);
      if (token) return `Bearer ${token}`;
      if (auth) return `Basic ${auth}`;
      if (user && password) return basic(`${user}:${Buffer.from(password, "base64").toString()}`);
    }
    return undefined;
  }
}

/** The registries that the user chose. A project's `.npmrc` is not the user's word. */
export function userRegistries(): string[] {
  return new Npmrc(decodeText(readBytes(userFile()) ?? Buffer.alloc(0))).registries();
}

function userFile(): string {
  return process.env.NPM_CONFIG_USERCONFIG || path.join(os.homedir(), ".npmrc");
}
