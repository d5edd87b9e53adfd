import { ErrorCodes, Message, type MessageStrategy, ResponseError } from "vscode-languageserver";

/** A request that comes at the wrong time is passed on under this name, since only a handler can answer. */
export const REFUSED = "urlsense/refused";

/** Holds an editor to LSP's order: `initialize`, the work, `shutdown`, `exit`. The library does not. */
export function inOrder(): MessageStrategy {
  let stage: "new" | "running" | "shut down" = "new";
  const refusalOf = (method: string): [number, string] | undefined => {
    if (stage === "shut down") return [ErrorCodes.InvalidRequest, "The server has been shut down."];
    if (method === "initialize")
      return stage === "new" ? undefined : [ErrorCodes.InvalidRequest, "The server is already initialized."];
    return stage === "new" ? [ErrorCodes.ServerNotInitialized, `Send "initialize" first.`] : undefined;
  };
  return {
    handleMessage(message, next) {
      if (Message.isNotification(message) && stage !== "running" && message.method !== "exit") return;
      if (!Message.isRequest(message)) return next(message);
      const refusal = refusalOf(message.method);
      if (refusal) return next({ ...message, method: REFUSED, params: { refusal } } as Message);
      if (message.method === "initialize") stage = "running";
      if (message.method === "shutdown") stage = "shut down";
      return next(message);
    },
  };
}

export function refuse({ refusal }: { refusal: [number, string] }): ResponseError<void> {
  return new ResponseError(...refusal);
}
