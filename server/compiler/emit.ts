import path from "node:path";
import { isHttp, sha256 } from "../../shared/base/url.ts";
import { copySegments } from "../../shared/cache/copy-names.ts";
import { ancestors, isInside, relativeSpecifier, slashed } from "../../shared/files/paths.ts";
import { type Module, sourceOf } from "../../shared/modules/module.ts";
import type { Resolver } from "../../shared/resolve/resolver.ts";
import type { Import } from "../../shared/syntax/import.ts";
import { replaceIn } from "./replace.ts";
import type { Unit } from "./runtime-graph.ts";
import { linkMap } from "./transpile.ts";

const STATIC_ATTRIBUTES = /^\s*(?:with|assert)\s*\{[^}]*\}/;
const DYNAMIC_ATTRIBUTES = /^\s*,\s*\{\s*["']?(?:with|assert)["']?\s*:\s*\{[^}]*\}\s*,?\s*\}/;

export interface EmittedFile {
  name: string;
  code: string;
  map?: string;
  unit: Unit;
  /** Maps each specifier in `code` to the compiled module that it resolves to. */
  targets: Map<string, Unit>;
}

/**
 * Gives each compiled module (`Unit`) an output file name, and rewrites the imports to use those names. `nameOf`
 * returns a module's name in the `sources` of the API call, if it is one of them.
 */
export function emit(
  units: Unit[],
  resolver: Resolver,
  isMapInline: boolean,
  nameOf: (module: Module) => string | undefined = () => undefined,
): EmittedFile[] {
  const top = commonFolder(
    units.map(({ module }) => sourceOf(module)).flatMap(({ origin, file }) => (origin === "local" ? [file] : [])),
  );
  const names = new Map<Unit, string>();
  const taken = new Set<string>();
  for (const unit of units) {
    const given = nameOf(sourceOf(unit.module)) ?? outputPathOf(sourceOf(unit.module), top, resolver);
    const source = isHttp(given) ? given.replace(/[?#].*/s, "") : given;
    const plain = unit.attribute || sourceOf(unit.module).mediaType === "Wasm" ? source : source.replace(/\.\w+$/, "");
    const choices = [plain, source, `${source}.${sha256(`${unit.attribute} ${unit.module.url}`).slice(0, 8)}`];
    const name = choices.map((stem) => stem + unit.extension).find((choice) => !taken.has(choice.toLowerCase()))!;
    taken.add(name.toLowerCase());
    names.set(unit, name);
  }
  return units.map((unit) => {
    const name = names.get(unit)!;
    const targets = new Map<string, Unit>();
    const replacements = unit.imports.flatMap(({ found, unit: target, builtin }) => {
      const specifier = target ? specifierBetween(name, names.get(target)!, found.kind === "require") : builtin;
      if (specifier === undefined) return [];
      if (target) targets.set(specifier, target);
      // A module imported as text, as bytes, or as JSON that a user's compiler handles is emitted as JavaScript, so the
      // import attribute must be removed.
      const end =
        found.end + 1 + (found.attribute && target?.extension !== ".json" ? attributesLength(unit.code, found) : 0);
      return [{ start: found.start - 1, end, text: JSON.stringify(specifier) }];
    });
    const sourceName = nameOf(sourceOf(unit.module)) ?? sourceOf(unit.module).url;
    return { name, unit, targets, ...linkMap(replaceIn(unit, replacements), name, sourceName, isMapInline) };
  });
}

/** Maps the name of each output file and of each source map to its text. */
export function emitMapOf(files: EmittedFile[]): Record<string, string> {
  return Object.fromEntries(
    files.flatMap(({ name, code, map }) => [[name, code], ...(map === undefined ? [] : [[`${name}.map`, map]])]),
  );
}

/**
 * Returns the specifier with which the output file `from` imports `to`. The specifier is percent-encoded, with two
 * exceptions: `require` takes a plain path, and an output name that is a URL is encoded already.
 */
function specifierBetween(from: string, to: string, isRequire: boolean): string {
  const [fromOrigin, toOrigin] = [from, to].map((name) => /^\w+:\/\/[^/]*/.exec(name)?.[0] ?? "") as [string, string];
  if (fromOrigin !== toOrigin) return to;
  const rooted = (name: string) => path.posix.resolve("/", name.slice(fromOrigin.length));
  const escaped = relativeSpecifier(rooted(from), rooted(to), path.posix);
  return isRequire || toOrigin ? decodeURIComponent(escaped) : escaped;
}

function attributesLength(code: string, { kind, end }: Import): number {
  const attributes = kind === "dynamic" ? DYNAMIC_ATTRIBUTES : STATIC_ATTRIBUTES;
  return attributes.exec(code.slice(end + 1, end + 500))?.[0].length ?? 0;
}

/** Returns a module's path in the output, before its extension is changed. `top` is the local files' common folder. */
function outputPathOf({ origin, file, url, mediaType }: Module, top: string, { locator }: Resolver): string {
  if (origin === "local") return `/${slashed(isInside(top, file) ? path.relative(top, file) : file.replace(":", ""))}`;
  const owner = locator.npm.packageOf({ origin, file });
  if (!owner) return `/_remote/${copySegments(url, mediaType).join("/")}`;
  const release = `${owner.name}@${owner.version}`.replace(/[^\w@.+-]/g, "+");
  return `/_npm/${release}/${slashed(path.relative(owner.folder, file))}`;
}

function commonFolder([first, ...others]: string[]): string {
  const folders = first === undefined ? [] : [...ancestors(path.dirname(first))];
  return folders.find((folder) => others.every((file) => isInside(folder, file))) ?? folders.at(-1) ?? path.sep;
}
