import type { Definition, Reference, Variable } from "@typescript-eslint/scope-manager";
import type { TSESTree } from "@typescript-eslint/types";
import type { Fix } from "../finding.ts";
import { ancestorsOf, isFunction, replacing, type Rules } from "./source.ts";

export const UNUSED_RULES: Rules = {
  *"no-unused-vars"(source) {
    for (const scope of source.scopes.scopes) {
      for (const variable of scope.variables) {
        if (variable.name.startsWith("_") || variable.name === "this" || source.isUsedByJsx(variable.name)) continue;
        for (const definition of variable.defs) {
          // The scope analysis declares a class's name a second time, in the scope of the class's own body.
          const isInnerName = definition.type === "ClassName" && scope.type === "class";
          if (isInnerName || !mustBeUsed(definition) || usesOf(variable).some((use) => countsAsUse(use, definition)))
            continue;
          const [start] = definition.name.range;
          yield {
            at: { start, end: start + variable.name.length },
            message: `"${variable.name}" is never used. If that is intended, start its name with an underscore.`,
            fix: underscoreFix(variable, definition),
          };
        }
      }
    }
  },
};

function mustBeUsed({ type, node, name }: Definition): boolean {
  if ([node, ...ancestorsOf(node)].some((each) => "declare" in each && each.declare)) return false;
  const isExported = (declaration: TSESTree.Node) => declaration.parent!.type.startsWith("Export");
  switch (type) {
    case "Variable":
      return !isExported(node.parent);
    case "FunctionName":
      return node.type !== "FunctionExpression" && !isExported(node);
    case "ClassName":
    case "TSEnumName":
      return !isExported(node);
    case "Parameter": {
      const isSetter = "kind" in node.parent && node.parent.kind === "set";
      const isProperty = [name.parent, name.parent.parent].some((each) => each?.type === "TSParameterProperty");
      return isFunction(node) && !isSetter && !isProperty;
    }
    default:
      return type === "CatchClause" || type === "ImportBinding";
  }
}

function usesOf({ references, scope, name, defs }: Variable): Reference[] {
  const inner = scope.childScopes.filter(({ type, block }) => type === "class" && block === defs[0]!.node);
  return [...references, ...inner.flatMap(({ set }) => set.get(name)?.references ?? [])];
}

/**
 * Whether a reference counts as a use. An assignment to the name does not. Nor does a mention inside the name's own
 * definition, unless the value escapes there, for example as a call's argument.
 */
function countsAsUse(use: Reference, { type, node }: Definition): boolean {
  const { identifier } = use;
  const outer = [...ancestorsOf(identifier)];
  const holder = outer.find((each) => each.type !== "TSQualifiedName")!.type;
  if (holder === "TSTypeReference") return type === "ImportBinding" || type === "TSEnumName";
  if (holder === "TSTypeQuery") return true;
  if (use.isWriteOnly() || holder === "TSTypePredicate") return false;
  if (type === "Parameter" || type === "CatchClause" || !outer.includes(node)) return true;
  return outer.slice(0, outer.indexOf(node)).some((each) => {
    const isDefault = each.type === "AssignmentPattern" && each.parent.type === "Property" && each.parent.shorthand;
    const escaping = each.type === "CallExpression" ? each.arguments : isDefault ? [each.right] : [];
    const isAssignedInstance = each.type === "NewExpression" && each.parent.type === "AssignmentExpression";
    return isAssignedInstance || escaping.some((part) => part === identifier || outer.includes(part));
  });
}

/** Returns the fix that prefixes a name with an underscore, if the name occurs only once and the new name is free. */
function underscoreFix({ name, references, defs, scope }: Variable, { name: node }: Definition): Fix | undefined {
  const isTaken = scope.set.has(`_${name}`) || scope.through.some(({ identifier }) => identifier.name === `_${name}`);
  if (isTaken || defs.length > 1 || references.some(({ identifier }) => identifier !== node)) return undefined;
  const holder = node.parent.type === "AssignmentPattern" ? node.parent.parent : node.parent;
  const [start] = node.range;
  const before =
    holder.type === "Property" && holder.shorthand
      ? `${name}: `
      : holder.type === "ImportSpecifier" && holder.imported.range[0] === start
        ? `${name} as `
        : "";
  return replacing(`Rename to "_${name}"`, { start, end: start }, `${before}_`, false);
}
