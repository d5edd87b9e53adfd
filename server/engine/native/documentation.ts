/** Mends the Markdown that TypeScript 7 makes of doc comments. */
import { fileOfUri } from "../../text/uris.ts";

/** It fences an example that begins with a title, even if that has fences of its own. The outer fence is then longer. */
const FENCED_TWICE = /^(\*@example\*)[^\S\n]*\n(`{4,})tsx\n([^]*?)\n\2$/gm;
const LINK_TO_FILE = /\[([^\]\n]*)\]\((file:[^\s#]*)#[\d,-]+\)/g;

/** A link stays only if it leads to one of the user's files. Another module may have no readable copy yet. */
export function fixDocumentation(markdown: string, isLocal: (file: string) => boolean): string {
  return markdown
    .replace(
      FENCED_TWICE,
      (_, tag: string, _fence, body: string) => `${tag}${/^\s*```/.test(body) ? "\n" : " — "}${body}`,
    )
    .replace(LINK_TO_FILE, (link, label: string, uri: string) => (isLocal(fileOfUri(uri)) ? link : label));
}
