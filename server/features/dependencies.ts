import path from "node:path";
import { memo } from "../../shared/base/memo.ts";
import { printable } from "../../shared/base/problem.ts";
import { isRemoteSpecifier, withoutCredentials } from "../../shared/base/url.ts";
import type { ResolvedImport } from "../../shared/graph/graph.ts";
import { parsePackageAddress } from "../../shared/hosts/package-address.ts";
import { sourceOf } from "../../shared/modules/module.ts";
import type { DependencyItem } from "../../shared/protocol/lsp-extensions.ts";
import { releaseName } from "../../shared/resolve/npm-packages.ts";
import type { Project } from "../../shared/workspace/project.ts";
import { packageItem, packageNameOf } from "./packages/tree.ts";
import type { Snapshot } from "./snapshot.ts";

/**
 * Returns one level of the tree of remote dependencies. The top level lists the projects. If there is only one project,
 * it lists that project's imports instead.
 */
export function dependencies(snapshot: Snapshot, params: { parent?: string } | undefined): DependencyItem[] {
  const projects = snapshot.analysis.projects.filter((project) => remoteImportsOf(project).length);
  if (params?.parent === undefined && projects.length !== 1) {
    return projects.map(({ config }) => ({
      id: JSON.stringify([config.key]),
      kind: "project",
      label: path.basename(config.root),
      description: config.configFile && path.basename(config.configFile),
      tooltip: config.root,
      hasChildren: true,
    }));
  }
  const [key = projects[0]?.config.key, file, name] = JSON.parse(params?.parent ?? "[]") as (string | undefined)[];
  const project = projects.find(({ config }) => config.key === key);
  if (!project) return [];
  const resolvedImports = remoteImportsOf(project, file ?? undefined);
  // Only the project's own imports are grouped by package. At deeper levels, each module lists its imports directly.
  const byPackage = new Map<string | undefined, ResolvedImport[]>();
  for (const resolved of resolvedImports)
    memo(byPackage, file ? undefined : packageNameOf(resolved), () => []).push(resolved);
  const items = [
    ...(byPackage.get(name) ?? []).map((resolved) => itemOf(snapshot, project, resolved, name)),
    ...(name ? [] : [...byPackage].flatMap(([each, own]) => (each ? packageItem(snapshot, project, each, own) : []))),
  ];
  return [...new Map(items.map((item) => [item.id, item])).values()].sort((a, b) => a.label.localeCompare(b.label));
}

function remoteImportsOf({ graph }: Project, file?: string): ResolvedImport[] {
  const nodes =
    file === undefined
      ? [...graph.nodes.values()].filter(({ module }) => module.origin === "local")
      : [graph.nodes.get(file) ?? []].flat();
  const isRemote = ({ resolution: { target, url, problem } }: ResolvedImport) =>
    target
      ? target.origin === "remote" || target.origin === "package" || target.aliasOf
      : problem && isRemoteSpecifier(url ?? "");
  return nodes.flatMap(({ resolvedImports }) => resolvedImports.filter(isRemote));
}

function itemOf(
  { analysis }: Snapshot,
  project: Project,
  { import: { specifier }, resolution: { target, code, problem, url } }: ResolvedImport,
  inPackage: string | undefined,
): DependencyItem {
  // A module that is listed under its package is labelled with only its path.
  const inner = inPackage && (parsePackageAddress(url!)!.path.slice(1) || parsePackageAddress(url!)!.id);
  const label = printable(withoutCredentials(inner || specifier)).slice(0, 200);
  const id = JSON.stringify([project.config.key, target?.file ?? label]);
  if (!target)
    return { id, kind: "missing", label, description: problem?.code, tooltip: problem?.message, hasChildren: false };
  const shown = sourceOf(target);
  analysis.materialize(shown);
  const owner = project.resolver.locator.npm.packageOf(target);
  const address = printable(owner ? releaseName(owner) : (code ?? target).url).slice(0, 200);
  return {
    id,
    kind: "module",
    label,
    description: inPackage || address === label ? undefined : address,
    tooltip: address,
    uri: analysis.documents.editorUriOf(shown.file),
    hasChildren: remoteImportsOf(project, target.file).length > 0,
  };
}
