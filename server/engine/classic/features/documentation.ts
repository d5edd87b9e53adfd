import type TS from "typescript";
import type { MarkupContent } from "vscode-languageserver";
import { ts } from "../typescript.ts";

/** A doc comment and its tags as Markdown. */
export function documentation(
  parts: TS.SymbolDisplayPart[] | undefined,
  tags: TS.JSDocTagInfo[] = [],
): MarkupContent | undefined {
  const value = [prose(parts), ...tags.map(describeTag)].filter(Boolean).join("\n\n");
  return value ? { kind: "markdown", value } : undefined;
}

function describeTag({ name, text = [] }: TS.JSDocTagInfo): string {
  const [first, ...rest] = text;
  if (first && /^(parameterName|propertyName|typeParameterName)$/.test(first.kind)) {
    const description = prose(rest).replace(/^[\s-]+/, "");
    return `*@${name}* \`${first.text}\`${description && ` — ${description}`}`;
  }
  const body = prose(text);
  if (name === "example") return `*@example*\n${body.includes("```") ? body : `\`\`\`tsx\n${body}\n\`\`\``}`;
  return `*@${name}*${body && ` — ${body}`}`;
}

function prose(parts: TS.SymbolDisplayPart[] | undefined): string {
  return ts
    .displayPartsToString(parts)
    .replace(/\{@link(?:code|plain)?\s+([^\s|}]+)[\s|]*([^}]*)\}/g, (_, target: string, label: string) =>
      /^https?:/.test(target) ? `[${label || target}](${target})` : label || `\`${target}\``,
    );
}
