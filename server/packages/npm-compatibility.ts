/**
 * Checks that an import from a CDN would still run as an `npm:` import. A CDN converts any file of a package to an ES
 * module, whereas `npm:` loads the file as it is. A type check does not reveal this difference.
 */
import path from "node:path";
import { init, parse } from "cjs-module-lexer";
import { isDeclaration, isJavaScript } from "../../shared/base/media-type.ts";
import { describeError, Problem } from "../../shared/base/problem.ts";
import { isEsModule } from "../../shared/config/module-format.ts";
import { slashed } from "../../shared/files/paths.ts";
import { parsePackageAddress } from "../../shared/hosts/package-address.ts";
import { type Module, referrerAt } from "../../shared/modules/module.ts";
import type { PackageReference } from "../../shared/packages/references.ts";
import type { Referrer } from "../../shared/resolve/resolution.ts";
import type { Resolver } from "../../shared/resolve/resolver.ts";
import type { Import } from "../../shared/syntax/import.ts";
import { bindingsOf } from "../../shared/syntax/scan-statement.ts";
import { importsThrough } from "./importers.ts";
import { type Migration, resolveOrDownload } from "./plan.ts";

/**
 * Returns `wanted` in a form that Deno can run, or the reason why the imports that use `reference` would fail with it.
 */
export async function runnableSpecifier(
  migration: Migration,
  reference: PackageReference,
  wanted: string,
): Promise<{ specifier: string } | { reason: string }> {
  const { resolver } = migration.workspace.projectOf(reference.file);
  const load = async (request: Pick<Import, "specifier"> & Partial<Import>, referrer: Referrer) => {
    const found = await resolveOrDownload(migration.downloader, () => {
      const { problem, target } = resolver.resolve(request, referrer, "runtime");
      return problem ?? target;
    });
    // A module that cannot be loaded is reported later, when the plan is checked.
    return found instanceof Problem ? undefined : found;
  };
  const referrer = referrerAt(reference.file);
  const specifier = wanted.endsWith("/")
    ? wanted
    : withFileName(resolver, wanted, await load({ specifier: wanted }, referrer));
  for (const { module, found, rest } of importsThrough(migration, reference)) {
    const imported = specifier + rest;
    const target = found.typeOnly ? undefined : await load({ specifier: imported }, referrer);
    if (!target) continue;
    if (isDeclaration(target.mediaType))
      return { reason: "it is a declaration file, which Deno cannot run from npm:." };
    if (withFileName(resolver, imported, target) !== imported)
      return { reason: `npm: needs the full file name in "${found.specifier}".` };
    const reason = await commonJsProblem(resolver, target, importedNames(module, found), load);
    if (reason) return { reason };
  }
  return { specifier };
}

/**
 * Replaces a specifier's subpath with the full path of its file if the package has no `exports`. In such a package,
 * Deno neither adds an extension nor looks for a folder's index file.
 */
function withFileName(resolver: Resolver, specifier: string, target: Module | undefined): string {
  const owner = target && resolver.locator.npm.packageOf(target);
  const written = parsePackageAddress(specifier)!.path;
  if (!owner || owner.manifest.exports || !written) return specifier;
  return `${specifier.slice(0, -written.length)}/${slashed(path.relative(owner.folder, target.file))}`;
}

/** Returns the names of the values that an import uses. `*` means all exports. */
function importedNames({ text }: Module, { statement }: Import): string[] {
  const bindings = statement ? bindingsOf(text, statement) : [{ name: "*", alias: "*", typeOnly: false }];
  return bindings.flatMap(({ name, alias, typeOnly }) => {
    if (typeOnly) return [];
    const members =
      name === "*" && /^\w+$/.test(alias) ? text.match(new RegExp(`(?<=\\b${alias}\\.)\\w+(?=\\()`, "g")) : null;
    return members ?? [name];
  });
}

/**
 * Returns why the imported names would not work if `entry` is CommonJS, or undefined if they would. Like Node, Deno
 * provides only those named exports of a CommonJS module that a lexer can detect.
 */
async function commonJsProblem(
  { sources }: Resolver,
  entry: Module,
  imported: string[],
  load: (request: Pick<Import, "specifier" | "kind">, referrer: Referrer) => Promise<Module | undefined>,
): Promise<string | undefined> {
  if (!imported.length || !isJavaScript(entry.mediaType) || isEsModule(entry.file, sources.disk) || entry.scan.isModule)
    return undefined;
  await init();
  const names = new Set<string>();
  const modules = new Set([entry]);
  for (const module of modules) {
    let lexed;
    try {
      lexed = parse(module.text);
    } catch (error) {
      return `its exports cannot be read (${describeError(error)}).`;
    }
    for (const name of lexed.exports) names.add(name);
    for (const specifier of lexed.reexports) {
      const inner = await load({ specifier, kind: "require" }, module);
      if (inner) modules.add(inner);
    }
  }
  if (
    imported.includes("default") &&
    names.has("__esModule") &&
    names.has("default") &&
    !/module\.exports\s*=/.test(entry.text)
  )
    return "it is CommonJS, so through npm: its default export would be all of its exports.";
  const missing = imported.find((name) => name !== "default" && (name === "*" ? !names.size : !names.has(name)));
  return (
    missing &&
    `it is CommonJS, and through npm: it has no ${missing === "*" ? "named exports" : `export "${missing}"`}. Take it from the default export, or mark it as a type.`
  );
}
