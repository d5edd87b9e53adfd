import { isScript } from "../media-type.ts";
import { memo } from "../memo.ts";
import { globalNamesOf } from "./global-names.ts";
import type { Module } from "./module.ts";

const REACHES_OUT = /\bdeclare\s+(?:global|module)\b|\bexport\s+as\s+namespace\b|^(?:globalThis|window)\.\w+\s*=/m;
const shapes = new WeakMap<Module, string>();
const affecting = new WeakMap<Module, boolean>();

/** All of a script that resolution depends on. Most edits leave it the same, and then no import is resolved again. */
export function shapeOf(module: Module): string {
  return memo(shapes, module, () => {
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
  return memo(
    affecting,
    module,
    () => isScript(module.mediaType) && (!module.scan.isModule || REACHES_OUT.test(module.text)),
  );
}
