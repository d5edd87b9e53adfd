/** Finds the placeholders in server-side templates, and masks them: it replaces them with text that parses. */
import type { Span } from "../base/span.ts";

/** A placeholder in a server-side template, such as `{{ name }}`. Its output is unknown until the server renders it. */
export interface Placeholder extends Span {
  /** `control` is a condition, loop or comment, `value` prints something, and `text` is any placeholder in a string. */
  kind: "control" | "value" | "text";
  /**
   * Whether the parser sees stand-in text instead of this placeholder. A placeholder in a string needs no stand-in,
   * unless it contains that string's quote character.
   */
  isMasked: boolean;
}

// Each pattern has a length limit, so that a page with many unclosed delimiters is still scanned quickly.
const BRACKETS = String.raw`\((?:[^()]|\((?:[^()]|\([^()]{0,200}\)){0,200}\)){0,1000}\)`;
const BLADE = String.raw`@(?:json|js|if|elseif|unless|isset|foreach|forelse|for|can|env|include|yield|stack)\s*${BRACKETS}|@php\b[^]{0,1000}?@endphp|@(?:else|end\w+|auth|guest|production)\b`;
/** Matches the placeholders of Django, Jinja, Go, Handlebars, ERB, EJS, PHP and Blade. */
const PLACEHOLDER = String.raw`\{\{\{[^\n]{0,1000}?\}\}\}|\{\{[^\n;]{0,1000}?\}\}|\{%[^]{0,1000}?%\}|\{#[^\n]{0,1000}?#\}|<%[^]{0,1000}?%>|<\?(?:php|=)[^]{0,1000}?\?>|\{!![^\n]{0,1000}?!!\}|(?<![\w/])(?:${BLADE})`;
const PRINTS = /^(\{\{(?!-?\s*(if|else|end|range|with|define|block|template)\b|-?\s*[#/!]|--)|<%[=-]|<\?=|\{!!|@js)/;
const TOKEN = new RegExp(String.raw`(${PLACEHOLDER})|\\[^]|\$\{|\/[/*]|\*\/|["'\`{}\n]`, "g");
const SCRIPT_OR_LINK_TAG = new RegExp(String.raw`<(?:script|link)\b(?:${PLACEHOLDER}|[^>])*>?`, "gi");
const OTHER_TAG_START = /<(?=[a-z])(?!(?:script|link)\b)/gi;
/** Inside a tag, matches an attribute's `=` with its value, or a placeholder that is outside any value. */
const VALUE_OR_PLACEHOLDER = new RegExp(
  String.raw`=\s*(?:"(?:${PLACEHOLDER}|[^"])*"?|'(?:${PLACEHOLDER}|[^'])*'?|(?:${PLACEHOLDER}|[^\s>])*)|${PLACEHOLDER}`,
  "g",
);
const COMMENT =
  /\{#\s[^]{0,1000}?#\}|<%#[^]{0,1000}?%>|\{\{(--|-?\s*\/\*)[^]{0,1000}?(--|\*\/\s*-?)\}\}|\{%\s*comment\b[^]{0,1000}?endcomment\s*%\}/g;
const TEMPLATE_SYNTAX =
  /\{%[^]{0,1000}?%\}|<%[^]{0,1000}?%>|<\?(php|=)|^[ \t]*@(extends|section|push)\(|\{\{-?\s*(define|template|block|end|\.\w)/m;

/** `{{ … }}` alone does not prove that a page is a template, because Vue and similar libraries use it too. */
export function isSurelyTemplate(text: string): boolean {
  return TEMPLATE_SYNTAX.test(text);
}

/**
 * Rewrites a template so that an HTML parser reads its `<script>` and `<link>` tags correctly. Offsets do not change.
 */
export function withReadableTags(text: string): string {
  const placeholders = new RegExp(PLACEHOLDER, "g");
  const asAttributeText = (placeholder: string) => placeholder.replace(/["']/g, "`").replaceAll(">", " ");
  // The parser would take the `<b` of `{% if a<b %}`, or a `<style>` that a comment mentions, for the start of an
  // element, which would then hide the tags that follow.
  const withoutFalseTags = text
    .replace(COMMENT, (comment) => comment.replace(/<(?=[a-z/!])(?!link\b)/gi, " "))
    .replace(placeholders, (placeholder) => placeholder.replace(OTHER_TAG_START, " "));
  // A placeholder between attributes is blanked, so that it does not become part of the next attribute's name.
  return withoutFalseTags.replace(SCRIPT_OR_LINK_TAG, (tag) =>
    tag.replace(VALUE_OR_PLACEHOLDER, (found) =>
      found.startsWith("=") ? found.replace(placeholders, asAttributeText) : " ".repeat(found.length),
    ),
  );
}

/**
 * Masks the placeholders in a script or an import map so that it parses as far as possible. Offsets do not change.
 * `offset` is where the text starts in the page.
 */
export function masked(
  text: string,
  offset: number,
  language: "js" | "json",
): { text: string; placeholders: Placeholder[] } {
  const placeholders: Placeholder[] = [];
  /** The stack of quotes, comments and braces that are open at the current token. */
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

/** Extracts the file's path from a URL such as `{% static "js/app.js" %}` or `{{ ROOT }}js/app.js`. */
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
