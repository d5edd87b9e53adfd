import type { TSESTree } from "@typescript-eslint/types";
import { isJavaScript } from "../../../shared/base/media-type.ts";
import type { Report, Rules, Source } from "./source.ts";

const FUNCTIONS = [
  "FunctionDeclaration",
  "FunctionExpression",
  "TSDeclareFunction",
  "TSEmptyBodyFunctionExpression",
] as const;
const kindOf = ({ parent }: TSESTree.Node) => (parent && "kind" in parent ? parent.kind : undefined);

export const SIGNATURE_RULES: Rules = {
  *"explicit-function-return-type"(source) {
    for (const node of isJavaScript(source.job.mediaType) ? [] : source.all(...FUNCTIONS))
      if (kindOf(node) !== "get" || node.parent.type !== "Property") yield* withoutReturnType(node);
  },
  *"explicit-module-boundary-types"(source) {
    for (const node of isJavaScript(source.job.mediaType) ? [] : exportedFunctions(source)) {
      yield* withoutReturnType(node);
      for (const at of node.params) {
        if (at.type === "AssignmentPattern" || at.type === "TSParameterProperty") continue;
        if ((at.typeAnnotation?.typeAnnotation.type ?? "TSAnyKeyword") === "TSAnyKeyword")
          yield { at, message: "Give each parameter of an exported function a type other than any." };
      }
    }
  },
  *"default-param-last"(source) {
    for (const { params } of source.all(...FUNCTIONS, "ArrowFunctionExpression")) {
      const all = params.map((each) => (each.type === "TSParameterProperty" ? each.parameter : each));
      const lastPlain = all.findLastIndex(({ type }) => type !== "AssignmentPattern" && type !== "RestElement");
      for (const at of all.slice(0, Math.max(0, lastPlain)))
        if (at.type === "AssignmentPattern") yield { at, message: "Put parameters with a default after all others." };
    }
  },
};

function* withoutReturnType(node: TSESTree.FunctionLike): Iterable<Report> {
  if (node.returnType || kindOf(node) === "set" || kindOf(node) === "constructor") return;
  const { parent } = node;
  const isMethod = parent.type.endsWith("MethodDefinition") || (parent.type === "Property" && parent.method);
  yield { at: isMethod ? parent : node, message: "Write this function's return type." };
}

function exportedFunctions(source: Source): TSESTree.FunctionLike[] {
  const within = (node: TSESTree.Node | null): TSESTree.FunctionLike[] => {
    if (node?.type === "VariableDeclaration") return node.declarations.flatMap(({ init }) => within(init));
    if (node?.type === "ClassDeclaration" || node?.type === "ClassExpression")
      return node.body.body.flatMap((member) =>
        "kind" in member && member.kind !== "constructor" && member.key.type !== "PrivateIdentifier"
          ? member.value
          : [],
      );
    return node && "generator" in node ? [node] : [];
  };
  return source
    .all("ExportNamedDeclaration", "ExportDefaultDeclaration")
    .flatMap(({ declaration }) => within(declaration));
}
