/** What a module adds to the global scope. The scanner finds the `declare global` blocks. */
import { isJavaScript, isScript } from "../base/media-type.ts";
import { memo } from "../base/memo.ts";
import type { Module } from "./module.ts";

// `affectsAllFiles` uses these three patterns. They may match too much, which only causes some files to be checked
// again unnecessarily.
const AUGMENTS_MODULE_OR_IS_UMD = /\bdeclare\b[^;\n(={]{0,100}\bmodule\b|\bas\s+namespace\b/;
/** Matches `import A = N.B`. The scanner takes such a file for a module, but TypeScript may see a global script. */
const IMPORTS_ALIAS = /\bimport\s+[\w$]+\s*=\s*(?!\s|require\b)/;
const ASSIGNS_GLOBAL = /\b(?:globalThis|window|self)\.[\w$]+\s*=[^=]/;

const VALUE = String.raw`(?:const|let|var|namespace|function|class)\s+([\w$]+)`;
const VALUE_IN_BLOCK = new RegExp(String.raw`(?:^|[{;])\s*(?:export\s+)?${VALUE}`, "gm");
const DECLARED_VALUE = new RegExp(String.raw`^\s*declare\s+${VALUE}`, "gm");

const names = new WeakMap<Module, string[]>();
const affecting = new WeakMap<Module, boolean>();

/** Whether a file declares globals: it has a `declare global` block, or it is a script and not an ES module. */
export function declaresGlobals(module: Module): boolean {
  return isScript(module.mediaType) && (!module.scan.isModule || module.scan.globalBlocks.length > 0);
}

/** Whether a module may change the types in files that do not import it, through globals or module augmentation. */
export function affectsAllFiles(module: Module): boolean {
  return memo(affecting, module, () => {
    const { mediaType, text } = module;
    if (!isScript(mediaType)) return false;
    if (declaresGlobals(module)) return true;
    return isJavaScript(mediaType)
      ? ASSIGNS_GLOBAL.test(text)
      : AUGMENTS_MODULE_OR_IS_UMD.test(text) || IMPORTS_ALIAS.test(text);
  });
}

/** Returns the names of the global values that a module declares. It may include some that are not global. */
export function globalNamesOf(module: Module): string[] {
  return memo(names, module, () => {
    if (!declaresGlobals(module)) return [];
    const { text, scan } = module;
    const matches = scan.isModule
      ? scan.globalBlocks.flatMap(({ start, end }) => [...text.slice(start, end).matchAll(VALUE_IN_BLOCK)])
      : [...text.matchAll(DECLARED_VALUE)];
    return matches.map((match) => match[1]!);
  });
}
