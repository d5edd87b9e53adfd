import type { TSESTree } from "@typescript-eslint/types";
import type { Fix } from "../finding.ts";
import { ancestorsOf, functionAround, nameOf, replacing, type Report, type Rules, type Source } from "./source.ts";

const words = (text: string) => new Set(text.trim().split(/\s+/));

const REMOVED_FROM_DENO = words(`Buffer File close copy customInspect fdatasync fdatasyncSync flock flockSync fstat
  fstatSync fsync fsyncSync ftruncate ftruncateSync funlock funlockSync futime futimeSync isatty iter iterSync metrics
  read readAll readAllSync readSync resources run seek seekSync serveHttp shutdown write writeAll writeAllSync writeSync`);

/** The members of `window` that also exist in a worker, which has no `window`. */
const ALSO_IN_WORKERS = words(`
  AbortController AbortSignal Blob BroadcastChannel ByteLengthQueuingStrategy Cache CacheStorage CanvasGradient
  CanvasPattern CloseEvent CountQueuingStrategy Crypto CryptoKey CustomEvent DOMException DOMMatrix
  DOMMatrixReadOnly DOMPoint DOMPointReadOnly DOMQuad DOMRect DOMRectReadOnly DOMStringList Deno ErrorEvent Event
  EventSource EventTarget File FileList FileReader FontFace FontFaceSet FontFaceSetLoadEvent FormData Headers
  IDBCursor IDBCursorWithValue IDBDatabase IDBFactory IDBIndex IDBKeyRange IDBObjectStore IDBOpenDBRequest
  IDBRequest IDBTransaction IDBVersionChangeEvent ImageBitmap ImageBitmapRenderingContext ImageData
  MediaCapabilities MessageChannel MessageEvent MessagePort NetworkInformation Notification Path2D Performance
  PerformanceEntry PerformanceMark PerformanceMeasure PerformanceObserver PerformanceObserverEntryList
  PerformanceResourceTiming PerformanceServerTiming PermissionStatus Permissions ProgressEvent PromiseRejectionEvent
  PushManager PushSubscription PushSubscriptionOptions ReadableStream ReadableStreamDefaultController
  ReadableStreamDefaultReader Request Response SecurityPolicyViolationEvent ServiceWorker ServiceWorkerContainer
  ServiceWorkerRegistration StorageManager SubtleCrypto TextDecoder TextDecoderStream TextEncoder TextEncoderStream
  TextMetrics TransformStream TransformStreamDefaultController URL URLSearchParams WebAssembly
  WebGL2RenderingContext WebGLActiveInfo WebGLBuffer WebGLContextEvent WebGLFramebuffer WebGLProgram WebGLQuery
  WebGLRenderbuffer WebGLRenderingContext WebGLSampler WebGLShader WebGLShaderPrecisionFormat WebGLSync WebGLTexture
  WebGLTransformFeedback WebGLUniformLocation WebGLVertexArrayObject WebSocket Worker WritableStream
  WritableStreamDefaultController WritableStreamDefaultWriter XMLHttpRequest XMLHttpRequestEventTarget
  XMLHttpRequestUpload addEventListener atob btoa caches cancelAnimationFrame clearInterval clearTimeout close
  console createImageBitmap crossOriginIsolated crypto dispatchEvent fetch indexedDB isSecureContext name navigator
  onerror onlanguagechange onmessage onmessageerror onoffline ononline onrejectionhandled onunhandledrejection
  origin performance postMessage queueMicrotask removeEventListener requestAnimationFrame self setInterval
  setTimeout`);

const ONLY_IN_WINDOWS = words(`alert confirm devicePixelRatio document getComputedStyle getSelection history innerHeight
  innerWidth localStorage location matchMedia open prompt screen scrollTo scrollX scrollY sessionStorage`);

const NODE_IMPORTS = new Map([
  ["Buffer", `import { Buffer } from "node:buffer";`],
  ["setImmediate", `import { setImmediate } from "node:timers";`],
  ["clearImmediate", `import { clearImmediate } from "node:timers";`],
  ["process", `import process from "node:process";`],
]);

