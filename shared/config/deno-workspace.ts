import path from "node:path";
import type { Disk } from "../files/disk.ts";
import { ancestors } from "../files/paths.ts";
import { asObject, asStrings } from "../json.ts";
import { expandFolders, pathMatcher } from "./globs.ts";
import { type ConfigProblem, type JsonFile, readJsonFile } from "./json-file.ts";

/** A folder of a workspace. An npm package has no `deno.json`. */
export interface MemberFolder {
  folder: string;
  config: JsonFile | undefined;
}

/** A `deno.json` with the members that it lists and the packages that it links. */
export interface DenoWorkspace {
  root: JsonFile;
  members: MemberFolder[];
  links: MemberFolder[];
  problems: ConfigProblem[];
}

export function nearestDenoConfig(disk: Disk, start: string): JsonFile | undefined {
  for (const folder of ancestors(start)) {
    const config = denoConfigIn(disk, folder);
    if (config) return config;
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
  const members = listedFolders(
    disk,
    root,
    Array.isArray(workspace) ? ["workspace"] : ["workspace", "members"],
    problems,
  );
  // `patch` is the earlier name of `links`. A link to a workspace brings its members.
  const linked = listedFolders(disk, root, [links ? "links" : "patch"], problems).flatMap((link) => [
    link,
    ...(link.config ? listedFolders(disk, link.config, ["workspace"], []) : []),
  ]);
  return { root, members, links: linked, problems };
}

/** The workspace that lists a config as a member, or else the one that the config itself heads. */
export function workspaceOf(disk: Disk, config: JsonFile, read: (root: JsonFile) => DenoWorkspace): DenoWorkspace {
  const folder = path.dirname(config.file);
  for (const parent of [...ancestors(folder)].slice(1)) {
    const outer = denoConfigIn(disk, parent);
    const workspace = outer?.value.workspace ? read(outer) : undefined;
    if (workspace?.members.some((member) => member.folder === folder)) return workspace;
  }
  return read(config);
}

export function excludedBy({ root, members }: DenoWorkspace): (file: string) => boolean {
  const configs = [root, ...members.flatMap(({ config }) => config ?? [])];
  const matchers = configs
    .filter(({ value }) => value.exclude)
    .map(({ file, value }) => pathMatcher(path.dirname(file), asStrings(value.exclude)));
  return (file) => matchers.some((excludes) => excludes(file));
}

function listedFolders(disk: Disk, config: JsonFile, key: string[], problems: ConfigProblem[]): MemberFolder[] {
  const base = path.dirname(config.file);
  const patterns = asStrings(key.reduce<unknown>((value, name) => asObject(value)[name], config.value));
  const isNegated = pathMatcher(
    base,
    patterns.flatMap((pattern) => (pattern.startsWith("!") ? [pattern.slice(1)] : [])),
  );
  return patterns.flatMap((pattern, index) => {
    if (pattern.startsWith("!")) return [];
    const found = expandFolders(disk, base, pattern)
      .map((folder) => ({ folder, config: denoConfigIn(disk, folder) }))
      .filter(({ folder, config: own }) => own || disk.isFile(path.join(folder, "package.json")));
    if (!found.length && !pattern.includes("*")) {
      problems.push(
        config.problem(
          [...key, index],
          `"${pattern}" has no deno.json or package.json. Add one, or remove this entry.`,
        ),
      );
    }
    return found.filter(({ folder }) => folder !== base && !isNegated(folder));
  });
}
