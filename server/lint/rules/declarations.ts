/**
 * Rules about declarations. oxlint has them too, but either skips TypeScript files, leaving the check to the compiler,
 * or reports the findings as syntax errors.
 */
import type { TSESTree } from "@typescript-eslint/types";
import { functionAround, isFunction, nameOf, type Rules, type Source } from "./source.ts";

export const DECLARATION_RULES: Rules = {
  *"adjacent-overload-signatures"(source) {
    for (const holder of source.all("Program", "TSModuleBlock", "ClassBody", "TSInterfaceBody", "TSTypeLiteral")) {
      const members: TSESTree.Node[] = "members" in holder ? holder.members : holder.body;
      const seen = new Set<string>();
      let last: string | undefined;
      for (const at of members) {
        const name = overloadedName(source, at);
        if (name && name !== last && seen.has(name))
          yield { at, message: "Keep the overloads of a function together." };
        if (name) seen.add(name);
        last = name;
      }
    }
  },
  *"no-dupe-class-members"(source) {
    for (const { body } of source.all("ClassBody")) {
      const methods = body.filter((each): each is TSESTree.MethodDefinition => each.type === "MethodDefinition");
      const named = methods.filter(({ value, kind }) => value.body && kind !== "constructor");
      const groups = new Map<string, TSESTree.MethodDefinition[]>();
      for (const each of named) {
        const key = `${each.static} ${keyOf(source, each)}`;
        if (keyOf(source, each) !== undefined) groups.set(key, [...(groups.get(key) ?? []), each]);
      }
      for (const group of groups.values())
        for (const at of group)
          if (
            group.some((other) => other !== at && (other.kind === at.kind || [other.kind, at.kind].includes("method")))
          )
            yield { at, message: "The class has another member of this name, and only the last one takes effect." };
    }
  },
  *"no-redeclare"(source) {
    for (const { defs, name } of source.scopes.scopes.flatMap(({ variables }) => variables)) {
      const values = defs.filter(
        ({ type, node }) => type === "Variable" || (["FunctionName", "Parameter"].includes(type) && isFunction(node)),
      );
      for (const { name: at } of values.slice(1)) yield { at, message: `"${name}" is already declared.` };
    }
  },
  *"no-with"(source) {
    for (const at of source.all("WithStatement")) yield { at, message: "A module cannot have a with statement." };
  },
  *"getter-return"(source) {
    const getters = source.functions.filter((each) => !each.generator && isGetter(each));
    const message = "A getter must return a value on every path.";
    for (const { parent, body } of getters)
      if (body.type === "BlockStatement" && canCompleteNormally(body)) yield { at: parent, message };
    for (const at of source.all("ReturnStatement"))
      if (!at.argument && getters.includes(functionAround(at)!)) yield { at, message };
  },
};

function keyOf(source: Source, { key, computed }: { key: TSESTree.Node; computed: boolean }): string | undefined {
  if (key.type === "PrivateIdentifier") return source.textOf(key);
  return key.type === "Literal" ? String(key.value) : nameOf(key, computed);
}

function overloadedName(source: Source, member: TSESTree.Node): string | undefined {
  const node = member.type === "ExportNamedDeclaration" ? member.declaration : member;
  switch (node?.type) {
    case "FunctionDeclaration":
    case "TSDeclareFunction":
      return node.id?.name;
    case "MethodDefinition":
    case "TSMethodSignature": {
      const key = node.kind === "get" || node.kind === "set" ? undefined : keyOf(source, node);
      return key && `${node.static === true} ${key}`;
    }
    case "TSCallSignatureDeclaration":
    case "TSConstructSignatureDeclaration":
      return node.type;
    default:
      return undefined;
  }
}

/** Whether a function is a getter, including the `get` of a descriptor passed to `defineProperty` and the like. */
function isGetter({ parent }: TSESTree.Node): boolean {
  if (parent && "kind" in parent && parent.kind === "get") return true;
  if (parent?.type !== "Property" || nameOf(parent.key, parent.computed) !== "get") return false;
  const outer = parent.parent.parent;
  const call = outer.type === "Property" ? outer.parent.parent : outer;
  if (call.type !== "CallExpression" || call.callee.type !== "MemberExpression") return false;
  const name = `${nameOf(call.callee.object)}.${nameOf(call.callee.property)}`;
  return (outer === call ? /^(Object|Reflect)\.defineProperty$/ : /^Object\.(defineProperties|create)$/).test(name);
}

/**
 * Whether execution can certainly reach the end of a statement. Returns false when unsure, so that nothing is reported.
 */
function canCompleteNormally(node: TSESTree.Node | null): boolean {
  switch (node?.type) {
    case "BlockStatement":
      return node.body.every(canCompleteNormally);
    case "IfStatement":
      return canCompleteNormally(node.consequent) || canCompleteNormally(node.alternate);
    case "TryStatement":
      return (
        (canCompleteNormally(node.block) || (node.handler !== null && canCompleteNormally(node.handler.body))) &&
        canCompleteNormally(node.finalizer)
      );
    case "SwitchStatement":
      return node.cases.every(({ test }) => test) || node.cases.at(-1)!.consequent.every(canCompleteNormally);
    case "ForStatement":
    case "WhileStatement":
      return node.test !== null && node.test.type !== "Literal";
    case "DoWhileStatement":
    case "LabeledStatement":
    case "ReturnStatement":
    case "ThrowStatement":
      return false;
    default:
      return true;
  }
}
