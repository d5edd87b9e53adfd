import { type DefaultTreeAdapterTypes as Html, parse, parseFragment } from "parse5";
import type { Span } from "../base/span.ts";
import { cachedPerFile } from "../files/content.ts";
import type { Disk, DiskFile } from "../files/disk.ts";
import { PAGE_ENDINGS } from "../protocol/lsp-extensions.ts";
import { JsonFile } from "../syntax/json-file.ts";
import { scan } from "../syntax/scan.ts";
import { isSurelyTemplate, masked, type Placeholder, withReadableTags } from "./template.ts";

/** The scripts, import maps and links of an HTML page or a server-side template. */
export interface Page {
  file: string;
  importMaps: JsonFile[];
  /** The `src` of each `<script>`, with the equivalent import specifier. */
  sources: (UrlAttribute & { specifier: string })[];
  /** The `href` of each `<link>`. `isPreload` is set for `rel="modulepreload"`. */
  links: (UrlAttribute & { isPreload: boolean })[];
  /**
   * Each `<script type="module">` without a `src`. In its text, placeholders such as `{{ x }}` are masked so that it
   * parses.
   */
  inlineModules: InlineModule[];
  /** Whether the page is a template, which a server fills in before a browser sees it. */
  isTemplate: boolean;
  /** The name of the template that this template extends. */
  layout?: string;
  /** The placeholders in the page's inline modules and import maps. */
  placeholders: Placeholder[];
}

/** The value of a `src` or `href` attribute, without its quotes. */
interface UrlAttribute extends Span {
  /** Whether the element also has an `integrity` attribute. */
  hasIntegrity: boolean;
}

export type InlineModule = Span & { text: string };

