/** The entry point of a compiler's sandboxed process. It handles one request at a time. */
import type { Compiler, CompilerHost } from "../library-types.ts";
import type { FromCompiler, Resource, ToCompiler } from "./messages.ts";

const send = (message: FromCompiler) => process.send!(message);
const loading = new Map<number, { resolve(resource: Resource): void; reject(error: Error): void }>();
let loads = 0;
let compiler: Compiler;

const host: CompilerHost = {
  load: (specifier) =>
    new Promise((resolve, reject) => {
      loading.set(++loads, { resolve, reject });
      send({ kind: "load", id: loads, specifier: String(specifier) });
    }),
};

async function start(url: string): Promise<void> {
  if (!("permission" in process)) throw new Error("this Node has no permission model, so it cannot be confined");
  const exported = ((await import(url)) as { default?: Compiler & { default?: Compiler } }).default;
  // A default export that was transpiled to CommonJS is nested in another `default`.
  compiler = (exported?.default ?? exported)!;
  if (typeof compiler !== "function") throw new Error("its default export is not a function");
}

async function handle(message: ToCompiler): Promise<void> {
  if (message.kind === "resource") {
    const waiting = loading.get(message.id);
    loading.delete(message.id);
    return message.resource ? waiting?.resolve(message.resource) : waiting?.reject(new Error(message.error));
  }
  try {
    send({
      kind: "done",
      output: await (message.kind === "start" ? start(message.url) : compiler(message.input, host)),
    });
  } catch (error) {
    send({ kind: "failed", message: error instanceof Error ? error.message : String(error) });
  }
}

process.on("message", (message: ToCompiler) => void handle(message));
process.on("disconnect", () => process.exit());
