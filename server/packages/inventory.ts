/** Lists a workspace's packages, each with all its references and with the versions that its registry has. */
import compare from "semver/functions/compare.js";
import { LIMITS } from "../../shared/base/limits.ts";
import { memo } from "../../shared/base/memo.ts";
import { Problem } from "../../shared/base/problem.ts";
import { listAllFiles } from "../../shared/files/list-all-files.ts";
import { type PackageReference, packageReferencesIn } from "../../shared/packages/references.ts";
import {
  isUnpinned,
  type ReleaseList,
  type ReleaseSource,
  releaseSourceOf,
  type Versions,
  versionsOf,
} from "../../shared/packages/versions.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";

/** A package reference with its versions, or with the reason why they are not known. */
export type VersionedReference = PackageReference & Partial<Versions> & { problem?: string };

export interface ReferencedPackage {
  name: string;
  uses: VersionedReference[];
}

export type LookUp = (source: ReleaseSource) => Promise<ReleaseList | Problem>;

/**
 * Returns the files below `roots`, except in ignored, disabled and cache folders. Returns undefined if there are too
 * many folders.
 */
export function ownFiles(workspace: Workspace, roots: string[]): string[] | undefined {
  const isOwn = (folder: string) => !workspace.isInCacheFolders(folder) && !workspace.discovery.isDisabled(folder);
  return listAllFiles(roots, (folder, isIgnored) => !isIgnored && isOwn(folder), workspace.disk.reportDenied)?.sort();
}

/** Returns a function that tests whether a file may contain an import map. */
export function importMapTest({ discovery }: Workspace): (file: string) => boolean {
  return (file) =>
    /import[_-]?map[^\\/]*$/i.test(file) ||
    discovery.settingsFor(file).config === file ||
    discovery.assignmentOf(file).config.importMapFiles.some((map) => map.file === file);
}

/**
 * Returns the package references in `files`. A reference that only repeats the version of a package's imports, as in
 * esm.sh's `?deps=`, is left out if nothing else refers to that package.
 */
export function packageReferencesOf(workspace: Workspace, files: string[]): PackageReference[] {
  const isImportMap = importMapTest(workspace);
  const all = files
    .filter((file) => workspace.disk.stat(file).size <= LIMITS.moduleBytes && !/\.min\.m?js$/.test(file))
    .flatMap((file) => packageReferencesIn(workspace, file, isImportMap))
    .filter(({ file }) => !workspace.urlOf(file) && !workspace.discovery.isDisabled(file));
  const imported = new Set(all.flatMap(({ followsImports, address }) => (followsImports ? [] : address.name)));
  return all.filter(({ address }) => imported.has(address.name));
}

/** Groups references by package, sorted by name, and looks up each package's versions. */
export async function packagesOf(
  workspace: Workspace,
  references: PackageReference[],
  lookUp: LookUp,
): Promise<ReferencedPackage[]> {
  const lists = new Map<string, ReturnType<LookUp>>();
  const uses = await Promise.all(
    references.map(async (reference) => {
      const source = releaseSourceOf(workspace.projectOf(reference.file), reference.address);
      return withVersions(workspace, reference, await memo(lists, source.url, () => lookUp(source)));
    }),
  );
  const byName = new Map<string, VersionedReference[]>();
  for (const use of uses) memo(byName, use.address.name, () => []).push(use);
  return [...byName].map(([name, uses]) => ({ name, uses })).sort((a, b) => a.name.localeCompare(b.name));
}

/** Combines a reference with its current, compatible and latest versions in a list of releases. */
export function withVersions(
  workspace: Workspace,
  reference: PackageReference,
  list: ReleaseList | Problem,
): VersionedReference {
  if (list instanceof Problem) return { ...reference, problem: list.message };
  const { address, specifier, file } = reference;
  const versions = versionsOf(workspace.projectOf(file), address, specifier, list);
  return versions.current
    ? { ...reference, ...versions }
    : {
        ...reference,
        problem: `The registry has no version "${address.range}" of ${address.name}.${list.tags.latest ? ` The latest is ${list.tags.latest}.` : ""}`,
      };
}

export function isOutdated({ current, latest }: Partial<Versions>): boolean {
  return current !== undefined && latest !== undefined && compare(current.version, latest.version) < 0;
}

export interface Summary {
  /** The version in use. If the references use different versions, this is the lowest. */
  current?: string;
  compatible?: string;
  latest?: string;
  isOutdated: boolean;
  marks: ("yanked" | "deprecated" | "unpinned" | "duplicate")[];
  /** All versions in use. `compatibles` lists the versions that a compatible update would move them to. */
  versions: string[];
  compatibles: string[];
  problem?: string;
}

export function summaryOf(workspace: Workspace, { uses }: ReferencedPackage): Summary {
  const known = uses.filter(({ current }) => current).sort((a, b) => compare(a.current!.version, b.current!.version));
  const [lowest] = known;
  // A package is a duplicate only if a single project uses several versions of it. Separate projects, such as two
  // serverless functions, may each use their own version.
  const byProgram = new Map<string, Set<string>>();
  for (const { file, current, followsImports, isNotImport } of known)
    if (!followsImports && !isNotImport)
      memo(byProgram, workspace.discovery.assignmentOf(file).config.root, () => new Set()).add(current!.version);
  const marks = {
    yanked: known.some(({ current }) => current!.isYanked),
    deprecated: known.some(({ current }) => current!.deprecated !== undefined),
    unpinned: uses.some(({ address, followsImports }) => !followsImports && isUnpinned(address)),
    duplicate: [...byProgram.values()].some(({ size }) => size > 1),
  };
  return {
    current: lowest?.current!.version,
    compatible: lowest?.compatible?.version,
    latest: known
      .map(({ latest }) => latest!.version)
      .sort(compare)
      .at(-1),
    isOutdated: uses.some(isOutdated),
    marks: (Object.keys(marks) as Summary["marks"]).filter((mark) => marks[mark]),
    versions: [...new Set(known.map(({ current }) => current!.version))],
    compatibles: [...new Set(known.flatMap(({ compatible }) => compatible?.version ?? []))],
    problem: uses.find(({ problem }) => problem)?.problem,
  };
}
