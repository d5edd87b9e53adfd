/** The names of the lint rules. A test checks Deno's rules against the output of `deno lint --rules`. */

const names = (text: string) => text.trim().split(/\s+/);

const FRESH_JSX = names(`jsx-button-has-type jsx-no-children-prop jsx-no-comment-text-nodes jsx-no-unescaped-entities
  jsx-no-useless-fragment jsx-void-dom-elements-no-children`);
const JSX = [
  ...FRESH_JSX,
  ...names(`jsx-boolean-value jsx-curly-braces jsx-key jsx-no-duplicate-props jsx-props-no-spread-multi`),
];
const REACT = names(`react-no-danger react-no-danger-with-children react-rules-of-hooks`);

export const RULES_BY_TAG: Record<string, string[]> = {
  recommended: [
    ...JSX,
    ...names(`
      adjacent-overload-signatures ban-ts-comment ban-types ban-unknown-rule-code ban-untagged-ignore
      ban-unused-ignore constructor-super for-direction getter-return no-array-constructor
      no-async-promise-executor no-await-in-sync-fn no-case-declarations no-class-assign no-compare-neg-zero
      no-cond-assign no-const-assign no-constant-condition no-control-regex no-debugger no-delete-var
      no-deprecated-deno-api no-dupe-args no-dupe-class-members no-dupe-else-if no-dupe-keys no-duplicate-case
      no-empty no-empty-character-class no-empty-enum no-empty-interface no-empty-pattern no-ex-assign
      no-explicit-any no-extra-boolean-cast no-extra-non-null-assertion no-fallthrough no-func-assign
      no-global-assign no-import-assertions no-import-assign no-inner-declarations no-invalid-regexp
      no-invalid-triple-slash-reference no-irregular-whitespace no-misused-new no-namespace no-new-symbol
      no-obj-calls no-octal no-prototype-builtins no-redeclare no-regex-spaces no-self-assign no-setter-return
      no-shadow-restricted-names no-sloppy-imports no-this-alias no-this-before-super no-unreachable
      no-unsafe-finally no-unsafe-negation no-unused-labels no-unused-vars no-unversioned-import no-var no-window
      no-window-prefix no-with prefer-as-const prefer-const prefer-namespace-keyword require-await require-yield
      use-isnan valid-typeof`),
  ],
  jsx: JSX,
  react: [...JSX, ...REACT],
  fresh: [...FRESH_JSX, ...REACT, "fresh-handler-export", "fresh-server-event-handlers"],
  jsr: ["no-slow-types", "verbatim-module-syntax"],
  workspace: ["no-import-prefix"],
};

const UNTAGGED = names(`
  ban-untagged-todo camelcase default-param-last eqeqeq explicit-function-return-type
  explicit-module-boundary-types guard-for-in no-await-in-loop no-boolean-literal-for-arguments no-console
  no-eval no-external-import no-implicit-declare-namespace-export no-inferrable-types no-node-globals
  no-non-null-asserted-optional-chain no-non-null-assertion no-process-global no-self-compare no-sparse-arrays
  no-sync-fn-in-async-fn no-throw-literal no-top-level-await no-undef no-useless-rename prefer-ascii
  prefer-primordials single-var-declarator triple-slash-reference`);

export const DENO_RULES = new Set([...Object.values(RULES_BY_TAG).flat(), ...UNTAGGED]);

/** The type-aware rules that are enabled by default. Deno has no rules that need types. */
export const TYPE_AWARE_RULES = names(`await-thenable no-floating-promises no-misused-promises`);

/** The type-aware rules that run only if `lint.rules.include` lists them. */
export const FURTHER_TYPE_AWARE_RULES = names(`no-array-delete no-base-to-string no-deprecated no-for-in-array
  no-misused-spread no-unnecessary-condition no-unnecessary-type-assertion only-throw-error require-array-sort-compare
  restrict-plus-operands restrict-template-expressions switch-exhaustiveness-check unbound-method`);

export function isTypeAware(rule: string): boolean {
  return TYPE_AWARE_RULES.includes(rule) || FURTHER_TYPE_AWARE_RULES.includes(rule);
}
