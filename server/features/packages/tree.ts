import { printable } from "../../../shared/base/problem.ts";
import type { ResolvedImport } from "../../../shared/graph/graph.ts";
import { parsePackageAddress } from "../../../shared/hosts/package-address.ts";
import { rangeForVersion, versionInUse } from "../../../shared/packages/versions.ts";
import type { DependencyItem } from "../../../shared/protocol/lsp-extensions.ts";
import type { Project } from "../../../shared/workspace/project.ts";
import { isOutdated, summaryOf } from "../../packages/inventory.ts";
import type { Snapshot } from "../snapshot.ts";
import { withCachedVersions } from "./versions.ts";

export function packageNameOf({ resolution }: ResolvedImport): string | undefined {
  return parsePackageAddress(resolution.url ?? "")?.name;
}

/** Returns the dependency tree's item for a package, which the project's own files import through `resolvedImports`. */
export function packageItem(
  snapshot: Snapshot,
  project: Project,
  name: string,
  resolvedImports: ResolvedImport[],
): DependencyItem {
  const { file } = [...project.graph.nodes.values()].find((node) =>
    node.resolvedImports.includes(resolvedImports[0]!),
  )!.module;
  const references = [...new Set(resolvedImports.map(({ resolution }) => resolution.url!))].map((specifier) => ({
    file,
    start: 0,
    end: 0,
    specifier,
    address: parsePackageAddress(specifier)!,
  }));
  const uses = references.flatMap((reference) => withCachedVersions(snapshot, reference) ?? []);
  const { latest, marks, problem, isOutdated: hasNewer } = summaryOf(snapshot.workspace, { name, uses });
  const inUse = references.map(({ address, specifier }) => versionInUse(project, address, specifier) ?? address.range);
  const moves = (target: "compatible" | "latest") =>
    uses.some(
      (use) =>
        isOutdated({ ...use, latest: use[target] }) &&
        (rangeForVersion(use.address, use[target]!) ?? use.address.range) !== use.address.range,
    );
  const update = (["compatible", "latest"] as const).find(moves);
  const state =
    problem ??
    (!latest ? "Its latest version is not known yet." : hasNewer ? `The latest is ${latest}.` : "It is the latest.");
  return {
    id: JSON.stringify([project.config.key, null, name]),
    kind: "package",
    label: printable(name),
    description: printable(
      [...new Set(inUse)].join(", ") + (hasNewer ? ` → ${latest}` : "") + marks.map((mark) => `, ${mark}`).join(""),
    ),
    tooltip: printable(`${name}\n${state}`),
    update: update && [
      update,
      name,
      snapshot.analysis.documents.editorUriOf(snapshot.analysis.documents.containing(file)?.file ?? file),
    ],
    hasChildren: true,
  };
}
