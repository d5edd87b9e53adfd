import type { TSESTree } from "@typescript-eslint/types";
import { ancestorsOf, type Rules, type Source } from "./source.ts";

type Maybe = TSESTree.Node | null | undefined;

export const NAME_RULES: Rules = {
  *camelcase(source) {
    for (const node of new Set(chosenNames(source))) {
      if (node?.type !== "Identifier" || [...ancestorsOf(node)].some((each) => "declare" in each && each.declare))
        continue;
      const inner = node.name.replace(/^_+|_+$/g, "");
      const [start] = node.range;
      if (inner.includes("_") && inner !== inner.toUpperCase())
        yield { at: { start, end: start + node.name.length }, message: `"${node.name}" is not in camel case.` };
    }
  },
};

/**
 * Yields the names that the file's author chose, in the positions that Deno checks. Names that come from elsewhere,
 * such as imports that are not renamed, are left out.
 */
function* chosenNames(source: Source): Iterable<Maybe> {
  const named = source.all(
    "FunctionDeclaration",
    "TSDeclareFunction",
    "ClassDeclaration",
    "TSTypeAliasDeclaration",
    "TSInterfaceDeclaration",
    "TSModuleDeclaration",
    "TSEnumDeclaration",
    "TSEnumMember",
  );
  for (const { id, parent } of named) if (parent.type !== "ExportDefaultDeclaration") yield id;
  for (const { id, init } of source.all("VariableDeclarator")) {
    yield* boundBy(id, false);
    if (init?.type === "ObjectExpression") yield* keysOf(init.properties);
    if (init?.type === "FunctionExpression" || init?.type === "ClassExpression") yield init.id;
  }
  for (const { params } of source.all(
    "FunctionDeclaration",
    "FunctionExpression",
    "TSDeclareFunction",
    "TSEmptyBodyFunctionExpression",
  ))
    for (const parameter of params) yield* boundBy(parameter, true);
  for (const node of source.all("ImportSpecifier", "ImportDefaultSpecifier", "ImportNamespaceSpecifier"))
    if (node.type !== "ImportSpecifier" || node.imported.range[0] !== node.local.range[0]) yield node.local;
  for (const { exported } of source.all("ExportAllDeclaration")) yield exported;
  for (const { body } of source.all("TSInterfaceDeclaration")) yield* keysOf(body.body);
  for (const { typeAnnotation } of source.all("TSTypeAliasDeclaration"))
    if (typeAnnotation.type === "TSTypeLiteral") yield* keysOf(typeAnnotation.members);
}

function boundBy(pattern: Maybe, withShorthands: boolean): Maybe[] {
  const within = (parts: Maybe[]) => parts.flatMap((part) => boundBy(part, withShorthands));
  switch (pattern?.type) {
    case "ArrayPattern":
      return within(pattern.elements);
    case "ObjectPattern":
      return within(pattern.properties);
    case "Property":
      return pattern.shorthand && !withShorthands ? [] : within([pattern.value]);
    case "AssignmentPattern":
      return within([pattern.left]);
    case "RestElement":
      return within([pattern.argument]);
    default:
      return [pattern];
  }
}

function keysOf(members: TSESTree.Node[]): Maybe[] {
  return members.flatMap((member) => {
    if (!("key" in member) || ("computed" in member && member.computed)) return [];
    const type = member.type === "TSPropertySignature" ? member.typeAnnotation?.typeAnnotation : undefined;
    return [member.key, ...(type?.type === "TSTypeLiteral" ? keysOf(type.members) : [])];
  });
}
