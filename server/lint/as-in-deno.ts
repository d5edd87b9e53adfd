/** Moves oxlint's findings to where Deno has them, so that an ignore comment written for Deno covers them. */
import type { TSESTree } from "@typescript-eslint/types";
import type { LintFinding } from "./finding.ts";
import { ancestorsOf, functionAround, type Source, spanOf } from "./rules/source.ts";

type Place = (node: TSESTree.Node, source: Source) => TSESTree.Node | undefined;

const nearest = (types: RegExp) => (node: TSESTree.Node) =>
  [node, ...ancestorsOf(node)].find(({ type }) => types.test(type));

const ASSIGNMENT = nearest(/^(Assignment|Update|Call|Unary)Expression$|^For(In|Of)Statement$/);
const FUNCTION = nearest(/Function(Expression|Declaration)$/);
const REGEX: Place = (node) => ("regex" in node ? node : nearest(/^(New|Call)Expression$/)(node));

/** oxlint points at the first of two declarations or uses, and Deno at the second. */
const AT_LATER_PLACE = /^(no-(class|const)-assign|no-dupe-else-if|no-duplicate-case|jsx-no-duplicate-props)$/;

/** From the node that oxlint points at. Undefined where Deno has no finding. */
const PLACES: Record<string, Place> = {
  // A constructor that returns an object of its own needs no `super`.
  "constructor-super": (node, source) => {
    const method = nearest(/^MethodDefinition$/)(node) as TSESTree.MethodDefinition | undefined;
    return source.all("ReturnStatement").some((each) => each.argument && functionAround(each) === method?.value)
      ? undefined
      : method;
  },
  eqeqeq: nearest(/^BinaryExpression$/),
  "explicit-function-return-type": (node) => (FUNCTION(node)?.type === "ArrowFunctionExpression" ? undefined : node),
  "explicit-module-boundary-types": (node) => (node.type === "Identifier" ? node : (FUNCTION(node) ?? node)),
  "for-direction": nearest(/^ForStatement$/),
  "jsx-void-dom-elements-no-children": nearest(/^JSXElement$/),
  "no-async-promise-executor": nearest(/^NewExpression$/),
  "no-case-declarations": nearest(/^SwitchCase$/),
  "no-class-assign": ASSIGNMENT,
  "no-cond-assign": nearest(/^AssignmentExpression$/),
  "no-const-assign": ASSIGNMENT,
  "no-control-regex": REGEX,
  "no-dupe-keys": nearest(/^ObjectExpression$/),
  "no-duplicate-case": nearest(/^SwitchCase$/),
  "no-empty-character-class": REGEX,
  "no-ex-assign": ASSIGNMENT,
  "no-extra-boolean-cast": (node) => (node.parent?.type === "UnaryExpression" ? node.parent : node),
  "no-extra-non-null-assertion": nearest(/^TSNonNullExpression$/),
  "no-fallthrough": (node) => {
    const reached = nearest(/^SwitchCase$/)(node) as TSESTree.SwitchCase;
    return reached.parent.cases[reached.parent.cases.indexOf(reached) - 1];
  },
  "no-func-assign": ASSIGNMENT,
  "no-import-assign": (node) => (/^(Call|Unary)Expression$/.test(node.parent!.type) ? node.parent : node),
  "no-inferrable-types": nearest(/^(Identifier|PropertyDefinition)$/),
  "no-inner-declarations": (node) => {
    const declaration = nearest(/^(Variable|Function)Declaration$/)(node);
    const holder = declaration?.parent?.type.startsWith("Export") ? declaration.parent.parent : declaration?.parent;
    return holder?.type === "TSModuleBlock" ? undefined : declaration;
  },
  "no-invalid-regexp": REGEX,
  "no-regex-spaces": REGEX,
  "no-sparse-arrays": nearest(/^ArrayExpression$/),
  "no-this-alias": ({ parent }) => (parent?.type === "VariableDeclarator" ? parent.parent : undefined),
  "no-this-before-super": (node, source) =>
    source
      .all("ThisExpression")
      .find((each) => [...ancestorsOf(each)].includes(nearest(/^MethodDefinition$/)(node)!)) ?? node,
  "no-throw-literal": nearest(/^ThrowStatement$/),
  "prefer-as-const": (node) => (node.parent?.parent?.parent?.type === "PropertyDefinition" ? undefined : node),
  // Deno takes a function that is assigned to something for a component.
  "react-rules-of-hooks": (node) => (functionAround(node)?.parent.type === "AssignmentExpression" ? undefined : node),
  "use-isnan": nearest(/^(BinaryExpression|SwitchCase|SwitchStatement)$/),
};

export function asInDeno(source: Source, { later, ...finding }: LintFinding): LintFinding[] {
  const span = later && AT_LATER_PLACE.test(finding.rule) ? later : finding;
  const place = PLACES[finding.rule];
  if (!place) return [{ ...finding, start: span.start, end: span.end }];
  const node = place(source.nodeAt(span), source);
  if (!node) return [];
  return [{ ...finding, ...spanOf(node) }];
}
