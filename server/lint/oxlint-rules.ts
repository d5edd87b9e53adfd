/** The rules that oxlint runs, by Deno's names. Rules that behave differently in oxlint are implemented in `rules/`. */

interface Equivalent {
  /** The rule's name in oxlint, prefixed with its plugin. */
  name: string;
  options?: unknown[];
  /** "safe" if oxlint's fix preserves behaviour, and "offered" if it needs review. If undefined, no fix is shown. */
  fix?: "safe" | "offered";
}

const named = (plugin: string, text: string, more: Partial<Equivalent> = {}) =>
  text.split(/\s+/).map((rule): [string, Equivalent] => [rule, { name: `${plugin}/${rule}`, ...more }]);

export const OXLINT_RULES = new Map<string, Equivalent>([
  ...named(
    "eslint",
    `constructor-super for-direction guard-for-in no-async-promise-executor
    no-class-assign no-const-assign no-control-regex no-delete-var
    no-dupe-else-if no-dupe-keys no-duplicate-case no-empty-character-class no-eval no-ex-assign
    no-func-assign no-global-assign no-import-assign no-invalid-regexp no-obj-calls no-prototype-builtins
    no-self-assign no-self-compare no-setter-return no-sparse-arrays no-this-before-super no-throw-literal
    no-unreachable no-unsafe-finally require-yield no-cond-assign no-empty
    no-irregular-whitespace no-shadow-restricted-names`,
  ),
  ...named("eslint", "no-extra-boolean-cast no-regex-spaces no-unused-labels no-useless-rename", { fix: "safe" }),
  ...named("eslint", "prefer-const", { fix: "safe", options: [{ destructuring: "all" }] }),
  ...named(
    "eslint",
    `eqeqeq no-array-constructor no-case-declarations no-compare-neg-zero no-debugger no-unsafe-negation no-var
    use-isnan`,
    { fix: "offered" },
  ),
  ...named("eslint", "no-constant-condition", { options: [{ checkLoops: "none" }] }),
  ...named("eslint", "no-empty-pattern", { options: [{ allowObjectPatternsAsParameters: true }] }),
  ...named("eslint", "no-fallthrough", { options: [{ allowEmptyCase: true }] }),
  ...named("eslint", "no-inner-declarations", { options: ["both", { blockScopedFunctions: "disallow" }] }),
  ...named("eslint", "valid-typeof", { fix: "offered", options: [{ requireStringLiterals: true }] }),
  ["no-new-symbol", { name: "eslint/no-new-native-nonconstructor" }],
  ...named(
    "typescript",
    `no-explicit-any
    no-misused-new no-non-null-assertion no-this-alias`,
  ),
  ...named("typescript", "no-extra-non-null-assertion prefer-as-const prefer-namespace-keyword", { fix: "safe" }),
  ...named("typescript", "no-inferrable-types no-non-null-asserted-optional-chain", { fix: "offered" }),
  ...named("typescript", "no-namespace", { options: [{ allowDeclarations: true }] }),
  ...named("typescript", "triple-slash-reference", { options: [{ lib: "never", path: "never", types: "never" }] }),
  ...named("react", "jsx-no-duplicate-props"),
  ["jsx-void-dom-elements-no-children", { name: "react/void-dom-elements-no-children" }],
  ["react-no-danger", { name: "react/no-danger" }],
  ["react-no-danger-with-children", { name: "react/no-danger-with-children" }],
  ["react-rules-of-hooks", { name: "react/rules-of-hooks" }],
]);

/**
 * Returns the one oxlint configuration that serves every project. All rules run, and the findings of rules that a
 * project has not enabled are dropped afterwards.
 */
export function oxlintConfiguration(): object {
  const rules = [...OXLINT_RULES.values()].map(({ name, options = [] }) => [name, ["warn", ...options]]);
  return {
    plugins: ["typescript", "react"],
    categories: { correctness: "off" },
    env: { builtin: true, "shared-node-browser": true },
    globals: { Deno: "readonly", self: "readonly", window: "readonly" },
    options: { respectEslintDisableDirectives: false },
    rules: Object.fromEntries(rules),
  };
}
