import { replacing, type Rules } from "./source.ts";

const WRAPPERS = ["String", "Boolean", "Number", "Symbol", "BigInt"];
const TOO_WIDE = new Map([
  ["Function", "The type Function accepts any function or class, and its calls are not checked. Write the signature."],
  ["Object", "The type Object accepts almost any value. Write object, or unknown."],
]);

export const TYPE_RULES: Rules = {
  *"ban-types"(source) {
    for (const at of source.all("TSTypeReference")) {
      const name = [...WRAPPERS, ...TOO_WIDE.keys()].find((each) => source.isGlobal(at.typeName, each));
      if (!name) continue;
      const primitive = name.toLowerCase();
      yield TOO_WIDE.has(name)
        ? { at, message: TOO_WIDE.get(name)! }
        : {
            at,
            message: `${name} is the type of a wrapper object. Write ${primitive}.`,
            fix: replacing(`Write ${primitive}`, at, primitive, false),
          };
    }
    for (const at of source.all("TSTypeLiteral"))
      if (!at.members.length)
        yield {
          at,
          message:
            "{} accepts any value except null and undefined. For an empty object, write Record<PropertyKey, never>.",
        };
  },
  *"no-empty-enum"(source) {
    for (const at of source.all("TSEnumDeclaration"))
      if (!at.body.members.length) yield { at, message: "This enum is empty. Give it members, or remove it." };
  },
  *"no-empty-interface"(source) {
    for (const at of source.all("TSInterfaceDeclaration"))
      if (!at.extends.length && !at.body.body.length)
        yield { at, message: "An empty interface accepts almost any value. Give it members, or remove it." };
  },
  *"no-implicit-declare-namespace-export"(source) {
    for (const at of source.all("TSModuleDeclaration")) {
      const items = at.declare ? (at.body?.body ?? []) : [];
      const hasList = items.some((item) => item.type === "ExportNamedDeclaration" && !item.declaration);
      if (!hasList && items.some(({ type }) => !/Export|Import/.test(type)))
        yield {
          at,
          message: `Everything in here is exported, even without "export". Add "export {};" to prevent that.`,
        };
    }
  },
};
