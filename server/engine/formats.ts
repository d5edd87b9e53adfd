import path from "node:path";
import type { Graph } from "../../shared/graph/graph.ts";
import type { Project } from "../../shared/project.ts";
import { packageTypeOf } from "../../shared/resolve/module-format.ts";

export type PackageType = "module" | "commonjs";

/**
 * Under `node16` and `nodenext` a file's format comes from the nearest `package.json`, which the engines do not see.
 * This gives the `type` that holds in each folder of a program, and nothing under any other `module` option.
 */
export function packageTypesOf(graph: Graph, { scope, resolver }: Project): Map<string, PackageType> {
  const types = new Map<string, PackageType>();
  for (const { module } of scope.tsc?.resolvesAsNode ? graph.nodes.values() : []) {
    const folder = path.dirname(module.file);
    if (types.has(folder)) continue;
    // A remote module has no package. In the project's own format it can be imported without a complaint.
    const file = module.origin === "remote" ? path.join(scope.root, "module.ts") : module.file;
    types.set(folder, (module.origin !== "generated" && packageTypeOf(file, resolver.sources.disk)) || "commonjs");
  }
  return types;
}

export function manifestText(type: PackageType): string {
  return `{ "type": "${type}", "dependencies": {} }`;
}
