import path from "node:path";
import type { Reference } from "@typescript-eslint/scope-manager";
import type { TSESTree } from "@typescript-eslint/types";
import type { Change } from "../../text/text-changes.ts";
import {
  ancestorsOf,
  nameOf,
  type NodeOf,
  replacing,
  type Report,
  type Rules,
  type Source,
  stringOf,
} from "./source.ts";

export const IMPORT_RULES: Rules = {
  *"no-import-prefix"(source) {
    for (const at of specifiers(source))
      if (/^(npm|jsr|https?):/.test(stringOf(at)!))
        yield { at, message: "Put this dependency into deno.json or package.json, and import it by its name." };
  },
  *"no-unversioned-import"(source) {
    for (const at of specifiers(source))
      if (/^(npm|jsr):\/?(@[^/@]+\/)?[^/@]+(@\*)?(\/|$)/.test(stringOf(at)!) && !/^\w+:\/?@[^/]*$/.test(stringOf(at)!))
        yield { at, message: "Give a version or a range after the package's name." };
  },
  *"no-external-import"(source) {
    if (path.parse(source.job.file).name === "deps") return;
    for (const at of source.all("ImportDeclaration"))
      if (URL.canParse(at.source.value)) yield { at, message: "Import this through deps.ts or the import map." };
  },
  *"no-import-assertions"(source) {
    const report = (at: Report["at"]) => ({
      at,
      message: `Import attributes are written after "with", and no longer after "assert".`,
      fix: replacing(`Write "with"`, at, "with"),
    });
    for (const { source: specifier, end } of source.all("ImportDeclaration")) {
      const gap = /^\s*(?=assert\b)/.exec(source.text.slice(specifier.range[1], end))?.[0];
      const start = specifier.range[1] + (gap?.length ?? 0);
      if (gap !== undefined) yield report({ start, end: start + "assert".length });
    }
    for (const { options } of source.all("ImportExpression"))
      for (const each of options?.type === "ObjectExpression" ? options.properties : [])
        if (each.type === "Property" && !each.shorthand && nameOf(each.key, each.computed) === "assert")
          yield report(each.key);
  },
  *"verbatim-module-syntax"(source) {
    for (const node of source.all("ImportDeclaration")) {
      if (node.parent !== source.program || node.importKind === "type") continue;
      const isValue = (each: TSESTree.ImportClause) =>
        source.isUsedByJsx(each.local.name) ||
        source.scopes.getDeclaredVariables(each).some(({ references }) => references.some(remainsAtRuntime));
      yield* typeOnly(source, node, "import", (each) => isValue(each as TSESTree.ImportClause));
    }
    for (const node of source.all("ExportNamedDeclaration")) {
      if (node.parent !== source.program || node.exportKind === "type" || node.declaration) continue;
      if (!node.source) yield* typeOnly(source, node, "export", (each) => exportsValue(source, each.local));
      else if (!node.specifiers.length)
        yield {
          at: node,
          message: "This exports nothing. To run the module for its side effects, import it without names.",
        };
    }
  },
};

function specifiers(source: Source): TSESTree.Node[] {
  const all = source.all("ImportDeclaration", "ImportExpression").map((node) => node.source);
  return all.filter((each) => stringOf(each) !== undefined);
}

/** Whether a reference remains in the JavaScript after the types are erased. */
function remainsAtRuntime({ identifier, isValueReference }: Reference): boolean {
  const { parent } = identifier;
  if (parent.type === "ExportSpecifier") return parent.exportKind !== "type" && parent.parent.exportKind !== "type";
  const isInType = [...ancestorsOf(identifier)].some(({ type }) =>
    /^TS(TypeQuery|InterfaceBody|TypeLiteral)$/.test(type),
  );
  return isValueReference && !isInType;
}

function exportsValue({ scopes, program }: Source, local: TSESTree.Node): boolean {
  const variable = scopes.acquire(program, true)?.set.get(nameOf(local) ?? "");
  const isValue = ({ type, node, parent }: NonNullable<typeof variable>["defs"][number]) =>
    type === "ImportBinding" ? !isMarked(node) && !isMarked(parent) : type !== "Type";
  return variable?.defs.some(isValue) ?? true;
}

function isMarked(node: TSESTree.Node): boolean {
  return ("importKind" in node && node.importKind === "type") || ("exportKind" in node && node.exportKind === "type");
}

function* typeOnly(
  source: Source,
  node: NodeOf<"ImportDeclaration" | "ExportNamedDeclaration">,
  keyword: string,
  isValue: (specifier: TSESTree.ImportClause | TSESTree.ExportSpecifier) => boolean,
): Iterable<Report> {
  const all: (TSESTree.ImportClause | TSESTree.ExportSpecifier)[] = node.specifiers;
  const marked = all.filter(isMarked);
  const unmarked = all.filter((each) => !isMarked(each) && !isValue(each));
  const isNamed = ({ type }: TSESTree.Node) => type === "ImportSpecifier" || type === "ExportSpecifier";
  const title = `Add "type"`;
  if (all.length && marked.length + unmarked.length === all.length) {
    const at = { start: node.start, end: node.start + keyword.length };
    const unmark = (each: TSESTree.Node): Change => {
      const [start] = each.range;
      return { start, end: start + /^type\s*/.exec(source.textOf(each))![0].length, text: "" };
    };
    const changes = [{ start: at.end, end: at.end, text: " type" }, ...marked.map(unmark)];
    // `import type a, { b }` is not allowed.
    const fix =
      all.length === 1 || all.every(isNamed) ? { title, changes, isSafe: !source.job.keepsImports } : undefined;
    return yield { at, message: `All these names are used only as types. Write "${keyword} type".`, fix };
  }
  for (const at of unmarked) {
    const [start] = at.range;
    const fix = isNamed(at) ? replacing(title, { start, end: start }, "type ") : undefined;
    yield { at, message: `This name is used only as a type. Write "type" before it.`, fix };
  }
}
