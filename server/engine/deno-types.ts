export const DENO_PARTS = ["ns", "web", "window", "worker", "unstable"] as const;
export type DenoPart = (typeof DENO_PARTS)[number];

/** The additional globals of a worker. `deno types` prints only the globals of the main thread. */
const WORKER = `interface DedicatedWorkerGlobalScope extends EventTarget {
  readonly name: string;
  onmessage: typeof onmessage;
  onmessageerror: typeof onmessageerror;
  postMessage: typeof postMessage;
  close(): void;
}
declare var self: DedicatedWorkerGlobalScope & typeof globalThis;
declare var name: string;
declare var onmessage: ((event: MessageEvent) => any) | null;
declare var onmessageerror: ((event: MessageEvent) => any) | null;
declare var onerror: ((event: ErrorEvent) => any) | null;
declare function postMessage(message: any, transfer?: Transferable[] | StructuredSerializeOptions): void;
declare function close(): void;
declare function addEventListener(type: "message" | "messageerror", listener: (event: MessageEvent) => any, options?: boolean | AddEventListenerOptions): void;
`;

/**
 * The DOM library's declaration of `FormData`. When a file references that library, Deno's declarations come first, and
 * so take precedence. But for `FormData`, and no other global, the DOM declares more than Deno, so `Globals` places
 * this declaration before both.
 */
export const DOM_OVERRIDES = `declare var FormData: {
  readonly prototype: FormData;
  new (form?: HTMLFormElement, submitter?: HTMLElement | null): FormData;
};
`;

/**
 * A declaration file for a Deno project that has its own `@types/node`. It declares `onmessage` in order to make
 * `@types/node` omit its web APIs, which would conflict with Deno's. `@types/node` omits them if that global exists.
 */
export const BESIDE_OWN_NODE = "declare var onmessage: ((event: MessageEvent) => any) | null;\n";

/**
 * Returns the declarations in which Deno's copy of the DOM library has more than TypeScript's, given the text of
 * TypeScript's `lib.dom.d.ts`. `Globals` places them before TypeScript's library, so that they take precedence.
 */
export function domAdditions(dom: string): string {
  const [stream] = /^declare var ReadableStream: \{[^]*?^(?=\};)/m.exec(dom)!;
  const [formats] = /^type CompressionFormat = [^;]*/m.exec(dom)!;
  const from = "from<R>(source: AsyncIterable<R> | Iterable<R | PromiseLike<R>>): ReadableStream<R>;";
  return `${stream}    ${from}\n};\n${formats} | "brotli";\n`;
}

/**
 * Splits the output of `deno types` into parts, so that `"lib": ["dom", "deno.ns"]` can have the `Deno` namespace
 * without Deno's web APIs.
 */
export function splitDenoTypes(text: string): Record<DenoPart, string> {
  const parts = { ns: "", web: "", window: "", worker: WORKER, unstable: "" };
  const sections = text.split(/^(?=\/\/ Copyright .* the Deno authors)/m);
  for (const [index, section] of sections.entries()) {
    const hasNamespace = /^declare namespace Deno\b/m.test(section);
    const isUnstable = hasNamespace && index > 0 && index === sections.length - 1;
    const part = /^(declare )?(interface|class) Window\b/m.test(section)
      ? "window"
      : isUnstable
        ? "unstable"
        : hasNamespace
          ? "ns"
          : "web";
    parts[part] += section.replace(/^\/\/\/ <reference (no-default-lib|lib="(deno|node)).*$/gm, "");
  }
  return parts;
}
