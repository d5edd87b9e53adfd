import { memo } from "../base/memo.ts";
import type { Graph, GraphNode } from "../graph/graph.ts";
import { layoutOf } from "../syntax/scan.ts";
import { bindingsOf } from "../syntax/scan-statement.ts";

/** A file that a module re-exports from. */
interface Source {
  file: string;
  typeOnly: boolean;
}

interface ReExports {
  /** The sources of the module's `export *` statements. */
  stars: Source[];
  /**
   * The source of each name that the module exports explicitly. The source is undefined if the module declares the name
   * itself, or re-exports it under a new name.
   */
  named: Map<string, Source | undefined>;
  /** The names that the module declares only as types. */
  types: Set<string>;
}

const OWN_EXPORT =
  /\bexport\s+(?:declare\s+|abstract\s+|async\s+)*(const\s+enum|const|let|var|function|class|interface|type|enum|namespace)[\s*]+([\w$]+)/g;
const known = new WeakMap<GraphNode, ReExports>();

/**
 * Whether the module `entry` re-exports `name` from `file` without renaming it. For a value, `export type` does not
 * count.
 */
export function reExportsName(graph: Graph, entry: string, file: string, name: string): boolean {
  const read = (each: string) => {
    const node = graph.nodes.get(each);
    return node && memo(known, node, () => reExportsOf(node));
  };
  const isType = read(file)?.types.has(name);
  const files = new Set([entry]);
  for (const next of files) {
    if (next === file) return true;
    const { stars = [], named } = read(next) ?? {};
    const onward = named?.has(name) ? [named.get(name)] : name === "default" ? [] : stars;
    for (const source of onward) if (source && (isType || !source.typeOnly)) files.add(source.file);
  }
  return false;
}

function reExportsOf({ module: { text, mediaType }, resolvedImports }: GraphNode): ReExports {
  const declared = [...text.matchAll(OWN_EXPORT)].map(([, keyword, name]) => ({
    name: name!,
    isType: keyword === "interface" || keyword === "type",
  }));
  const types = new Set(declared.map(({ name }) => name));
  for (const { name, isType } of declared) if (!isType) types.delete(name);
  // A module's own declaration hides an export of the same name from `export *`.
  const named: ReExports["named"] = new Map(declared.map(({ name }) => [name, undefined]));
  const stars: Source[] = [];
  const imported = new Map<string, Source>();
  for (const { import: found, resolution } of resolvedImports) {
    const file = resolution.target?.file;
    if (!found.statement || file === undefined) continue;
    const isExport = text.startsWith("export", found.statement.start);
    for (const { name, alias, typeOnly } of bindingsOf(text, found.statement)) {
      if (isExport && alias === "*") stars.push({ file, typeOnly });
      else if (isExport) named.set(alias, name === alias ? { file, typeOnly } : undefined);
      else if (name === alias) imported.set(name, { file, typeOnly });
    }
  }
  for (const start of layoutOf(text, mediaType).exportLists) {
    for (const { name, alias, typeOnly } of bindingsOf(text, { start })) {
      const source = name === alias ? imported.get(name) : undefined;
      named.set(alias, source && { ...source, typeOnly: source.typeOnly || typeOnly });
    }
  }
  return { stars, named, types };
}
