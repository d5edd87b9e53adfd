import { isScript } from "../base/media-type.ts";
import { memo } from "../base/memo.ts";
import type { Module } from "./module.ts";

const known = new WeakMap<Module, string[]>();

/** The names that a module may declare as global values: with `declare` in a script, or after `declare global`. */
export function globalNamesOf(module: Module): string[] {
  return memo(known, module, () => {
    const { text, scan, mediaType } = module;
    if (!isScript(mediaType)) return [];
    const block = scan.isModule ? /^\s*declare\s+global\s*\{(?:.*\}[ \t]*$|[^]*?^\}|[^]*)/m.exec(text)?.[0] : undefined;
    const found = scan.isModule
      ? (block ?? "").matchAll(/(?:^|[{;])\s*(?:export\s+)?(?:const|let|var|namespace|function|class)\s+([\w$]+)/gm)
      : text.matchAll(/^\s*declare\s+(?:const|let|var|namespace|function|class)\s+([\w$]+)/gm);
    return [...found].map((match) => match[1]!);
  });
}
