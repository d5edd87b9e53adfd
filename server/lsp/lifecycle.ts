import { ErrorCodes, Message, type MessageStrategy, ResponseError } from "vscode-languageserver";

/**
 * An out-of-order request is renamed to this method, whose handler sends the error response. `enforceMessageOrder`
 * cannot send a response itself.
 */
export const REFUSED = "urlsense/refused";

/** Enforces LSP's order of messages, which the library does not: `initialize`, other messages, `shutdown`, `exit`. */
export function enforceMessageOrder(): MessageStrategy {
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
