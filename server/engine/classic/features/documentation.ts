import type TS from "typescript";
import type { MarkupContent } from "vscode-languageserver";
import { ts } from "../typescript.ts";

/** Renders a doc comment and its tags as Markdown. Returns undefined if both are empty. */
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
  if (name === "example") return example(body);
  return `*@${name}*${body && ` — ${body}`}`;
}

/**
 * Renders an `@example` tag. A body that contains a code fence is Markdown, and its first line may be a title. Any
 * other body is all code.
 */
function example(body: string): string {
  const [, caption, rest = body] = /^\s*<caption>(.*?)<\/caption>\s*([^]*)/.exec(body) ?? [];
  const isMarkdown = rest.includes("```");
  const gap = isMarkdown && !caption && !/^\s*```/.test(rest) ? " — " : "\n";
  return `*@example*${caption ? ` — ${caption}` : ""}${gap}${isMarkdown ? rest : `\`\`\`tsx\n${rest}\n\`\`\``}`;
}

function prose(parts: TS.SymbolDisplayPart[] | undefined): string {
  return ts
    .displayPartsToString(parts)
    .replace(/\{@link(?:code|plain)?\s+([^\s|}]+)[\s|]*([^}]*)\}/g, (_, target: string, label: string) =>
      /^https?:/.test(target) ? `[${label || target}](${target})` : label || `\`${target}\``,
    );
}
