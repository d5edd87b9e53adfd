import remapping from "@jridgewell/remapping";
import type { JsonObject } from "../../shared/base/json.ts";
import { isDeclaration, isJavaScript, isTypeScript, type MediaType } from "../../shared/base/media-type.ts";
import type { Module } from "../../shared/modules/module.ts";
import type { OutputCache } from "./output-cache.ts";
import { transpile, type Transpiled } from "./transpile.ts";

export interface Runnable extends Transpiled {
  extension: string;
}

export interface Compiling {
  /** The transpiler's options. */
  options: JsonObject;
  cache: OutputCache;
  /** Returns the `type` of the nearest `package.json` above a file. */
  packageTypeOf(file: string): unknown;
}

interface BuiltInCompiler {
  claims(type: MediaType): boolean;
  compile(module: Module, compiling: Compiling): Runnable;
}

const VALUES: Record<string, (module: Module) => string> = {
  text: ({ text }) => JSON.stringify(text),
  bytes: ({ bytes, text }) => bytesExpression(bytes ?? Buffer.from(text)),
  css: ({ text }) => `await new CSSStyleSheet().replace(${JSON.stringify(text)})`,
};

/**
 * The compilers that turn each media type into runnable code. A user's compiler runs first, and its output is then
 * passed to one of these.
 */
const BUILT_IN: BuiltInCompiler[] = [
  { claims: isDeclaration, compile: (_, compiling) => generated("export {};\n", compiling) },
  { claims: (type) => isTypeScript(type) || isJavaScript(type), compile: compileScript },
  { claims: (type) => type === "Json", compile: compileJson },
  { claims: (type) => type === "Wasm", compile: ({ bytes }, compiling) => generated(wasmModule(bytes!), compiling) },
];

/** Whether an import attribute's `type` imports a file as a value (text, bytes or CSS) instead of as code. */
export function isValueAttribute(attribute: string | undefined): attribute is string {
  return attribute !== undefined && Object.hasOwn(VALUES, attribute);
}

/** Compiles a module to runnable code. Returns undefined if no built-in compiler handles its media type. */
export function runnableOf(module: Module, attribute: string | undefined, compiling: Compiling): Runnable | undefined {
  if (isValueAttribute(attribute)) return generated(`export default ${VALUES[attribute]!(module)};\n`, compiling);
  return BUILT_IN.find(({ claims }) => claims(module.mediaType))?.compile(module, compiling);
}

function wantsCommonJs({ options }: Compiling): boolean {
  return /^commonjs$/i.test(String(options.module));
}

/** Converts an ES module that urlsense has generated to the requested module format. */
function generated(code: string, compiling: Compiling): Runnable {
  if (!wantsCommonJs(compiling)) return { code, extension: ".js" };
  return {
    ...transpile(code, "JavaScript", { target: "es2023", module: "commonjs" }, compiling.cache),
    extension: ".js",
  };
}

/**
 * Throws if the text is not valid JSON. The type check would not report that, because TypeScript parses JSON leniently.
 */
function compileJson({ text }: Module): Runnable {
  JSON.parse(text);
  return { code: text, extension: ".json" };
}

function compileScript(module: Module, compiling: Compiling): Runnable {
  const { text, mediaType, origin, compiledFrom } = module;
  const { options, cache } = compiling;
  const asPublished = (extension: string) => ({ code: text.replace(/^\/\/# sourceMappingURL=.*$/m, ""), extension });
  if (isCommonJs(module, compiling)) return asPublished(".cjs");
  const toCommonJs = wantsCommonJs(compiling);
  if (origin === "package" && (mediaType === "JavaScript" || mediaType === "Mjs") && !toCommonJs)
    return asPublished(".mjs");
  const isEsOnly = mediaType === "Mts" || mediaType === "Mjs";
  // TypeScript always emits `.mts` and `.mjs` files as ES modules, which CommonJS output could not require. So
  // transpile them as `.ts` and `.js`.
  const language = toCommonJs && isEsOnly ? (mediaType === "Mts" ? "TypeScript" : "JavaScript") : mediaType;
  const { code, map } = transpile(text, language, options, cache);
  const original = compiledFrom?.map && {
    ...(JSON.parse(compiledFrom.map) as object),
    sourcesContent: options.inlineSources ? [compiledFrom.source.text] : undefined,
  };
  const keepsJsx = (mediaType === "TSX" || mediaType === "JSX") && options.jsx === "preserve";
  return {
    code,
    map: map && original ? remapping([map, JSON.stringify(original)], () => null).toString() : map,
    extension: mediaType === "Cts" ? ".cjs" : isEsOnly && !toCommonJs ? ".mjs" : keepsJsx ? ".jsx" : ".js",
  };
}

/**
 * Whether a module is CommonJS. For a `.js` file without `import` or `export`, that depends on its origin. In a
 * package, it is CommonJS unless the package's `type` is "module". A local file is CommonJS if it uses `require` or
 * `exports`. A remote file never is.
 */
function isCommonJs({ mediaType, scan, origin, file, text }: Module, { packageTypeOf }: Compiling): boolean {
  if (mediaType !== "JavaScript" || scan.isModule || origin === "remote") return mediaType === "Cjs";
  if (origin === "package") return packageTypeOf(file) !== "module";
  return /\b(module\.exports|exports\.\w+\s*=)/.test(text) || scan.imports.some(({ kind }) => kind === "require");
}

/**
 * Generates JavaScript that instantiates a WebAssembly module with the modules that it imports, as WebAssembly's ES
 * module integration does.
 */
function wasmModule(bytes: Buffer): string {
  const { Module: Wasm } = (globalThis as unknown as { WebAssembly: WasmApi }).WebAssembly;
  const compiled = new Wasm(bytes);
  const imported = [...new Set(Wasm.imports(compiled).map(({ module }) => JSON.stringify(module)))];
  const exported = Wasm.exports(compiled).map(({ name, kind }, index) => {
    const value = `instance.exports[${JSON.stringify(name)}]${kind === "global" ? ".value" : ""}`;
    return `const export${index} = ${value};\nexport { export${index} as ${/^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name)} };\n`;
  });
  const imports = imported.map((specifier, index) => `${specifier}: import${index}`).join(", ");
  return [
    ...imported.map((specifier, index) => `import * as import${index} from ${specifier};\n`),
    `const instance = new WebAssembly.Instance(new WebAssembly.Module(${bytesExpression(bytes)}), { ${imports} });\n`,
    ...exported,
  ].join("");
}

function bytesExpression(bytes: Buffer): string {
  return `Uint8Array.from(atob("${bytes.toString("base64")}"), (character) => character.charCodeAt(0))`;
}

/**
 * The part of the `WebAssembly` global that is used here. Only the DOM library declares it, and Node's types do not.
 */
interface WasmApi {
  Module: {
    new (bytes: Buffer): object;
    imports(module: object): { module: string }[];
    exports(module: object): { name: string; kind: string }[];
  };
}
