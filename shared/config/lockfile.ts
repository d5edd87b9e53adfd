import valid from "semver/functions/valid.js";
import validRange from "semver/ranges/valid.js";
import { asObject, asString, asStrings, type JsonObject, parseObject, stringEntries } from "../base/json.ts";
import { cachedPerFile } from "../files/content.ts";
import { type ConfigProblem, JsonFile } from "../syntax/json-file.ts";
import { parsePackageSpecifier } from "../syntax/package-specifier.ts";

interface Release {
  name: string;
  version: string;
}

/** The versions and hashes that a `deno.lock` of version 2 to 5 pins. urlsense never writes the lockfile. */
export class Lockfile {
  readonly problems: ConfigProblem[] = [];
  readonly remote: Map<string, string>;
  readonly redirects: Map<string, string>;
  /** The hash of each JSR release's `<version>_meta.json`, by `name@version`. */
  readonly jsr = new Map<string, string>();
  readonly npm = new Map<string, { integrity?: string; dependencies: Map<string, Release> }>();
  readonly #pinned = new Map<string, string>();

  constructor(
    text: string,
    readonly file: string,
  ) {
    const json = this.#read(text);
    const packages = json.version === "3" ? asObject(json.packages) : json;
    this.remote = stringEntries(json.remote);
    this.redirects = stringEntries(json.redirects);
    for (const [specifier, release] of stringEntries(packages.specifiers)) {
      const wanted = parsePackageSpecifier(specifier.slice(4));
      const version = /^(jsr|npm):/.test(release)
        ? parseRelease(release.slice(4))?.version
        : release.replace(/_.*/, "");
      if (wanted && version && valid(version))
        this.#pinned.set(key(specifier.slice(0, 3), wanted.name, wanted.range), version);
    }
    for (const [id, entry] of Object.entries(asObject(packages.jsr)))
      this.jsr.set(id, asString(asObject(entry).integrity) ?? "");
    this.#readNpm(asObject(packages.npm));
  }

  pinned(registry: "jsr" | "npm", name: string, range: string): string | undefined {
    return this.#pinned.get(key(registry, name, range));
  }

  #read(text: string): JsonObject {
    // Lockfiles are large and nearly always valid JSON, so the slower parser with positions is only a fallback.
    const lenient = () => new JsonFile(text, this.file);
    let json = parseObject(text);
    if (!json) {
      const { value, syntaxProblems } = lenient();
      const advice =
        "The lockfile is ignored: it is not valid JSON. Resolve any merge conflict in it, or delete it and let Deno write it again.";
      this.problems.push(...syntaxProblems.map((problem) => ({ ...problem, message: advice })));
      json = syntaxProblems.length ? {} : value;
    }
    if (!Object.keys(json).length || ["2", "3", "4", "5"].includes(String(json.version))) return json;
    const message = `The lockfile is ignored: its version is ${JSON.stringify(json.version) ?? "missing"}, and urlsense reads versions 2 to 5.`;
    this.problems.push(lenient().problem(["version"], message, "warning"));
    return {};
  }

  /**
   * In a lockfile of version 3, `dependencies` maps each name to a release. Later versions have a list of `name`,
   * `name@version` or `alias@npm:name@version`.
   */
  #readNpm(packages: JsonObject): void {
    const releases = Object.entries(packages).flatMap(([id, entry]) => {
      const release = parseRelease(id);
      return release ? [{ release, entry: asObject(entry) }] : [];
    });
    const onlyRelease = new Map(releases.map(({ release }) => [release.name, release]));
    for (const { release, entry } of releases) {
      const listed = [entry.dependencies, entry.optionalDependencies, entry.optionalPeers]
        .flatMap(asStrings)
        .map((item) => {
          const [, name = "", rest = ""] = /^(@?[^@]*)(?:@(.*))?$/s.exec(item) ?? [];
          return [name, rest.startsWith("npm:") ? rest.slice(4) : item] as const;
        });
      const dependencies = [...stringEntries(entry.dependencies), ...listed].flatMap(([name, id]) => {
        const dependency = parseRelease(id) ?? onlyRelease.get(id);
        return dependency ? [[name, dependency] as const] : [];
      });
      this.npm.set(`${release.name}@${release.version}`, {
        integrity: asString(entry.integrity),
        dependencies: new Map(dependencies),
      });
    }
  }
}

export const readLockfile = cachedPerFile((text, file) => new Lockfile(text, file));

/** Parses `name@version`, and ignores a `_peer@version` suffix. */
function parseRelease(id: string): Release | undefined {
  const [, name = "", version] = /^(@?[^@]+)@([^_]+)/.exec(id) ?? [];
  return version && parsePackageSpecifier(name)?.name === name ? { name, version } : undefined;
}

/**
 * Returns the key under which a pinned version is stored. The range is normalized, because an import's `^1.0.0` must
 * find the lockfile's entry, in which Deno writes that range as `1`.
 */
function key(registry: string, name: string, range: string): string {
  return `${registry}:${name}@${validRange(range) ?? range}`;
}
