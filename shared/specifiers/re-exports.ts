import type { Graph, GraphNode } from "../graph/graph.ts";
import { layoutOf } from "../graph/scan.ts";
import { bindingsOf } from "../graph/scan-statement.ts";
import { memo } from "../memo.ts";

interface ReExports {
  /** The files of its `export *` statements. */
  stars: string[];
  /** For each name in its export lists, the file that it comes from, if it has the same name there. */
  named: Map<string, string | undefined>;
}

const OWN_EXPORT =
  /\bexport\s+(?:declare\s+|abstract\s+|async\s+)*(?:const\s+enum|const|let|var|function|class|interface|type|enum|namespace)[\s*]+([\w$]+)/g;
const known = new WeakMap<GraphNode, ReExports>();

/** Whether the module `entry` passes on what `file` exports as `name`, under the same name. */
export function passesOn(graph: Graph, entry: string, file: string, name: string): boolean {
  const files = new Set([entry]);
  for (const next of files) {
    if (next === file) return true;
    const node = graph.nodes.get(next);
    if (!node) continue;
    const { stars, named } = memo(known, node, () => reExportsOf(node));
    const onward = named.has(name) ? [named.get(name)] : name === "default" ? [] : stars;
    for (const each of onward) if (each !== undefined) files.add(each);
  }
  return false;
}

function reExportsOf({ module: { text, mediaType }, links }: GraphNode): ReExports {
  // A module's own declaration hides one of the same name that a star brings.
  const named: ReExports["named"] = new Map([...text.matchAll(OWN_EXPORT)].map(([, name]) => [name!, undefined]));
  const stars: string[] = [];
  const imported = new Map<string, string>();
  for (const { import: found, resolution } of links) {
    const file = resolution.target?.file;
    if (!found.statement || file === undefined) continue;
    const isExport = text.startsWith("export", found.statement.start);
    for (const { name, alias } of bindingsOf(text, found.statement)) {
      if (isExport && alias === "*") stars.push(file);
      else if (isExport) named.set(alias, name === alias ? file : undefined);
      else if (name === alias) imported.set(name, file);
    }
  }
  for (const start of layoutOf(text, mediaType).exportLists) {
    for (const { name, alias } of bindingsOf(text, { start }))
      named.set(alias, name === alias ? imported.get(name) : undefined);
  }
  return { stars, named };
}
