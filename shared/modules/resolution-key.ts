import { memo } from "../base/memo.ts";
import { affectsAllFiles, globalNamesOf } from "./globals.ts";
import type { Module } from "./module.ts";

const keys = new WeakMap<Module, string>();

/**
 * Returns a string with everything in a script that resolution depends on. Most edits do not change it, so they do not
 * cause any import to be resolved again.
 */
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
