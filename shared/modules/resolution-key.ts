import { isJavaScript, isScript } from "../base/media-type.ts";
import { memo } from "../base/memo.ts";
import { globalNamesOf } from "./global-names.ts";
import type { Module } from "./module.ts";

// These may match more than they must. That costs only some checks that were not needed.
const REACHES_OUT = /\bglobal\s*(?:\{|\/[/*])|\bdeclare\b[^;\n(={]{0,100}\bmodule\b|\bas\s+namespace\b/;
/** `import A = N.B` does not make a file a module, though the scanner counts it. */
const NAMES_ALIAS = /\bimport\s+[\w$]+\s*=\s*(?!\s|require\b)/;
const ASSIGNS_GLOBAL = /\b(?:globalThis|window|self)\.[\w$]+\s*=[^=]/;
const keys = new WeakMap<Module, string>();
const affecting = new WeakMap<Module, boolean>();

/** All of a script that resolution depends on. Most edits leave it the same, and then no import is resolved again. */
export function resolutionKeyOf(module: Module): string {
  return memo(keys, module, () => {
    const { imports, ambient, isModule, selfTypes, jsxImportSource, jsxImportSourceTypes } = module.scan;
    const named = imports.map(({ kind, specifier, attribute, typeOnly, namesDefault, types, statement }) => [
      kind,
      specifier,
      attribute,
      typeOnly,
      namesDefault,
      types?.specifier,
      statement !== undefined,
    ]);
    const directives = [selfTypes, jsxImportSource, jsxImportSourceTypes].map((each) => each?.specifier);
    const globals = affectsAllFiles(module) && globalNamesOf(module);
    return JSON.stringify([named, ambient, isModule, directives, globals]);
  });
}

/** Whether a module may change the meaning of files that do not import it: by globals, or by adding to other modules. */
export function affectsAllFiles(module: Module): boolean {
  return memo(affecting, module, () => {
    const { mediaType, text } = module;
    if (!isScript(mediaType)) return false;
    return (
      !module.scan.isModule ||
      (isJavaScript(mediaType) ? ASSIGNS_GLOBAL.test(text) : REACHES_OUT.test(text) || NAMES_ALIAS.test(text))
    );
  });
}
