/** Deno's names for the media types, each with the file extension by which TypeScript recognizes it. */
const EXTENSIONS = {
  Dts: ".d.ts",
  Dmts: ".d.mts",
  Dcts: ".d.cts",
  TypeScript: ".ts",
  Mts: ".mts",
  Cts: ".cts",
  TSX: ".tsx",
  JavaScript: ".js",
  Mjs: ".mjs",
  Cjs: ".cjs",
  JSX: ".jsx",
  Json: ".json",
  Wasm: ".wasm",
  Css: ".css",
} as const;

export type MediaType = keyof typeof EXTENSIONS | "Unknown";

const BY_EXTENSION = new Map(Object.entries(EXTENSIONS).map(([type, ending]) => [ending as string, type as MediaType]));
const EXTENSION = /(\.d\.[mc]?ts|\.[mc]?[jt]s|\.[jt]sx|\.json|\.wasm|\.css)$/i;
const TYPESCRIPT_MIME = /^(application\/(x-)?typescript|text\/typescript|video\/(mp2t|vnd\.dlna\.mpeg-tts))$/;
const JAVASCRIPT_MIME = /^((application|text)\/(java|ecma)script|application\/(x-javascript|node))$/;
const BY_MIME = new Map<string, MediaType>([
  ["text/jsx", "JSX"],
  ["text/tsx", "TSX"],
  ["application/json", "Json"],
  ["text/json", "Json"],
  ["application/wasm", "Wasm"],
  ["text/css", "Css"],
]);

export function extensionOf(type: MediaType): string | undefined {
  return type === "Unknown" ? undefined : EXTENSIONS[type];
}

export function mediaTypeOfName(name: string): MediaType {
  return BY_EXTENSION.get(EXTENSION.exec(name)?.[0].toLowerCase() ?? "") ?? "Unknown";
}

export function withoutExtension(name: string): string {
  return name.replace(EXTENSION, "");
}

/** Returns a Content-Type in lower case and without its parameters. */
export function mimeOf(contentType: string): string {
  return contentType.replace(/;.*/s, "").trim().toLowerCase();
}

/** As in Deno's `deno_media_type`, the Content-Type decides the language, and the URL's extension may refine it. */
export function mediaTypeOf(url: string, contentType: string | undefined): MediaType {
  const named = url.startsWith("data:") ? "Unknown" : mediaTypeOfName(url.replace(/\/*([?#].*)?$/s, ""));
  if (contentType === undefined) return named;
  const mime = mimeOf(contentType);
  // These types do not name a language, so the URL's extension decides. `model/vnd.mts` means a 3D model, but hosts
  // that derive the type from the extension send it for TypeScript's `.mts` files too.
  if (["text/plain", "application/octet-stream", "model/vnd.mts"].includes(mime)) return named;
  if (TYPESCRIPT_MIME.test(mime)) return refine("TypeScript", named);
  if (JAVASCRIPT_MIME.test(mime)) return refine("JavaScript", named);
  return mime === "text/jscript" ? refine("JSX", named) : (BY_MIME.get(mime) ?? "Unknown");
}

function refine(declared: MediaType, named: MediaType): MediaType {
  if (named === "Mts") return declared === "JavaScript" ? "Mjs" : named;
  if (named === "Cts") return declared === "JavaScript" ? "Cjs" : named;
  return isDeclaration(named) || ["JSX", "TSX", "Mjs", "Cjs"].includes(named) ? named : declared;
}

export function isDeclaration(type: MediaType): boolean {
  return type === "Dts" || type === "Dmts" || type === "Dcts";
}

export function isJavaScript(type: MediaType): boolean {
  return type === "JavaScript" || type === "Mjs" || type === "Cjs" || type === "JSX";
}

export function isTypeScript(type: MediaType): boolean {
  return type === "TypeScript" || type === "Mts" || type === "Cts" || type === "TSX" || isDeclaration(type);
}

export function isScript(type: MediaType): boolean {
  return isTypeScript(type) || isJavaScript(type);
}
