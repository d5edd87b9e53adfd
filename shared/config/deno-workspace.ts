import path from "node:path";
import { asObject, asStrings, stringEntries } from "../base/json.ts";
import { isRelativeSpecifier } from "../base/url.ts";
import type { Disk } from "../files/disk.ts";
import { expandFolders, pathMatcher, type PathMatcher } from "../files/globs.ts";
import { ancestors, isInside } from "../files/paths.ts";
import { type ConfigProblem, JsonFile, readJsonFile } from "../syntax/json-file.ts";
import { readPackageJson } from "./package-json.ts";

/** The folder of a workspace member or a linked package. `denoJson` is undefined for an npm package. */
export interface MemberFolder {
  folder: string;
  denoJson: JsonFile | undefined;
}

/** A root `deno.json`, with its workspace members and its linked packages. */
export interface DenoWorkspace {
  root: JsonFile;
  members: MemberFolder[];
  links: MemberFolder[];
  problems: ConfigProblem[];
}

/** A `deno.json`, with the workspace that it belongs to. */
export interface DenoConfig {
  denoJson: JsonFile;
  workspace: DenoWorkspace;
  excludes: PathMatcher;
}

export function nearestDenoConfig(disk: Disk, start: string): JsonFile | undefined {
  const folders = [...ancestors(start)];
  // Start the search above any `vendor` folder. A vendored package may have its own `deno.json`, but still belongs to
  // the project that vendors it.
  const isVendor = (folder: string) =>
    path.basename(folder) === "vendor" && denoConfigIn(disk, path.dirname(folder))?.value.vendor === true;
  for (const folder of folders.slice(folders.findLastIndex(isVendor) + 1)) {
    const denoJson = denoConfigIn(disk, folder);
    if (denoJson) return denoJson;
  }
  return undefined;
}

function denoConfigIn(disk: Disk, folder: string): JsonFile | undefined {
  return (
    readJsonFile(disk.stat(path.join(folder, "deno.json"))) ?? readJsonFile(disk.stat(path.join(folder, "deno.jsonc")))
  );
}

export function readWorkspace(disk: Disk, root: JsonFile): DenoWorkspace {
  const problems: ConfigProblem[] = [];
  const { workspace, links } = root.value;
  const manifest = readJsonFile(disk.stat(path.join(path.dirname(root.file), "package.json")));
  const npmKey = Array.isArray(manifest?.value.workspaces) ? ["workspaces"] : ["workspaces", "packages"];
  const listed = [
    ...listedFolders(disk, root, Array.isArray(workspace) ? ["workspace"] : ["workspace", "members"], problems),
    ...(manifest ? listedFolders(disk, manifest, npmKey, []) : []),
  ];
  const members = [...new Map(listed.map((member) => [member.folder, member])).values()];
  // `patch` is the old name of `links`. Linking a workspace also links its members.
  const named = listedFolders(disk, root, [links ? "links" : "patch"], problems);
  const linked = [...named, ...mappedPackages(disk, root, [...members, ...named])].flatMap((link) => [
    link,
    ...(link.denoJson ? listedFolders(disk, link.denoJson, ["workspace"], []) : []),
  ]);
  return { root, members, links: linked, problems };
}

/** Finds the workspace that lists a folder as a member, in a `deno.json` or in the `workspaces` of a `package.json`. */
export function enclosingWorkspace(
  disk: Disk,
  folder: string,
  read: (root: JsonFile) => DenoWorkspace,
): DenoWorkspace | undefined {
  for (const parent of [...ancestors(folder)].slice(1)) {
    const outer = denoConfigIn(disk, parent);
    const isRoot = outer?.value.workspace || readPackageJson(disk.stat(path.join(parent, "package.json")))?.workspaces;
    const workspace = isRoot ? read(outer ?? emptyConfigIn(parent)) : undefined;
    if (workspace?.members.some((member) => member.folder === folder)) return workspace;
  }
  return undefined;
}

/** Returns an empty `deno.json`, as the root of a workspace that is declared only in a `package.json`. */
export function emptyConfigIn(folder: string): JsonFile {
  return new JsonFile("{}", path.join(folder, "deno.json"));
}

/**
 * Finds the packages outside the workspace that contain a target of the import map. Deno treats them as if they were in
 * `links`, so that their own imports resolve.
 */
function mappedPackages(disk: Disk, root: JsonFile, known: MemberFolder[]): MemberFolder[] {
  const { importMap } = root.value;
  const base = path.dirname(root.file);
  const map = (typeof importMap === "string" && readJsonFile(disk.stat(path.resolve(base, importMap)))) || root;
  const sections = [map.value.imports, ...Object.values(asObject(map.value.scopes))];
  const configs = sections
    .flatMap((section) => [...stringEntries(section).values()].filter(isRelativeSpecifier))
    .map((address) => path.resolve(path.dirname(map.file), address.replace(/[^/]*$/, "")))
    .flatMap((folder) => (isInside(base, folder) ? [] : (nearestDenoConfig(disk, folder) ?? [])));
  return [...new Set(configs)]
    .map((denoJson) => ({ folder: path.dirname(denoJson.file), denoJson }))
    .filter(({ folder }) => !isInside(folder, base) && !known.some((each) => each.folder === folder));
}

export function excludedBy({ root, members }: DenoWorkspace): PathMatcher {
  const configs = [root, ...members.flatMap(({ denoJson }) => denoJson ?? [])];
  const matchers = configs
    .filter(({ value }) => value.exclude)
    .map(({ file, value }) => pathMatcher(path.dirname(file), asStrings(value.exclude)));
  return Object.assign((file: string) => matchers.some((excludes) => excludes(file)), {
    coversAll: (folder: string) => matchers.some(({ coversAll }) => coversAll(folder)),
  });
}

function listedFolders(disk: Disk, manifest: JsonFile, key: string[], problems: ConfigProblem[]): MemberFolder[] {
  const base = path.dirname(manifest.file);
  const patterns = asStrings(key.reduce<unknown>((value, name) => asObject(value)[name], manifest.value));
  const isNegated = pathMatcher(
    base,
    patterns.flatMap((pattern) => (pattern.startsWith("!") ? [pattern.slice(1)] : [])),
  );
  return patterns.flatMap((pattern, index) => {
    if (pattern.startsWith("!")) return [];
    const found = expandFolders(disk, base, pattern)
      .map((folder) => ({ folder, denoJson: denoConfigIn(disk, folder) }))
      .filter(({ folder, denoJson: own }) => own || disk.isFile(path.join(folder, "package.json")));
    if (!found.length && !pattern.includes("*")) {
      problems.push(
        manifest.problem(
          [...key, index],
          `"${pattern}" has no deno.json or package.json. Add one, or remove this entry.`,
        ),
      );
    }
    return found.filter(({ folder }) => folder !== base && !isNegated(folder));
  });
}