const ENDING = `\\.(?:${PAGE_ENDINGS.map((ending) => ending.replaceAll(".", "\\.")).join("|")})`;
const EXTENDS = /(?:\{%-?\s*extends\s+|@extends\()["']([\w./-]+)["']/;
const MAX_TAG_LENGTH = 2000;
const PAGE = new RegExp(`${ENDING}$`, "i");
const INLINE_SCRIPT = new RegExp(`^(.*${ENDING})\\.\\d+\\.js$`, "is");

export function isPage(file: string): boolean {
  return PAGE.test(file);
}

/** Returns the virtual path of the module for a page's inline script. No such file exists. */
export function inlineScriptFile(page: string, index: number): string {
  return `${page}.${index}.js`;
}

export function pageOfInlineScript(file: string): string | undefined {
  return INLINE_SCRIPT.exec(file)?.[1];
}

/** Returns the page and the inline script that a virtual path refers to, or undefined for any other path. */
export function inlineScriptAt(disk: Disk, file: string): { page: Page; script: InlineModule } | undefined {
  const name = pageOfInlineScript(file);
  const page = name === undefined ? undefined : readPage(disk.stat(name));
  const script = page?.inlineModules.find((_, index) => inlineScriptFile(page.file, index) === file);
  return page && script && { page, script };
}

/**
 * Returns an inline script preceded by blanks, so that its offsets and line numbers match those of the page. `page` is
 * the page's text.
 */
export function inlineScriptText(pageText: string, { start, text }: InlineModule): string {
  return pageText.slice(0, start).replace(/[^\r\n]/g, " ") + text;
}

export function parsePage(written: string, file: string): Page {
  const isTemplate = !/\.html?$/i.test(file) || /[\\/]templates[\\/]/.test(file) || isSurelyTemplate(written);
  const page: Page = {
    file,
    importMaps: [],
    sources: [],
    links: [],
    inlineModules: [],
    isTemplate,
    placeholders: [],
  };
  page.layout = EXTENDS.exec(written)?.[1];
  if (!/<(script|link)/i.test(written)) return page;
  const text = withReadableTags(written);
  const stack: Html.Node[] = [parse(text, { sourceCodeLocationInfo: true })];
  for (let node = stack.pop(); node; node = stack.pop()) {
    if ("tagName" in node && node.tagName === "script") addScript(page, node, written);
    if ("tagName" in node && node.tagName === "link") addLink(page, node, text);
    else if (holdsUnparsedHtml(node)) addLinksInside(page, node, text);
    else if ("childNodes" in node) for (const child of node.childNodes.toReversed()) stack.push(child);
  }
  return page;
}

export const readPage = cachedPerFile(parsePage);

/**
 * Reads a page for project discovery. A computed value that calls this depends only on the page's import maps,
 * specifiers and template information, so it survives other edits.
 */
export function pageAt(disk: Disk, file: string): Page | undefined {
  disk.read(file, outlineOf);
  return readPage(disk.peek(file));
}

export function outlineOf(state: DiskFile): string {
  const page = readPage(state);
  if (!page) return "";
  const maps = page.importMaps.map(({ text, offset }) => [text, offset]);
  const inline = page.inlineModules.map(({ text }) => scan(text, "JavaScript").imports);
  const specifiers = [page.sources, ...inline].map((list) => list.map(({ specifier }) => specifier));
  return JSON.stringify([maps, specifiers, page.isTemplate, page.layout]);
}

function addScript(page: Page, element: Html.Element, text: string): void {
  // es-module-shims uses the same script types with the suffix `-shim`.
  const type = attributeOf(element, "type")
    ?.toLowerCase()
    .replace(/-shim$/, "");
  const source = attributeOf(element, "src");
  const location = element.sourceCodeLocation;
  const [start, end] = [location?.startTag?.endOffset ?? 0, location?.endTag?.startOffset ?? text.length];
  if (source) {
    const specifier = /^(\.{0,2}\/|[a-z]+:)/i.test(source) ? source : `./${source}`;
    page.sources.push({ specifier, ...urlAttribute(element, "src", text) });
  } else if (type === "importmap" || type === "module") {
    const readable = masked(text.slice(start, end), start, type === "module" ? "js" : "json");
    page.placeholders.push(...readable.placeholders);
    page.isTemplate ||= readable.placeholders.some(({ kind }) => kind !== "text" || type === "importmap");
    if (type === "module") page.inlineModules.push({ start, end, text: readable.text });
    else page.importMaps.push(new JsonFile(readable.text, page.file, start));
  }
}

/** `text` is the text that the element was parsed from, and `offset` is where that text starts in the page. */
function addLink(page: Page, element: Html.Element, text: string, offset = 0): void {
  const isModulePreload = /modulepreload/i.test(attributeOf(element, "rel") ?? "");
  const { startOffset: tagStart = 0, endOffset: tagEnd = 0, attrs = {} } = element.sourceCodeLocation ?? {};
  let rest = text.slice(tagStart, tagEnd);
  // A script or a template engine may turn `data-href` or `th:href` into `href`.
  const hrefs = element.attrs.filter(({ name }) => /(^|[:-])href$/.test(name) && attrs[name]);
  for (const { name, value } of hrefs) {
    const { startOffset: from, endOffset: to } = attrs[name]!;
    rest = rest.slice(0, from - tagStart) + " ".repeat(to - from) + rest.slice(to - tagStart);
    if (!value.trim()) continue;
    const { start, end, hasIntegrity } = urlAttribute(element, name, text);
    page.links.push({
      start: offset + start,
      end: offset + end,
      hasIntegrity,
      isPreload: isModulePreload && name === "href",
    });
  }
  // A template may have an `href` in each branch of a condition, but the parser keeps only the first of a repeated
  // attribute. So parse the tag again, without the attributes that have been read.
  if (hrefs.length && /href/i.test(rest)) addLinkTag(page, rest.slice(0, MAX_TAG_LENGTH), offset + tagStart);
}

/** Parses one `<link>` tag by itself. `offset` is where the tag starts in the page. */
function addLinkTag(page: Page, tag: string, offset: number): void {
  const [link] = parseFragment(tag, { sourceCodeLocationInfo: true }).childNodes;
  if (link && "tagName" in link) addLink(page, link, tag, offset);
}

/** Whether a node may contain `<link>` tags that are not in the page's tree, but that a browser may still load. */
function holdsUnparsedHtml(node: Html.Node): boolean {
  // The parser takes PHP code, as well as a conditional comment for Internet Explorer, for a comment.
  if ("data" in node) return /^(\?|\[if\b)/.test(node.data);
  return ["noscript", "template", "script", "iframe"].includes(node.nodeName);
}

/** Parses each `<link>` tag in a node's source by itself, because the text around it may be JavaScript or PHP. */
function addLinksInside(page: Page, node: Html.Node, text: string): void {
  const { startOffset = 0, endOffset = 0 } = node.sourceCodeLocation ?? {};
  const source = text.slice(startOffset, endOffset);
  for (const { index } of source.matchAll(/<link\s/gi)) {
    // A script may build the tag from several strings, so its `>` may be missing. Cut the text at the next `<link` or
    // at the maximum length, and add a `>`.
    const tag = `${source.slice(index, index + MAX_TAG_LENGTH).split(/(?!^)<link\s/i, 1)[0]}>`;
    addLinkTag(page, tag, startOffset + index);
  }
}

function attributeOf({ attrs }: Html.Element, name: string): string | undefined {
  return attrs.find((attr) => attr.name === name)?.value.trim();
}

/** The parser gives the position of the whole `name="value"`, from which the name and the quotes are cut. */
function urlAttribute(element: Html.Element, name: string, text: string): UrlAttribute {
  const { startOffset = 0, endOffset = 0 } = element.sourceCodeLocation?.attrs?.[name] ?? {};
  const whole = text.slice(startOffset, endOffset);
  const lead = /^[^=]*=\s*["']?\s*/.exec(whole)?.[0].length ?? 0;
  return {
    start: startOffset + lead,
    end: startOffset + whole.replace(/["']$/, "").trimEnd().length,
    hasIntegrity: attributeOf(element, "integrity") !== undefined,
  };
}
