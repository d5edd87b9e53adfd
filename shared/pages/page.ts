import { type DefaultTreeAdapterTypes as Html, parse } from "parse5";
import type { Span } from "../base/span.ts";
import { cachedPerFile } from "../files/content.ts";
import type { Disk, DiskFile } from "../files/disk.ts";
import { PAGE_ENDINGS } from "../protocol/lsp-extensions.ts";
import { JsonFile } from "../syntax/json-file.ts";
import { scan } from "../syntax/scan.ts";
import { isSurelyTemplate, masked, type Placeholder, withReadableTags } from "./template.ts";

/** The scripts of an HTML page. */
export interface Page {
  file: string;
  importMaps: JsonFile[];
  /** The `src` of each script, as a specifier and with the place of its value. */
  sources: (Span & { specifier: string })[];
  /** The place of the `href` of each `<link rel="modulepreload">`. */
  preloads: Span[];
  /** Their text is that of the page, with the placeholders masked. */
  inlineModules: InlineModule[];
  /** Whether a server fills it in before a browser sees it. */
  isTemplate: boolean;
  /** The name of the template that it extends. */
  layout?: string;
  /** Those in its inline modules and import maps. */
  placeholders: Placeholder[];
}

export type InlineModule = Span & { text: string };

const ENDING = `\\.(?:${PAGE_ENDINGS.map((ending) => ending.replaceAll(".", "\\.")).join("|")})`;
const EXTENDS = /(?:\{%-?\s*extends\s+|@extends\()["']([\w./-]+)["']/;
const PAGE = new RegExp(`${ENDING}$`, "i");
const INLINE_SCRIPT = new RegExp(`^(.*${ENDING})\\.\\d+\\.js$`, "is");

export function isPage(file: string): boolean {
  return PAGE.test(file);
}

/** The name under which a page's inline script is a module. No such file exists. */
export function inlineScriptFile(page: string, index: number): string {
  return `${page}.${index}.js`;
}

export function pageOfInlineScript(file: string): string | undefined {
  return INLINE_SCRIPT.exec(file)?.[1];
}

/** The page and the place in it, if a file stands for an inline script. */
export function inlineScriptAt(disk: Disk, file: string): { page: Page; script: InlineModule } | undefined {
  const name = pageOfInlineScript(file);
  const page = name === undefined ? undefined : readPage(disk.stat(name));
  const script = page?.inlineModules.find((_, index) => inlineScriptFile(page.file, index) === file);
  return page && script && { page, script };
}

/** A script with blank space in place of what comes before it, so that its positions are the page's. */
export function inlineScriptText(page: string, { start, text }: InlineModule): string {
  return page.slice(0, start).replace(/[^\r\n]/g, " ") + text;
}

export function parsePage(written: string, file: string): Page {
  const isTemplate = !/\.html?$/i.test(file) || /[\\/]templates[\\/]/.test(file) || isSurelyTemplate(written);
  const page: Page = {
    file,
    importMaps: [],
    sources: [],
    preloads: [],
    inlineModules: [],
    isTemplate,
    placeholders: [],
  };
  page.layout = EXTENDS.exec(written)?.[1];
  if (!/<script/i.test(written)) return page;
  const text = withReadableTags(written);
  const stack: Html.Node[] = [parse(text, { sourceCodeLocationInfo: true })];
  for (let node = stack.pop(); node; node = stack.pop()) {
    if ("tagName" in node && node.tagName === "script") addScript(page, node, text);
    else if ("tagName" in node && isPreload(node)) page.preloads.push(placeOfValue(node, "href", text));
    else if ("childNodes" in node) for (const child of node.childNodes.toReversed()) stack.push(child);
  }
  return page;
}

export const readPage = cachedPerFile(parsePage);

/** A page, for what it says about its project. A computed value that calls this outlives other edits of the page. */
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
  const { attrs, sourceCodeLocation: location } = element;
  const attribute = (name: string) => attrs.find((attr) => attr.name === name)?.value.trim();
  // es-module-shims reads the same scripts under types that end in -shim.
  const type = attribute("type")
    ?.toLowerCase()
    .replace(/-shim$/, "");
  const source = attribute("src");
  const [start, end] = [location?.startTag?.endOffset ?? 0, location?.endTag?.startOffset ?? text.length];
  if (source) {
    const specifier = /^(\.{0,2}\/|[a-z]+:)/i.test(source) ? source : `./${source}`;
    page.sources.push({ specifier, ...placeOfValue(element, "src", text) });
  } else if (type === "importmap" || type === "module") {
    const readable = masked(text.slice(start, end), start, type === "module" ? "js" : "json");
    page.placeholders.push(...readable.placeholders);
    page.isTemplate ||= readable.placeholders.some(({ kind }) => kind !== "text" || type === "importmap");
    if (type === "module") page.inlineModules.push({ start, end, text: readable.text });
    else page.importMaps.push(new JsonFile(readable.text, page.file, start));
  }
}

function isPreload({ tagName, attrs }: Html.Element): boolean {
  const has = (wanted: string, pattern: RegExp) =>
    attrs.some(({ name, value }) => name === wanted && pattern.test(value));
  return tagName === "link" && has("rel", /modulepreload/i) && has("href", /./);
}

function placeOfValue({ sourceCodeLocation }: Html.Element, attribute: string, text: string): Span {
  const { startOffset = 0, endOffset = 0 } = sourceCodeLocation?.attrs?.[attribute] ?? {};
  const whole = text.slice(startOffset, endOffset);
  const lead = /^[^=]*=\s*["']?\s*/.exec(whole)?.[0].length ?? 0;
  return { start: startOffset + lead, end: startOffset + whole.replace(/["']$/, "").trimEnd().length };
}
