import type TS from "typescript";
import type { EngineResponse, Params } from "../../engine.ts";
import type { Context } from "../context.ts";
import { ts } from "../typescript.ts";
import { documentation } from "./documentation.ts";

export function signatureHelp(
  context: Context,
  params: Params<"textDocument/signatureHelp">,
): EngineResponse<"textDocument/signatureHelp"> {
  const { isRetrigger, triggerCharacter } = params.context ?? {};
  const kind = isRetrigger ? "retrigger" : triggerCharacter ? "characterTyped" : "invoked";
  const help = context.language.getSignatureHelpItems(...context.at(params), {
    triggerReason: { kind, triggerCharacter } as TS.SignatureHelpTriggerReason,
  });
  if (!help) return null;
  const text = ts.displayPartsToString;
  const signatures = help.items.map((item) => {
    const parameters = item.parameters.map((parameter) => ({
      label: text(parameter.displayParts),
      documentation: documentation(parameter.documentation),
    }));
    return {
      label:
        text(item.prefixDisplayParts) +
        parameters.map(({ label }) => label).join(text(item.separatorDisplayParts)) +
        text(item.suffixDisplayParts),
      documentation: documentation(
        item.documentation,
        item.tags.filter(({ name }) => name !== "param"),
      ),
      parameters,
    };
  });
  const active = help.items[help.selectedItemIndex];
  const activeParameter = active?.isVariadic
    ? Math.min(help.argumentIndex, active.parameters.length - 1)
    : help.argumentIndex;
  return { signatures, activeSignature: help.selectedItemIndex, activeParameter };
}
