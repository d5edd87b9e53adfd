import remapping from "@jridgewell/remapping";
import type { Module } from "../../shared/graph/module.ts";
import type { JsonObject } from "../../shared/json.ts";
import { isDeclaration, isJavaScript, isTypeScript, type MediaType } from "../../shared/media-type.ts";
import type { OutputCache } from "./output-cache.ts";
import { transpile, type Transpiled } from "./transpile.ts";

export interface Runnable extends Transpiled {
  extension: string;
}

interface BuiltInCompiler {
  claims(type: MediaType): boolean;
  compile(module: Module, options: JsonObject, cache: OutputCache): Runnable;
}

const VALUES: Record<string, (module: Module) => string> = {
  text: ({ text }) => JSON.stringify(text),
  bytes: ({ bytes, text }) => bytesExpression(bytes ?? Buffer.from(text)),
  css: ({ text }) => `await new CSSStyleSheet().replace(${JSON.stringify(text)})`,
};

/** What turns each media type into something that runs. A user's compiler comes before these, and feeds them. */
const BUILT_IN: BuiltInCompiler[] = [
  { claims: isDeclaration, compile: () => ({ code: "export {};\n", extension: ".js" }) },
  { claims: (type) => isTypeScript(type) || isJavaScript(type), compile: compileScript },
  { claims: (type) => type === "Json", compile: ({ text }) => ({ code: text, extension: ".json" }) },
  { claims: (type) => type === "Wasm", compile: ({ bytes }) => ({ code: wasmModule(bytes!), extension: ".js" }) },
];

export function isValueAttribute(attribute: string | undefined): attribute is string {
  return attribute !== undefined && Object.hasOwn(VALUES, attribute);
}

/** Undefined for a media type that nothing compiles. */
export function runnableOf(
  module: Module,
  attribute: string | undefined,
  options: JsonObject,
  cache: OutputCache,
): Runnable | undefined {
  if (isValueAttribute(attribute)) return { code: `export default ${VALUES[attribute]!(module)};\n`, extension: ".js" };
  return BUILT_IN.find(({ claims }) => claims(module.mediaType))?.compile(module, options, cache);
}

function compileScript(module: Module, options: JsonObject, cache: OutputCache): Runnable {
  const { text, mediaType, origin, scan, compiledFrom } = module;
  const isPlain = isJavaScript(mediaType) && mediaType !== "JSX";
  const looksLikeCommonJs =
    !scan.isModule &&
    (origin === "package" || (origin === "local" && /\b(module\.exports|exports\.\w+\s*=)/.test(text)));
  const isCommonJs = mediaType === "Cjs" || (mediaType === "JavaScript" && looksLikeCommonJs);
  // A package is published as it runs.
  if (isPlain && (origin === "package" || isCommonJs))
    return { code: text.replace(/^\/\/# sourceMappingURL=.*$/m, ""), extension: isCommonJs ? ".cjs" : ".mjs" };
  const { code, map } = transpile(text, mediaType, options, cache);
  const original = compiledFrom?.map && {
    ...(JSON.parse(compiledFrom.map) as object),
    sourcesContent: [compiledFrom.source.text],
  };
  const extension = mediaType === "Cts" ? ".cjs" : mediaType === "Mts" || mediaType === "Mjs" ? ".mjs" : ".js";
  return {
    code,
    map: map && original ? remapping([map, JSON.stringify(original)], () => null).toString() : map,
    extension,
  };
}

/** Instantiates a module with the modules that it imports, as the ES module integration of WebAssembly does. */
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

/** Node's types leave WebAssembly to the DOM's library. */
interface WasmApi {
  Module: {
    new (bytes: Buffer): object;
    imports(module: object): { module: string }[];
    exports(module: object): { name: string; kind: string }[];
  };
}
