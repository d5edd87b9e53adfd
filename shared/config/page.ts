import { type DefaultTreeAdapterTypes as Html, parse } from "parse5";
import { derived } from "../files/disk.ts";
import type { Span } from "../span.ts";
import { JsonFile } from "./json-file.ts";

/** The scripts of an HTML page. */
export interface Page {
  file: string;
  importMaps: JsonFile[];
  /** The `src` of each script, as a specifier and with the place of its value. */
  sources: (Span & { specifier: string })[];
  /** The place of the `href` of each `<link rel="modulepreload">`. */
  preloads: Span[];
  inlineModules: (Span & { text: string })[];
}

export function isPage(file: string): boolean {
  return /\.html?$/i.test(file);
}

/** The name under which a page's inline script is a module. No such file exists. */
export function inlineScriptFile(page: string, index: number): string {
  return `${page}.${index}.js`;
}

export function pageOfInlineScript(file: string): string | undefined {
  return /^(.*\.html?)\.\d+\.js$/is.exec(file)?.[1];
}

/** A script with blank space in place of what comes before it, so that its positions are the page's. */
export function inlineScriptText(page: string, { start, end }: Span): string {
  return page.slice(0, start).replace(/[^\r\n]/g, " ") + page.slice(start, end);
}

export function parsePage(text: string, file: string): Page {
  const page: Page = { file, importMaps: [], sources: [], preloads: [], inlineModules: [] };
  if (!/<script/i.test(text)) return page;
  const stack: Html.Node[] = [parse(text, { sourceCodeLocationInfo: true })];
  for (let node = stack.pop(); node; node = stack.pop()) {
    if ("tagName" in node && node.tagName === "script") addScript(page, node, text);
    else if ("tagName" in node && isPreload(node)) page.preloads.push(placeOfValue(node, "href", text));
    else if ("childNodes" in node) for (const child of node.childNodes.toReversed()) stack.push(child);
  }
  return page;
}

export const readPage = derived(parsePage);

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
  } else if (type === "importmap") page.importMaps.push(new JsonFile(text.slice(start, end), page.file, start));
  else if (type === "module") page.inlineModules.push({ start, end, text: text.slice(start, end) });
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