export const GLOBAL_RULES: Rules = {
  *"no-deprecated-deno-api"(source) {
    const message = (name: string) =>
      `Deno.${name} was removed in Deno 2. See Deno's migration guide for its replacement.`;
    for (const { at, name } of membersOf(source, "Deno"))
      if (REMOVED_FROM_DENO.has(name)) yield { at, message: message(name) };
    for (const at of source.all("TSQualifiedName"))
      if (at.right.name === "File" && source.isGlobal(at.left, "Deno")) yield { at, message: message("File") };
  },
  *"no-sync-fn-in-async-fn"(source) {
    for (const { at, name } of membersOf(source, "Deno"))
      if (name.endsWith("Sync") && functionAround(at)?.async && !isMethod(functionAround(at)!))
        yield { at, message: `This blocks an async function. Await Deno.${name.slice(0, -4)} instead.` };
  },
  *"no-window"(source) {
    for (const at of objectsAndStatements(source))
      if (source.isGlobal(at, "window"))
        yield {
          at,
          message: "Deno has no window. Use globalThis.",
          fix: toGlobalThis(at),
        };
  },
  *"no-window-prefix"(source) {
    for (const { at, name } of membersOf(source, "window"))
      if (ALSO_IN_WORKERS.has(name))
        yield {
          at,
          message: `A worker has ${name}, but no window. Use globalThis, or no prefix.`,
          fix: toGlobalThis(at.object),
        };
  },
  *"no-console"(source) {
    for (const at of objectsAndStatements(source))
      if (source.isGlobal(at, "console") && at.parent!.parent!.type !== "MemberExpression")
        yield { at, message: "This project's lint rules do not allow the use of console." };
  },
  "no-process-global": (source) => nodeGlobals(source, ["process"]),
  "no-node-globals": (source) => nodeGlobals(source, ["Buffer", "global", "setImmediate", "clearImmediate"]),
};

function isMethod({ parent }: TSESTree.Node): boolean {
  return parent?.type === "MethodDefinition" || (parent?.type === "Property" && parent.method);
}

/**
 * Returns the fix that replaces `window` with `globalThis`. It is safe only for a standard member outside a `try`: a
 * project's additions to `Window` are not on the type of `globalThis`, and a `try` may be testing whether `window`
 * exists.
 */
function toGlobalThis(node: TSESTree.Node): Fix {
  const { parent } = node;
  const member = (parent?.type === "MemberExpression" && nameOf(parent.property, parent.computed)) || "";
  const isStandard = ALSO_IN_WORKERS.has(member) || ONLY_IN_WINDOWS.has(member);
  const isSafe = isStandard && ![...ancestorsOf(node)].some(({ type }) => type === "TryStatement");
  return replacing("Use globalThis", node, "globalThis", isSafe);
}

function objectsAndStatements(source: Source): TSESTree.Node[] {
  return source
    .all("MemberExpression", "ExpressionStatement")
    .map((node) => ("object" in node ? node.object : node.expression));
}

/** Returns each expression `<global>.name` that is not part of a longer member expression. */
function membersOf(source: Source, global: string): { at: TSESTree.MemberExpression; name: string }[] {
  return source.all("MemberExpression").flatMap((at) => {
    const name = nameOf(at.property, at.computed);
    return name && at.parent.type !== "MemberExpression" && source.isGlobal(at.object, global) ? [{ at, name }] : [];
  });
}

function* nodeGlobals(source: Source, names: string[]): Iterable<Report> {
  const last = source.all("ImportDeclaration").findLast(({ parent }) => parent === source.program);
  // Insert after the whole line of the last import, so that a trailing comment stays with that import.
  const end = last && last.end + source.text.slice(last.end).search(/[\r\n]|$/);
  const canImport = end && /^\s*(\/\/.*)?$/.test(source.text.slice(last.end, end));
  for (const { identifier: at } of source.undeclared) {
    if (!names.includes(at.name)) continue;
    const statement = NODE_IMPORTS.get(at.name);
    const isShorthand = at.parent.type === "Property" && at.parent.shorthand;
    const fix = !statement
      ? replacing("Use globalThis", at, isShorthand ? "global: globalThis" : "globalThis")
      : canImport
        ? // Not safe: code that also runs in a browser may only be testing whether the global exists.
          replacing(`Add ${statement}`, { start: end, end }, `\n${statement}`, false)
        : undefined;
    yield { at, message: `${at.name} is a global of Node. ${statement ? `Add ${statement}` : "Use globalThis."}`, fix };
  }
}
