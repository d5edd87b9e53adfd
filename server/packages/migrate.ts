/** Plans the migration of CDN URLs to `npm:`, and of deno.land's std to `jsr:@std/…`. */
import path from "node:path";
import { asObject } from "../../shared/base/json.ts";
import { isScript, mediaTypeOfName } from "../../shared/base/media-type.ts";
import { Problem } from "../../shared/base/problem.ts";
import { subpathsOf } from "../../shared/config/package-entry.ts";
import { isOnKnownCdn, isPinnedBuild } from "../../shared/hosts/package-address.ts";
import type { PackageReference } from "../../shared/packages/references.ts";
import { isPage } from "../../shared/pages/page.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { remoteImporters, scriptsOfUnknownRuntime, takesNpmFromNodeModules } from "./importers.ts";
import { packagesOf, type VersionedReference } from "./inventory.ts";
import { planStd } from "./migrate-std.ts";
import { runnableSpecifier } from "./npm-compatibility.ts";
import { type Migration, type Plan, type ReferenceEdit, resolveOrDownload } from "./plan.ts";

/** Matches the query options that change only how a CDN delivers the code, and so can be dropped. */
const HARMLESS_OPTION = /^(target|pin|dts|module|min|sourcemap)(=|$)/;

/** `named` lists the files that the user has specified explicitly. They are assumed to run in Deno. */
export async function planMigration(
  migration: Migration,
  references: PackageReference[],
  named: string[],
): Promise<Plan> {
  const { workspace, lookUp } = migration;
  const plan: Plan = { steps: [], skipped: [] };
  const unsure = scriptsOfUnknownRuntime(migration);
  for (const file of named) unsure.delete(file);
  const movable = references.filter((reference) => {
    if (!reference.address.prefix || reference.followsImports) return false;
    const reason =
      whyNotMigratable(workspace, reference) ??
      (unsure.has(reference.file)
        ? "nothing shows that Deno runs this file, and a browser may load it. To migrate it, run urlsense migrate with its path."
        : undefined);
    if (reason) plan.skipped.push({ name: reference.address.name, reason, references: [reference] });
    return !reason;
  });
  await planStd(
    migration,
    movable.filter(({ address }) => address.registry === "deno.land"),
    plan,
  );
  const onCdns = movable.filter(({ address }) => address.registry !== "deno.land");
  const importers = onCdns.length ? await remoteImporters(migration, onCdns) : undefined;
  for (const { name, uses } of await packagesOf(workspace, onCdns, lookUp)) {
    if (importers?.has(name)) {
      const reason = `${importers.get(name)} imports it by URL too, so it would be loaded twice.`;
      plan.skipped.push({ name, reason, references: uses });
      continue;
    }
    const edits: ReferenceEdit[] = [];
    for (const use of uses) {
      const outcome = await migratedSpecifier(migration, use);
      if ("reason" in outcome) plan.skipped.push({ name, ...outcome, references: [use], isFailure: !!use.problem });
      else
        edits.push({
          file: use.file,
          start: use.start,
          end: use.end,
          text: outcome.specifier,
          loads: outcome.specifier,
        });
    }
    if (edits[0])
      plan.steps.push({
        name,
        choices: [{ title: `${name} → ${[...new Set(edits.map(({ text }) => text))].join(", ")}`, edits }],
      });
  }
  return plan;
}

