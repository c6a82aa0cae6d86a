// Holds a client to the protocol's order: `initialize`, then the work, then `shutdown` and `exit`.
import {
  ErrorCodes,
  Message,
  type MessageStrategy,
  type MessageWriter,
  type ResponseMessage,
} from "vscode-languageserver/node";

type Phase = "new" | "serving" | "shut down";

function refusal(phase: Phase, method: string): ResponseMessage["error"] {
  if (method === "exit") return undefined;
  if (phase === "shut down") return { code: ErrorCodes.InvalidRequest, message: "the server is shut down" };
  if (method === "initialize") {
    return phase === "new"
      ? undefined
      : { code: ErrorCodes.InvalidRequest, message: "`initialize` comes once" };
  }
  return phase === "new"
    ? { code: ErrorCodes.ServerNotInitialized, message: "`initialize` comes first" }
    : undefined;
}

/** Out of order, a request gets an error and a notification is dropped. */
export function inProtocolOrder(writer: MessageWriter): MessageStrategy {
  let phase: Phase = "new";
  return {
    handleMessage(message, next): ReturnType<typeof next> {
      if (!Message.isRequest(message) && !Message.isNotification(message)) return next(message);
      const error = refusal(phase, message.method);
      if (Message.isRequest(message)) {
        const { jsonrpc, id, method } = message;
        if (error) return writer.write({ jsonrpc, id, error } as ResponseMessage);
        if (method === "initialize") phase = "serving";
        if (method === "shutdown") phase = "shut down";
      }
      return error ? undefined : next(message);
    },
  };
}
