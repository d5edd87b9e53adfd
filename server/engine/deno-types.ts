export const DENO_PARTS = ["ns", "web", "window", "worker", "unstable"] as const;
export type DenoPart = (typeof DENO_PARTS)[number];

/** `deno types` prints the globals of the main thread only. These are what a worker has besides. */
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

/** Deno's declarations come before the DOM's where a file refers to it. This is the one that the DOM has more of. */
export const DOM_OVERRIDES = `declare var FormData: {
  readonly prototype: FormData;
  new (form?: HTMLFormElement, submitter?: HTMLElement | null): FormData;
};
`;

/** A project's own `@types/node` leaves the web APIs to others if it finds this global. */
export const BESIDE_OWN_NODE = "declare var onmessage: ((event: MessageEvent) => any) | null;\n";

/** Deno's copy of the DOM's library has more than TypeScript's. These declarations go before it, and so win. */
export function domAdditions(dom: string): string {
  const [stream] = /^declare var ReadableStream: \{[^]*?^(?=\};)/m.exec(dom)!;
  const [formats] = /^type CompressionFormat = [^;]*/m.exec(dom)!;
  const from = "from<R>(source: AsyncIterable<R> | Iterable<R | PromiseLike<R>>): ReadableStream<R>;";
  return `${stream}    ${from}\n};\n${formats} | "brotli";\n`;
}

/** Splits what `deno types` prints, so that `"lib": ["dom", "deno.ns"]` can have the namespace without the web APIs. */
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