/** Returns the reason why a reference cannot be migrated, or undefined if it can. No registry is contacted. */
export function whyNotMigratable(
  workspace: Workspace,
  { file, address, isNotImport }: PackageReference,
): string | undefined {
  const { discovery } = workspace;
  const { registry, id, query, prefix = "" } = address;
  const { config } = discovery.assignmentOf(file);
  const isSource = isScript(mediaTypeOfName(file));
  if (
    isPage(file) ||
    config.kind === "page" ||
    config.platform?.runtime === "browser" ||
    (isSource && discovery.isLoadedByPage(file))
  )
    return "a browser loads it, and cannot load npm: or jsr:.";
  if (
    config.kind === "node" ||
    (config.platform && (config.platform.runtime !== "deno" || config.platform.lacksRegistries))
  )
    return `${config.platform?.name ?? "Node"} does not load npm: and jsr: as Deno does.`;
  if (isNotImport) return "it is not an import, so the change cannot be checked. Change it by hand.";
  const isUsedMap =
    /^deno\.jsonc?$/.test(path.basename(file)) || config.importMapFiles.some((map) => map.file === file);
  if (!isSource && !isUsedMap && !config.platform)
    return "no Deno project uses this import map, so it may belong to a web page.";
  if (registry === "deno.land" && id !== "std") return "a module of deno.land/x has no known package.";
  const option = query.split(/[?&#]/).find((each) => each && !HARMLESS_OPTION.test(each));
  if (option) return `"${option}" in its query changes what is loaded.`;
  if (prefix.endsWith("*")) return "the * in it leaves its dependencies to the import map.";
  if (isPinnedBuild(address)) return "it is one of Skypack's pinned builds.";
  // On an unknown host, `name@version` may be anyone's code, unrelated to the npm package of that name.
  if (registry === "npm" && !isOnKnownCdn(address) && /(?<!\.d)\.[mc]?tsx?$/.test(address.path))
    return "it is TypeScript on a host that may not serve npm's packages.";
  if (registry === "npm" && takesNpmFromNodeModules(workspace, file))
    return `beside a package.json, Deno looks for npm: only in node_modules. Give this code a deno.json of its own, or set "nodeModulesDir".`;
  return undefined;
}

async function migratedSpecifier(migration: Migration, use: VersionedReference): ReturnType<typeof runnableSpecifier> {
  if (use.problem) return { reason: `it could not be looked up. ${use.problem}` };
  const specifier = await specifierFor(migration, use);
  if (!specifier) return { reason: "the package does not export this file." };
  return use.address.registry === "npm" ? runnableSpecifier(migration, use, specifier) : { specifier };
}

async function specifierFor(
  { workspace, downloader }: Migration,
  { file, address }: VersionedReference,
): Promise<string | undefined> {
  const { registry, id } = address;
  const range = address.range.replace(/^v(?=\d)/, "").replace(/^latest$/, "");
  const base = `${id}${range && `@${range}`}`;
  const inner = address.path.replace(/\/\+esm$/, "");
  // A prefix in an import map needs the form `npm:/name/`, or a path cannot be joined to it.
  if (inner.endsWith("/")) return `${registry}:/${base}${inner}`;
  if (!/\.[mc]?[jt]sx?$/.test(inner)) return `${registry}:${base}${inner}`;

  // Some CDNs serve a package's files by path, but a specifier must use the subpath under which the file is exported.
  const { resolver, config } = workspace.projectOf(file);
  const { npm, jsr } = resolver.locator;
  const lookup = { purpose: "runtime" as const, optionalDownloads: [] };
  const subpaths = await resolveOrDownload(downloader, () => {
    if (registry === "jsr") {
      const version = jsr.version(id, range, lookup);
      const exports = version instanceof Problem ? version : jsr.exports(id, version);
      return exports instanceof Problem
        ? exports
        : [...exports].flatMap(([key, target]) => (target === `.${inner}` || key === `.${inner}` ? key : []));
    }
    const found = npm.find(id, range, config.root, lookup);
    if (found instanceof Problem) return found;
    const { manifest } = found;
    const isNamed = !manifest.exports || `.${inner}` in asObject(manifest.exports);
    const isTypes = [manifest.types, manifest.typings].some((each) => path.posix.join("/", String(each)) === inner);
    return [...(isTypes ? ["."] : []), ...subpathsOf(manifest, inner.slice(1)), ...(isNamed ? [`.${inner}`] : [])];
  });
  const [subpath] = subpaths instanceof Problem ? [`.${inner}`] : subpaths;
  return subpath === undefined ? undefined : `${registry}:${base}${subpath.slice(1)}`;
}
