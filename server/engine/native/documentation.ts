/** Fixes the Markdown that TypeScript 7 generates from doc comments. */
import { fileOfUri } from "../../text/uris.ts";

/**
 * TypeScript 7 wraps an example that begins with a title in a code fence, even if the example has fences of its own.
 * The outer fence then has four or more backticks.
 */
const FENCED_TWICE = /^(\*@example\*)[^\S\n]*\n(`{4,})tsx\n([^]*?)\n\2$/gm;
const LINK_TO_FILE = /\[([^\]\n]*)\]\((file:[^\s#]*)#[\d,-]+\)/g;

/**
 * Removes the extra fence around examples, and turns links to files other than the user's into plain text, because a
 * remote module may not have a read-only copy yet.
 */
export function fixDocumentation(markdown: string, isLocal: (file: string) => boolean): string {
  return markdown
    .replace(
      FENCED_TWICE,
      (_, tag: string, _fence, body: string) => `${tag}${/^\s*```/.test(body) ? "\n" : " — "}${body}`,
    )
    .replace(LINK_TO_FILE, (link, label: string, uri: string) => (isLocal(fileOfUri(uri)) ? link : label));
}
