import { flag, list, oneOf, type Schema, table, text } from "./schema-parts.ts";

const LIBRARIES = `deno.window deno.worker deno.ns deno.unstable dom dom.iterable dom.asynciterable webworker esnext
  node`.split(/\s+/);

const FLAGS = {
  allowJs: "Allow JavaScript files in the program.",
  allowUnreachableCode: "Do not report code that can never run.",
  allowUnusedLabels: "Do not report a label that nothing jumps to.",
  checkJs: "Report type errors in JavaScript files too.",
  emitDecoratorMetadata: "Give legacy decorators the types of what they decorate.",
  erasableSyntaxOnly: "Forbid TypeScript syntax that does something at run time, such as enums.",
  exactOptionalPropertyTypes: "An optional property may be missing, but not undefined.",
  experimentalDecorators: "Use TypeScript's legacy decorators in place of the standard ones.",
  isolatedDeclarations: "Require enough type annotations on exports that their types need no inference.",
  noErrorTruncation: "Do not truncate long types in messages.",
  noFallthroughCasesInSwitch: "Report a switch case that falls through to the next.",
  noImplicitAny: "Report a declaration whose type falls back to any.",
  noImplicitOverride: "Require the override keyword on a member that overrides an inherited member.",
  noImplicitReturns: "Report a function that returns a value on some paths only.",
  noImplicitThis: "Report a this whose type falls back to any.",
  noPropertyAccessFromIndexSignature: "Require brackets for a key that only an index signature allows.",
  noUncheckedIndexedAccess: "Add undefined to the type of a value that is read by index.",
  noUnusedLocals: "Report a local name that is never read.",
  noUnusedParameters: "Report a parameter that is never read.",
  skipLibCheck: "Do not check declaration files.",
  strict: "Switch on all the strict checks. The default is true.",
  strictBindCallApply: "Check the arguments of bind, call and apply.",
  strictBuiltinIteratorReturn: "Give built-in iterators the return type undefined instead of any.",
  strictFunctionTypes: "Compare the parameters of function types strictly.",
  strictNullChecks: "null and undefined are allowed only in types that include them explicitly.",
  strictPropertyInitialization: "Require that the constructor sets each field.",
  useUnknownInCatchVariables: "Give catch variables the type unknown instead of any.",
  verbatimModuleSyntax: "Keep each import that is not marked as a type.",
};

/**
 * The compiler options that Deno reads. The schema allows other options too, because the reader of `deno.json` already
 * reports them.
 */
export const COMPILER_OPTIONS: Schema = {
  ...table("How TypeScript checks the project, and how JSX is compiled.", {}),
  properties: {
    ...Object.fromEntries(Object.entries(FLAGS).map(([name, description]) => [name, flag(description)])),
    jsx: oneOf("preserve react react-jsx react-jsxdev react-native precompile", "How JSX is compiled."),
    jsxFactory: text(`With "jsx": "react", the function that is called to create an element.`),
    jsxFragmentFactory: text(`With "jsx": "react", the component that is used for fragments.`),
    jsxImportSource: text("The package whose jsx-runtime is imported."),
    jsxImportSourceTypes: text("The package that has the types of the JSX runtime."),
    jsxPrecompileSkipElements: list(`With "jsx": "precompile", the elements that are not precompiled.`),
    lib: list("The sets of globals that exist. The default is Deno's own.", LIBRARIES),
    types: list("Modules whose global declarations every file sees."),
    module: text("The module system that the code is checked against.", {
      examples: ["esnext", "nodenext", "preserve"],
    }),
    moduleResolution: text("How imports are resolved to files.", { examples: ["nodenext", "bundler"] }),
    baseUrl: text("The folder that the entries of paths are relative to."),
    paths: table("Other places to look for the types of a specifier.", list()),
    rootDirs: list("Folders that are treated as one for relative imports of types."),
  },
};
