import path from "node:path";
import { isObject } from "../../shared/base/json.ts";
import { mediaTypeOf } from "../../shared/base/media-type.ts";
import { Problem } from "../../shared/base/problem.ts";
import { isHttp, parseModuleUrl } from "../../shared/base/url.ts";
import type { ProjectConfig } from "../../shared/config/project-config.ts";
import { canonicalPath, urlOfPath } from "../../shared/files/paths.ts";
import { createModule, type Module } from "../../shared/modules/module.ts";
import { builtinOf } from "../../shared/resolve/builtins.ts";
import { Locator } from "../../shared/resolve/locator.ts";
import type { Found, Lookup, Referrer } from "../../shared/resolve/resolution.ts";
import type { ModuleSources } from "../../shared/sources/module-sources.ts";

export function checkSources(sources: unknown): asserts sources is Record<string, string> {
  const wrong = isObject(sources) ? Object.keys(sources).find((name) => typeof sources[name] !== "string") : undefined;
  if (!isObject(sources) || wrong !== undefined)
    throw new TypeError(
      `The sources must map each name to a string${wrong === undefined ? "" : `, but the value of "${wrong}" is not a string`}.`,
    );
}

/** A `Locator` that finds modules only among the `sources` that were passed to an API call. */
export class GivenSources extends Locator {
  readonly #byName = new Map<string, Module>();
  readonly #byUrl = new Map<string, Module>();
  readonly #names = new Map<string, string>();

  constructor(sources: ModuleSources, config: ProjectConfig, given: Record<string, string>) {
    super(sources, config);
    for (const [name, text] of Object.entries(given)) {
      const remote = isHttp(name) ? parseModuleUrl(name) : undefined;
      const local = canonicalPath(path.resolve(path.sep, name));
      const url = remote ?? urlOfPath(local);
      const mediaType = mediaTypeOf(url, undefined);
      const module = createModule({
        url,
        file: remote ? sources.copies.copyFileOf(remote, mediaType) : local,
        origin: "local",
        mediaType,
        text,
      });
      this.#byName.set(name, module);
      this.#byUrl.set(url, module);
      this.#names.set(module.file, name);
    }
  }

  nameOf({ file }: Pick<Module, "file">): string | undefined {
    return this.#names.get(file);
  }

  override locate(specifier: string, referrer: Referrer, lookup: Lookup): Found {
    const url = parseModuleUrl(specifier, /^\.{0,2}\//.test(specifier) ? referrer.url : undefined);
    const found =
      (url && this.#byUrl.get(url)) ?? (specifier.startsWith(".") ? undefined : this.#byName.get(specifier));
    lookup.builtin = found ? undefined : builtinOf(specifier);
    return (
      found ??
      (lookup.builtin
        ? undefined
        : new Problem("no-local", `Cannot find module "${specifier}": it is not among the given sources.`))
    );
  }
}
