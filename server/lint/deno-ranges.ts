/** Moves oxlint's findings to the ranges that Deno reports, so that an ignore comment written for Deno covers them. */
import type { TSESTree } from "@typescript-eslint/types";
import type { LintFinding } from "./finding.ts";
import { ancestorsOf, functionAround, type Source, spanOf } from "./rules/source.ts";

type NodeMapper = (node: TSESTree.Node, source: Source) => TSESTree.Node | undefined;

const nearest = (types: RegExp) => (node: TSESTree.Node) =>
  [node, ...ancestorsOf(node)].find(({ type }) => types.test(type));

const ASSIGNMENT = nearest(/^(Assignment|Update|Call|Unary)Expression$|^For(In|Of)Statement$/);
const REGEX: NodeMapper = (node) => ("regex" in node ? node : nearest(/^(New|Call)Expression$/)(node));

/** The rules for which oxlint reports the first of two declarations or uses, and Deno reports the second. */
const AT_LAST_SPAN = /^(no-(class|const)-assign|no-dupe-else-if|no-duplicate-case|jsx-no-duplicate-props)$/;

/**
 * For each rule, maps the node that oxlint reports to the node that Deno reports, or to undefined if Deno reports
 * nothing.
 */
const DENO_NODES: Record<string, NodeMapper> = {
  // A constructor that returns an object of its own needs no `super`.
  "constructor-super": (node, source) => {
    const method = nearest(/^MethodDefinition$/)(node) as TSESTree.MethodDefinition | undefined;
    return source.all("ReturnStatement").some((each) => each.argument && functionAround(each) === method?.value)
      ? undefined
      : method;
  },
  eqeqeq: nearest(/^BinaryExpression$/),
  "for-direction": nearest(/^ForStatement$/),
  "jsx-void-dom-elements-no-children": nearest(/^JSXElement$/),
  "no-async-promise-executor": nearest(/^NewExpression$/),
  "no-case-declarations": nearest(/^SwitchCase$/),
  "no-class-assign": ASSIGNMENT,
  "no-cond-assign": nearest(/^AssignmentExpression$/),
  "no-const-assign": ASSIGNMENT,
  "no-constant-condition": (node) => (/^(Call|New)Expression$/.test(node.type) ? undefined : node),
  // If the pattern is a string, Deno reports only an escape that is still an escape in the regular expression. In the
  // string, such an escape has a doubled backslash: `"\\x00"`.
  "no-control-regex": (node, source) =>
    "regex" in node || /\\\\[xu]/.test(source.textOf(node)) ? REGEX(node, source) : undefined,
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
  "no-global-assign": (node) => (node.parent?.type.startsWith("TS") ? undefined : node),
  "no-import-assign": (node) => (/^(Call|Unary)Expression$/.test(node.parent!.type) ? node.parent : node),
  "no-inferrable-types": (node) =>
    nearest(/^TSParameterProperty$/)(node) ? undefined : nearest(/^(Identifier|PropertyDefinition)$/)(node),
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
  "no-throw-literal": (node) =>
    /^(Literal|Identifier)$/.test(node.type) ? nearest(/^ThrowStatement$/)(node) : undefined,
  "prefer-as-const": (node) => (node.parent?.parent?.parent?.type === "PropertyDefinition" ? undefined : node),
  // Deno treats any function on the right of an assignment as a component, and so allows hooks in it.
  "react-rules-of-hooks": (node) => (functionAround(node)?.parent.type === "AssignmentExpression" ? undefined : node),
  "prefer-const": (node) => node,
  "use-isnan": nearest(/^(BinaryExpression|SwitchCase|SwitchStatement)$/),
};

/** For each rule, tests whether oxlint's fix would change the code's behaviour or types, and so must be dropped. */
const UNSOUND_FIXES: Record<string, (node: TSESTree.Node, source: Source) => boolean> = {
  // At the start of a statement, the remaining expression could be parsed as continuing the line above.
  "no-extra-boolean-cast": (node) => nearest(/^ExpressionStatement$/)(node)?.range[0] === node.range[0],
  "no-regex-spaces": (node, source) => source.textOf(node).includes("\\"),
  // For a type annotation, the fix removes the annotation without adding `as const`.
  "prefer-as-const": (node) => !nearest(/^TS(AsExpression|TypeAssertion)$/)(node),
  "prefer-const": (_, source) => source.undeclared.some(({ identifier }) => identifier.name === "eval"),
};

/** Returns the finding with Deno's range, or an empty list if Deno would not report it. */
export function withDenoRange(source: Source, { lastSpan, ...finding }: LintFinding): LintFinding[] {
  const span = lastSpan && AT_LAST_SPAN.test(finding.rule) ? lastSpan : finding;
  const toDenoNode = DENO_NODES[finding.rule];
  if (!toDenoNode) return [{ ...finding, start: span.start, end: span.end }];
  const node = toDenoNode(source.nodeAt(span), source);
  if (!node) return [];
  return [{ ...finding, ...spanOf(node), fixes: UNSOUND_FIXES[finding.rule]?.(node, source) ? [] : finding.fixes }];
}
