import compare from "semver/functions/compare.js";
import prerelease from "semver/functions/prerelease.js";
import valid from "semver/functions/valid.js";
import { stringEntries } from "../../shared/base/json.ts";
import { isScript, mediaTypeOfName } from "../../shared/base/media-type.ts";
import { memo } from "../../shared/base/memo.ts";
import { Problem } from "../../shared/base/problem.ts";
import { newestAllowed } from "../../shared/config/dependency-age.ts";
import type { PackageReference } from "../../shared/packages/references.ts";
import { applyImportMap } from "../../shared/syntax/import-map.ts";
import { readJsonFile } from "../../shared/syntax/json-file.ts";
import { lineEndOf } from "../text/text-changes.ts";
import { type Migration, type Plan, type ReferenceEdit, resolveOrDownload } from "./plan.ts";
import { type StdModule, stdModuleOf, subpathFor } from "./std-paths.ts";

/** A file of std that the project imports. `redirect` returns the edit that imports another specifier instead. */
interface StdUse {
  reference: PackageReference;
  path: string;
  redirect(specifier: string): ReferenceEdit;
}

/**
 * Adds steps to `plan` that move each folder of std to its package on JSR. Each step prefers the oldest release that is
 * at least the std version in use. The latest release is used instead if it exports more of the imported files, or if
 * the preferred release causes new errors.
 */
export async function planStd(migration: Migration, references: PackageReference[], plan: Plan): Promise<void> {
  const byPackage = new Map<string, (StdUse & StdModule)[]>();
  const skip = ({ reference, path }: StdUse, reason: string, isFailure = false) =>
    plan.skipped.push({ name: `deno.land/std/${path}`, reason, references: [reference], isFailure });
  for (const use of references.flatMap((reference) => usesOf(migration, reference))) {
    const module = stdModuleOf(use.path);
    if (module) memo(byPackage, module.id, () => []).push({ ...use, ...module });
    else skip(use, "no package on JSR has it.");
  }
  for (const [id, uses] of byPackage) {
    const { reference } = uses[0]!;
    const { resolver, config } = migration.workspace.projectOf(reference.file);
    const { jsr } = resolver.locator;
    const name = `jsr:${id}`;
    const list = await migration.lookUp({ name, registry: "jsr", url: jsr.metaUrl(id) });
    if (list instanceof Problem) {
      const isGone = list.code === "not-found";
      for (const use of uses)
        skip(use, isGone ? "no package on JSR has it." : `${name} could not be looked up. ${list.message}`, !isGone);
      continue;
    }
    const newest = newestAllowed(config.minimumAge, config.npmrc().minimumAgeDays, name);
    const versions = list.releases
      .filter(({ isYanked, version, time = 0 }) => !isYanked && !prerelease(version) && time <= newest)
      .map(({ version }) => version);
    const written = uses
      .flatMap((use) => valid(use.reference.address.range) ?? [])
      .sort(compare)
      .at(-1);
    const nearest = versions.findLast((version) => compare(version, written ?? "0.224.0") >= 0);
    const choices = [];
    let failure: Problem | undefined;
    for (const version of new Set([nearest, versions[0]].filter((each) => each !== undefined))) {
      const exports = await resolveOrDownload(migration.downloader, () => jsr.exports(id, version));
      if (exports instanceof Problem) failure = exports;
      const moved = uses.flatMap((use) => {
        const subpath = exports instanceof Problem ? undefined : subpathFor(use, exports);
        return subpath === undefined ? [] : [{ use, edit: use.redirect(`${name}@^${version}${subpath}`) }];
      });
      choices.push({
        title: `deno.land/std → ${name}@^${version}`,
        edits: moved.map(({ edit }) => edit),
        moved: moved.map(({ use }) => use),
      });
    }
    const most = Math.max(0, ...choices.map(({ edits }) => edits.length));
    const fullest = choices.filter(({ edits }) => most && edits.length === most);
    if (fullest.length) plan.steps.push({ name, choices: fullest });
    for (const use of uses)
      if (!fullest[0]?.moved.includes(use)) skip(use, failure?.message ?? `${name} does not export it.`, !!failure);
  }
}

/**
 * Returns the files of std that are imported through a reference. A prefix entry such as `"std/"` cannot map to several
 * packages, so each specifier that uses it gets its own import map entry, which takes precedence. The prefix entry
 * stays, because remote modules may use it too.
 */
function usesOf({ workspace, files }: Migration, reference: PackageReference): StdUse[] {
  const { file, start, end, specifier: address } = reference;
  const path = reference.address.path.slice(1);
  if (!address.endsWith("/"))
    return [{ reference, path, redirect: (text) => ({ file, start, end, text, loads: text }) }];
  const json = readJsonFile(workspace.disk.stat(file));
  const entries = stringEntries(json?.value.imports);
  const key = [...entries.keys()].find((each) => json!.spanOf(["imports", each]).start === start);
  if (!json || key === undefined) return [];
  const imported = files.flatMap((each) => {
    const module = isScript(mediaTypeOfName(each)) ? workspace.sources.modules.ofFile(each) : undefined;
    const names = module?.scan.imports.map(({ specifier }) => specifier).filter((name) => name.startsWith(key)) ?? [];
    return names.filter((name) => {
      const { importMap, importMapFiles } = workspace.discovery.assignmentOf(each).config;
      const mapping = applyImportMap(importMap, name, module!.url);
      const isThrough = mapping.kind === "mapped" && mapping.urls[0]!.href === address + name.slice(key.length);
      return isThrough && !entries.has(name) && importMapFiles.some((map) => map.file === file);
    });
  });
  const at = json.text.lastIndexOf(JSON.stringify(key), start - 1);
  const indent = /[\r\n]([ \t]*)$/.exec(json.text.slice(Math.max(0, at - 100), at))?.[1];
  const gap = indent === undefined ? " " : lineEndOf(json.text) + indent;
  return [...new Set(at < 0 ? [] : imported)].sort().map((name) => ({
    reference,
    path: path + name.slice(key.length),
    redirect: (loads) => ({
      file,
      start: at,
      end: at,
      text: `${JSON.stringify(name)}: ${JSON.stringify(loads)},${gap}`,
      loads,
    }),
  }));
}
