/** A server's template has placeholders where a browser would see text that nobody can know beforehand. */
import type { Span } from "../base/span.ts";

export interface Placeholder extends Span {
  /** `control` is a condition, a loop or a comment. `value` prints something. `text` is either, inside a string. */
  kind: "control" | "value" | "text";
  /** Whether the readable text differs from the page's here. */
  isMasked: boolean;
}

// Each pattern is bounded in length, so that a page full of openings with no end is still read quickly.
const BRACKETS = String.raw`\((?:[^()]|\((?:[^()]|\([^()]{0,200}\)){0,200}\)){0,1000}\)`;
const BLADE = String.raw`@(?:json|js|if|elseif|unless|isset|foreach|forelse|for|can|env|include|yield|stack)\s*${BRACKETS}|@php\b[^]{0,1000}?@endphp|@(?:else|end\w+|auth|guest|production)\b`;
/** Those of Django and Jinja, Go and Handlebars, ERB and EJS, PHP and Blade. */
const PLACEHOLDER = String.raw`\{\{\{[^\n]{0,1000}?\}\}\}|\{\{[^\n;]{0,1000}?\}\}|\{%[^]{0,1000}?%\}|\{#[^\n]{0,1000}?#\}|<%[^]{0,1000}?%>|<\?(?:php|=)[^]{0,1000}?\?>|\{!![^\n]{0,1000}?!!\}|(?<![\w/])(?:${BLADE})`;
const PRINTS = /^(\{\{(?!-?\s*(if|else|end|range|with|define|block|template)\b|-?\s*[#/!]|--)|<%[=-]|<\?=|\{!!|@js)/;
const TOKEN = new RegExp(String.raw`(${PLACEHOLDER})|\\[^]|\$\{|\/[/*]|\*\/|["'\`{}\n]`, "g");
const SCRIPT_OR_LINK_TAG = new RegExp(String.raw`<(?:script|link)\b(?:${PLACEHOLDER}|[^>])*>?`, "gi");
const COMMENT =
  /\{#\s[^]{0,1000}?#\}|<%#[^]{0,1000}?%>|\{\{(--|-?\s*\/\*)[^]{0,1000}?(--|\*\/\s*-?)\}\}|\{%\s*comment\b[^]{0,1000}?endcomment\s*%\}/g;
const SURE_SIGN =
  /\{%[^]{0,1000}?%\}|<%[^]{0,1000}?%>|<\?(php|=)|^[ \t]*@(extends|section|push)\(|\{\{-?\s*(define|template|block|end|\.\w)/m;

/** `{{ … }}` alone is no sure sign, since pages for Vue and the like have it too. */
export function isSurelyTemplate(text: string): boolean {
  return SURE_SIGN.test(text);
}

/** A page with the same positions, whose `<script>` and `<link>` tags an HTML parser reads rightly. */
export function withReadableTags(text: string): string {
  const pattern = new RegExp(PLACEHOLDER, "g");
  const uncommented = text.replace(COMMENT, (found) => found.replace(/<(?=\/?script\b)/gi, " "));
  return uncommented.replace(SCRIPT_OR_LINK_TAG, (tag) =>
    tag.replace(pattern, (found) => found.replace(/["']/g, "`").replaceAll(">", " ")),
  );
}

/** A script or an import map with the same positions, that parses as far as it can. `offset` is its place in the page. */
export function masked(
  text: string,
  offset: number,
  language: "js" | "json",
): { text: string; placeholders: Placeholder[] } {
  const placeholders: Placeholder[] = [];
  /** What is open at this point: a quote, a comment, or a brace. */
  const open: string[] = [];
  const result = text.replace(TOKEN, (token: string, placeholder: string | undefined, index: number) => {
    const inside = open.at(-1) ?? "{";
    if (placeholder === undefined) return (follow(open, inside, token), token);
    const isQuoted = inside === '"' || inside === "'";
    if (!isQuoted && inside !== "{") return token;
    const kind = isQuoted ? "text" : PRINTS.test(token) ? "value" : "control";
    const mask = maskOf(token, kind, inside, language);
    placeholders.push({ start: offset + index, end: offset + index + token.length, kind, isMasked: mask !== token });
    return mask;
  });
  return { text: result, placeholders };
}

export function hasPlaceholder(text: string): boolean {
  return new RegExp(PLACEHOLDER).test(text);
}

export function overlaps(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}

/** The path of the file that an address such as `{% static "js/app.js" %}` or `{{ ROOT }}js/app.js` names. */
export function assetNameIn(address: string): string | undefined {
  const [quoted] = [...address.matchAll(/["'`]([\w@./-]+(?:\.m?js|\/))["'`]/g)].map((match) => match[1]).slice(-1);
  return (quoted ?? /(?:^|[}>])([\w@./-]+(?:\.m?js|\/))(?:\?.*)?$/.exec(address)?.[1])?.replace(/^\.?\//, "");
}

function follow(open: string[], inside: string, token: string): void {
  const ends: Record<string, string[]> = {
    '"': ['"', "\n"],
    "'": ["'", "\n"],
    "`": ["`"],
    "//": ["\n"],
    "/*": ["*/"],
    "{": ["}"],
  };
  if (ends[inside]!.includes(token)) open.pop();
  else if (token === "${" && (inside === "`" || inside === "{")) open.push("{");
  else if (inside === "{" && token in ends) open.push(token);
}

function maskOf(token: string, kind: Placeholder["kind"], quote: string, language: "js" | "json"): string {
  const blank = token.replace(/[^\r\n]/g, " ");
  if (kind === "control") return blank;
  if (kind === "text") return token.replaceAll(quote, "`");
  if (language === "json") return `"${token.slice(1, -1).replace(/["\\]/g, "`").replace(/\s/g, " ")}"`;
  return blank.replace(/^ +/, (spaces) => "$".repeat(spaces.length));
}
