import { flag, list, oneOf, type Schema, table, text } from "./schema-parts.ts";

const LIBRARIES = `deno.window deno.worker deno.ns deno.unstable dom dom.iterable dom.asynciterable webworker esnext
  node`.split(/\s+/);

const FLAGS = {
  allowJs: "Let the program hold JavaScript files.",
  allowUnreachableCode: "Do not report code that can never run.",
  allowUnusedLabels: "Do not report a label that nothing jumps to.",
  checkJs: "Report type errors in JavaScript files too.",
  emitDecoratorMetadata: "Give legacy decorators the types of what they decorate.",
  erasableSyntaxOnly: "Forbid TypeScript syntax that does something at run time, such as enums.",
  exactOptionalPropertyTypes: "An optional property may be missing, but not undefined.",
  experimentalDecorators: "Use TypeScript's legacy decorators in place of the standard ones.",
  isolatedDeclarations: "Require so many annotations on exports that their types need no inference.",
  noErrorTruncation: "Show long types whole in messages.",
  noFallthroughCasesInSwitch: "Report a case that runs on into the next.",
  noImplicitAny: "Report a declaration whose type falls back to any.",
  noImplicitOverride: "Require the word override on a member that overrides one.",
  noImplicitReturns: "Report a function that returns a value on some paths only.",
  noImplicitThis: "Report a this whose type falls back to any.",
  noPropertyAccessFromIndexSignature: "Require brackets for a key that only an index signature allows.",
  noUncheckedIndexedAccess: "What an index gives may be undefined.",
  noUnusedLocals: "Report a local name that is never read.",
  noUnusedParameters: "Report a parameter that is never read.",
  skipLibCheck: "Do not check declaration files.",
  strict: "Switch on all the strict checks. The default is true.",
  strictBindCallApply: "Check the arguments of bind, call and apply.",
  strictBuiltinIteratorReturn: "A built-in iterator ends with undefined, and not with any.",
  strictFunctionTypes: "Compare the parameters of function types strictly.",
  strictNullChecks: "null and undefined belong only to types that name them.",
  strictPropertyInitialization: "Require that the constructor sets each field.",
  useUnknownInCatchVariables: "What is caught is unknown, and not any.",
  verbatimModuleSyntax: "Keep each import that is not marked as a type.",
};

/** The compiler options that Deno reads. Any other option is reported by the project's own diagnostics. */
export const COMPILER_OPTIONS: Schema = {
  ...table("How TypeScript checks the project, and how JSX is compiled.", {}),
  properties: {
    ...Object.fromEntries(Object.entries(FLAGS).map(([name, description]) => [name, flag(description)])),
    jsx: oneOf("preserve react react-jsx react-jsxdev react-native precompile", "What JSX becomes."),
    jsxFactory: text(`With "jsx": "react", the function that an element calls.`),
    jsxFragmentFactory: text(`With "jsx": "react", what a fragment stands for.`),
    jsxImportSource: text("The package whose jsx-runtime is imported."),
    jsxImportSourceTypes: text("The package with that runtime's types."),
    jsxPrecompileSkipElements: list(`With "jsx": "precompile", the tags that stay calls.`),
    lib: list("The sets of globals that exist. The default is Deno's own.", LIBRARIES),
    types: list("Modules whose global declarations every file sees."),
    module: text("The module system that is checked for.", { examples: ["esnext", "nodenext", "preserve"] }),
    moduleResolution: text("How imports find their files.", { examples: ["nodenext", "bundler"] }),
    baseUrl: text("The folder that paths starts from."),
    paths: table("Other places to look for the types of a specifier.", list()),
    rootDirs: list("Folders that count as one for relative imports of types."),
  },
};
