import type { EngineResponse, Params } from "../../engine.ts";
import type { Context } from "../context.ts";
import { ts } from "../typescript.ts";
import { documentation } from "./documentation.ts";

export function hover(context: Context, params: Params<"textDocument/hover">): EngineResponse<"textDocument/hover"> {
  const [file, offset] = context.at(params);
  const info = context.language.getQuickInfoAtPosition(file, offset, context.preferences.maximumHoverLength);
  if (!info) return null;
  const signature = `\`\`\`typescript\n${ts.displayPartsToString(info.displayParts)}\n\`\`\`\n`;
  const value = signature + (documentation(info.documentation, info.tags)?.value ?? "");
  return { contents: { kind: "markdown", value }, range: context.range(file, info.textSpan) };
}
