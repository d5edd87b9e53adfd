import { asStrings, isObject, type JsonObject } from "../base/json.ts";

const FLAGS = `allowUnreachableCode allowUnusedLabels checkJs emitDecoratorMetadata erasableSyntaxOnly
  exactOptionalPropertyTypes experimentalDecorators isolatedDeclarations noErrorTruncation noFallthroughCasesInSwitch
  noImplicitAny noImplicitOverride noImplicitReturns noImplicitThis noPropertyAccessFromIndexSignature
  noUncheckedIndexedAccess noUnusedLocals noUnusedParameters skipLibCheck strict strictBindCallApply
  strictBuiltinIteratorReturn strictFunctionTypes strictNullChecks strictPropertyInitialization
  useDefineForClassFields useUnknownInCatchVariables verbatimModuleSyntax`.split(/\s+/);
const JSX_MODES = ["preserve", "react", "react-jsx", "react-jsxdev", "react-native", "precompile"];
const LIB = /^(es[567]|es20\d\d|esnext|dom|webworker|scripthost|decorators|deno|node)(\.[\w.]+)?$/i;

interface Rule {
  expected: string;
  accepts(value: unknown): boolean;
}

const text: Rule = { expected: "a string", accepts: (value) => typeof value === "string" };
const list: Rule = {
  expected: "a list of strings",
  accepts: (value) => Array.isArray(value) && asStrings(value).length === value.length,
};

/**
 * The compiler options that a project may set, with their valid values. Deno also accepts the two in `MODULE_KINDS`. It
 * ignores all other options, because Deno itself decides how modules run.
 */
const RULES = new Map<string, Rule>([
  ...FLAGS.map((name): [string, Rule] => [
    name,
    { expected: "true or false", accepts: (value) => typeof value === "boolean" },
  ]),
  ...["jsxFactory", "jsxFragmentFactory", "jsxImportSource", "jsxImportSourceTypes", "baseUrl"].map(
    (name): [string, Rule] => [name, text],
  ),
  ["jsx", { expected: `one of ${JSX_MODES.join(", ")}`, accepts: (value) => JSX_MODES.includes(value as string) }],
  [
    "lib",
    {
      expected: `a list of libraries such as "esnext", "dom" or "deno.ns"`,
      accepts: (value) => list.accepts(value) && asStrings(value).every((name) => LIB.test(name)),
    },
  ],
  ["types", list],
  ["rootDirs", list],
  ["jsxPrecompileSkipElements", list],
  ["paths", { expected: "an object", accepts: isObject }],
]);

/** The values that Deno accepts for these two options. It ignores any other value. */
const MODULE_KINDS: Record<string, RegExp> = {
  module: /^(nodenext|esnext|preserve)$/i,
  moduleResolution: /^(nodenext|bundler)$/i,
};

/**
 * Options that `checkerOptions` drops. `lib` reaches TypeScript separately, and the others are implemented by the
 * resolver or do not affect checking.
 */
const NOT_FOR_TYPESCRIPT = [
  "lib",
  "types",
  "paths",
  "baseUrl",
  "rootDirs",
  "jsxImportSourceTypes",
  "jsxPrecompileSkipElements",
];

export const DENO_DEFAULTS: JsonObject = {
  strict: true,
  noImplicitOverride: true,
  jsx: "react",
  useDefineForClassFields: true,
};

export const BROWSER_DEFAULTS: JsonObject = { ...DENO_DEFAULTS, noImplicitOverride: false };

/**
 * Returns only the valid options. `report` is called for each other option, with `isWrong` true if its value is invalid
 * and false if the option is merely ignored. Set `reader` for options that Deno itself reads: those in `MODULE_KINDS`
 * are then accepted too, and `useDefineForClassFields` is ignored.
 */
export function validOptions(
  options: JsonObject,
  report: (name: string, message: string, isWrong: boolean) => void,
  reader?: "deno",
): JsonObject {
  const entries = Object.entries(options).filter(([name, value]) => {
    if (reader === "deno" && Object.hasOwn(MODULE_KINDS, name)) {
      if (MODULE_KINDS[name]!.test(String(value))) return true;
      report(name, `The compiler option "${name}" is ignored with this value, as it is by Deno.`, false);
      return false;
    }
    const rule = reader === "deno" && name === "useDefineForClassFields" ? undefined : RULES.get(name);
    if (!rule) report(name, `The compiler option "${name}" is ignored, as it is by Deno.`, false);
    else if (!rule.accepts(value)) report(name, `The compiler option "${name}" must be ${rule.expected}.`, true);
    return rule?.accepts(value);
  });
  return Object.fromEntries(entries);
}

/** Returns the `compilerOptions` that TypeScript checks a project with, except `lib`. */
export function checkerOptions(options: JsonObject): JsonObject {
  const chosen = Object.entries(options).filter(([name]) => !NOT_FOR_TYPESCRIPT.includes(name));
  return {
    moduleDetection: "force",
    isolatedModules: true,
    ...Object.fromEntries(chosen),
    ...(options.jsx === "precompile" && { jsx: "react-jsx" }),
    ...(options.isolatedDeclarations === true && { declaration: true }),
    target: "esnext",
    module: "preserve",
    moduleResolution: "bundler",
    allowJs: true,
    allowImportingTsExtensions: true,
    resolveJsonModule: true,
    noEmit: true,
    types: [],
  };
}
