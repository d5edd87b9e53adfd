/** The types of the public API. They are shipped exactly as written here, so this file must not import anything. */

/** Maps module names, such as `/main.ts` or a URL, to their source text. */
export type Sources = Record<string, string>;

/** The subset of TypeScript's compiler options that urlsense supports. Any other option is an error. */
export interface CompilerOptions {
  allowUnreachableCode?: boolean;
  allowUnusedLabels?: boolean;
  checkJs?: boolean;
  emitDecoratorMetadata?: boolean;
  erasableSyntaxOnly?: boolean;
  exactOptionalPropertyTypes?: boolean;
  experimentalDecorators?: boolean;
  inlineSourceMap?: boolean;
  /** On by default. */
  inlineSources?: boolean;
  isolatedDeclarations?: boolean;
  jsx?: "preserve" | "react" | "react-jsx" | "react-jsxdev" | "react-native" | "precompile";
  jsxFactory?: string;
  jsxFragmentFactory?: string;
  jsxImportSource?: string;
  jsxImportSourceTypes?: string;
  /** Accepts TypeScript's libraries, Deno's libraries such as `deno.ns`, and `node`. */
  lib?: string[];
  /** `esnext` by default, or `commonjs`. A bundle is always an ES module. */
  module?: string;
  noErrorTruncation?: boolean;
  noFallthroughCasesInSwitch?: boolean;
  noImplicitAny?: boolean;
  noImplicitOverride?: boolean;
  noImplicitReturns?: boolean;
  noImplicitThis?: boolean;
  noPropertyAccessFromIndexSignature?: boolean;
  noUncheckedIndexedAccess?: boolean;
  noUnusedLocals?: boolean;
  noUnusedParameters?: boolean;
  removeComments?: boolean;
  skipLibCheck?: boolean;
  /** On by default, except for a bundle. If it is set for a bundle, the source map is inline. */
  sourceMap?: boolean;
  strict?: boolean;
  strictBindCallApply?: boolean;
  strictBuiltinIteratorReturn?: boolean;
  strictFunctionTypes?: boolean;
  strictNullChecks?: boolean;
  strictPropertyInitialization?: boolean;
  /** From `es5` to `esnext`. The default, `es2023`, runs on Node 20. */
  target?: string;
  /** Specifiers of modules that declare globals. */
  types?: string[];
  useDefineForClassFields?: boolean;
  useUnknownInCatchVariables?: boolean;
  verbatimModuleSyntax?: boolean;
}

/**
 * Controls how modules are resolved. Each field but `cachedOnly` means the same as the editor setting of the same name.
 */
export interface ResolutionSettings {
  allowHosts?: string[];
  importMap?: string;
  config?: string;
  cacheDir?: string;
  engine?: "auto" | "native" | "classic";
  /** Use only cached modules, and download nothing. */
  cachedOnly?: boolean;
}

export interface Diagnostic {
  /** TypeScript's error code. A problem that urlsense itself finds has 2307 ("cannot find module") and a `reason`. */
  code: number;
  /** urlsense's own code, such as `not-found`. */
  reason?: string;
  message: string;
  severity: "error" | "warning";
  /** A name in `sources`, a path or a URL. */
  file: string;
  /** The line, counted from 1. `column` is counted from 1 too. */
  line: number;
  column: number;
}

/** The module that a compiler is asked to compile. */
export interface CompilerInput {
  /** The URL of the module to compile. */
  specifier: string;
  /** The URL of the module that first imported the module to compile. */
  referrer: string;
  source: string;
  /** A MIME type, such as `text/coffeescript`. */
  mediaType: string;
}

export interface CompilerHost {
  /**
   * Loads another resource by a specifier relative to the module. Rejects if the resource is missing or not allowed.
   */
  load(specifier: string): Promise<Omit<CompilerInput, "referrer">>;
}

export interface CompilerOutput {
  code: string;
  /** `TypeScript` or `application/typescript` if the code is TypeScript. */
  mediaType?: string;
  /** A source map, as JSON text or as an object. */
  map?: string | object;
  /** Problems in the source. `line` and `column` are counted from 1. */
  diagnostics?: { message: string; line?: number; column?: number; severity?: "error" | "warning" }[];
}

/** The default export of a compiler's module. */
export type Compiler = (input: CompilerInput, host: CompilerHost) => CompilerOutput | Promise<CompilerOutput>;

export interface CompilerRegistration {
  /** The path or URL of the compiler's module. */
  module: string | URL;
  extensions?: string[];
  mediaTypes?: string[];
}

export interface RegisteredCompiler {
  /** Removes the compiler and ends its process. */
  terminate(): Promise<void>;
}
