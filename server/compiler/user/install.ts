import fs from "node:fs";
import path from "node:path";
import { isJavaScript } from "../../../shared/base/media-type.ts";
import { isRemoteSpecifier, sha256 } from "../../../shared/base/url.ts";
import { writeReadOnly } from "../../../shared/cache/read-only-copies.ts";
import { defaultProjectConfig } from "../../../shared/config/project-config.ts";
import type { Downloader } from "../../../shared/download/downloader.ts";
import { ancestors, isInside, pathOfUrl, urlOfPath } from "../../../shared/files/paths.ts";
import { statOf } from "../../../shared/files/read.ts";
import { referrerAt } from "../../../shared/modules/module.ts";
import { pendingDownloadsOf } from "../../../shared/resolve/resolution.ts";
import { Resolver } from "../../../shared/resolve/resolver.ts";
import type { ModuleSources } from "../../../shared/sources/module-sources.ts";
import { emit } from "../emit.ts";
import type { OutputCache } from "../output-cache.ts";
import { runtimeGraph, type Unit } from "../runtime-graph.ts";
import { isGrantable } from "./sandbox.ts";

/** A compiler in a form that Node can run. */
export interface Installation {
  url: string;
  readable: string[];
  /** A hash of all the compiler's code. */
  version: string;
  /** The stamp (a summary of `stat`) of each of the compiler's local files at installation, to detect an edit. */
  stamps: Map<string, string>;
}

/**
 * Prepares a compiler for Node to run. Plain JavaScript that needs nothing from Deno's cache normally runs where it is.
 * Any other compiler, such as one with TypeScript or URL imports, is compiled into urlsense's cache folder.
 */
export async function install(
  module: string,
  folder: string,
  given: ModuleSources,
  downloader: Downloader,
  cache: OutputCache,
): Promise<Installation> {
  // The user's compilers are not applied to a compiler's own modules.
  const sources = Object.assign(Object.create(given) as ModuleSources, { compilers: undefined });
  const resolver = new Resolver(sources, {
    ...defaultProjectConfig(sources.disk, "compiler", "inferred", folder),
    usesNodeModules: true,
    sloppyImports: true,
  });
  const file = isRemoteSpecifier(module) ? undefined : (pathOfUrl(module) ?? path.resolve(folder, module));
  const find = () =>
    resolver.resolve(
      { specifier: file ? urlOfPath(file) : module },
      referrerAt(path.join(folder, "module.ts")),
      "runtime",
    );
  const { target, problem } = await downloader.resolveWithDownloads(find, pendingDownloadsOf, performance.now());
  if (!target) throw new Error(problem?.message ?? "it is not a module");
  const units = await runtimeGraph(target, resolver, downloader, { target: "es2023", module: "esnext" }, cache, {
    followsCreateRequire: true,
  });
  const version = sha256(units.map((unit) => unit.module.text).join("\0"));
  const own = units.flatMap((unit) => (unit.module.origin === "local" ? [unit.module.file] : []));
  const stamps = new Map(own.map((each) => [each, sources.disk.stat(each).stamp]));
  const readable = units.every((unit) => runsInPlace(unit, sources)) ? readableInPlace(units) : undefined;
  if (readable?.every(isGrantable)) return { url: urlOfPath(fs.realpathSync(target.file)), readable, version, stamps };
  const missing = units.flatMap(({ imports }) => imports).find((each) => each.problem && each.found.kind === "static");
  if (missing) throw new Error(missing.problem!.message);
  const home = path.join(cache.folder, `compiler-${version.slice(0, 16)}`);
  const files = emit(units, resolver, false);
  for (const { name, code } of [...files, { name: "package.json", code: `{ "type": "module" }` }])
    writeReadOnly(path.join(home, name), code);
  const real = fs.realpathSync(home);
  return { url: urlOfPath(path.join(real, files[0]!.name)), readable: [path.join(real, "*")], version, stamps };
}

function runsInPlace({ module: { origin, mediaType, file }, imports }: Unit, { store }: ModuleSources): boolean {
  const isPlain = (isJavaScript(mediaType) && mediaType !== "JSX") || mediaType === "Json";
  return (
    isPlain &&
    origin !== "remote" &&
    !isInside(store.folder, file) &&
    !imports.some(({ found }) => isRemoteSpecifier(found.specifier))
  );
}

/**
 * Returns the paths that a compiler which runs in place may read: its own modules and the packages that it can resolve,
 * but not the other files around them, which may contain secrets.
 */
function readableInPlace(units: Unit[]): string[] {
  const files = units.map(({ module }) => fs.realpathSync(module.file));
  const folders = [...new Set(files.flatMap((file) => [...ancestors(path.dirname(file))]))];
  const packages = folders
    .map((folder) => path.join(folder, "node_modules"))
    .filter((folder) => statOf(folder)?.isDirectory());
  const trees = [...new Set(packages.flatMap((folder) => [folder, fs.realpathSync(folder)]))];
  const outermost = trees.filter((tree) => !trees.some((other) => other !== tree && isInside(other, tree)));
  const manifests = folders.map((folder) => path.join(folder, "package.json")).filter((file) => statOf(file));
  const single = [...new Set([...files, ...manifests])].filter(
    (file) => !outermost.some((tree) => isInside(tree, file)),
  );
  return [...single, ...outermost.map((tree) => path.join(tree, "*"))];
}
