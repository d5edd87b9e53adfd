import v8 from "node:v8";
import { parentPort } from "node:worker_threads";
import { memo } from "../../../shared/base/memo.ts";
import { describeError } from "../../../shared/base/problem.ts";
import { describeCrash } from "../../base/log.ts";
import { Context, Refusal } from "./context.ts";
import { FEATURES } from "./features/index.ts";
import type { FromWorker, ToWorker } from "./messages.ts";
import { ProgramService } from "./service.ts";
import { saveCompiledCode, ts } from "./typescript.ts";

const services = new Map<string, ProgramService>();
const send = (message: FromWorker) => parentPort!.postMessage(message);
let cancelled: Int32Array | undefined;
let hasChecked = false;

const isCancelled = () => cancelled !== undefined && Atomics.load(cancelled, 0) === 1;

parentPort!.on("message", (message: ToWorker) => {
  if (message.kind === "retain") return retain(message.ids);
  send(handleRequest(message));
  if (hasChecked || !/diagnostic|codeAction/.test(message.method)) return;
  hasChecked = true;
  try {
    saveCompiledCode();
  } catch (error) {
    send({ kind: "warning", message: `TypeScript's compiled code could not be cached: ${describeError(error)}` });
  }
  // Limit the heap's growth. Each edit leaves a whole checker as garbage, and by default V8 lets the heap grow to four
  // times its live size.
  v8.setFlagsFromString("--heap-growing-percent=30");
});

function handleRequest({
  id,
  program,
  update,
  method,
  params,
  preferences,
  cancelled: flag,
}: Extract<ToWorker, { kind: "ask" }>): FromWorker {
  try {
    const service = memo(services, program, () => new ProgramService(isCancelled));
    service.update(update);
    cancelled = flag;
    if (isCancelled()) return { kind: "cancelled", id };
    const context = new Context(service, preferences, (message) => send({ kind: "warning", message }));
    try {
      return { kind: "response", id, response: FEATURES[method](context, params as never) };
    } finally {
      if (/codeAction|resolve/.test(method)) service.clearEmitFlags();
    }
  } catch (error) {
    if (error instanceof ts.OperationCanceledException) return { kind: "cancelled", id };
    return error instanceof Refusal
      ? { kind: "refusal", id, message: error.message }
      : { kind: "crash", id, message: describeCrash(error) };
  }
}

function retain(ids: Set<string>): void {
  for (const [id, service] of services) {
    if (ids.has(id)) continue;
    service.language.dispose();
    services.delete(id);
  }
}
