/** The errors that TypeScript 7 reports in code which TypeScript 6, and so Deno and most projects' `tsc`, accepts. */
import type { Diagnostic } from "vscode-languageserver";
import { isJavaScript } from "../../../shared/base/media-type.ts";
import type { Module } from "../../../shared/modules/module.ts";
import type { Program } from "../engine.ts";

const ERROR = 1;
const NEVER_USED = 6196;
/** A function is called with `new`, or named as a type. */
const NO_CONSTRUCTOR = [2350, 2749, 7009];

/** Whether a file's diagnostics have such an error, so that the classic engine should have the last word. */
export function mayHaveFalsePositive(program: Program, file: string, diagnostics: Diagnostic[]): boolean {
  const node = program.graph.nodes.get(file);
  const errors = diagnostics.filter(({ severity }) => severity === ERROR);
  if (!node || !errors.length || program.isForTypeScript7) return false;
  const { module, resolvedImports } = node;
  // TypeScript 7 dropped several forms of JSDoc, and constructor functions.
  if (isJavaScript(module.mediaType) && (program.compilerOptions.checkJs || module.text.includes("@ts-check")))
    return true;
  // It also fails to parse some of what minifiers write.
  if (/\.min\.m?js$/.test(file)) return true;
  const importsJavaScript = resolvedImports.some(
    ({ resolution: { target } }) => target && isJavaScript(target.mediaType),
  );
  return errors.some(({ code, range }) =>
    code === NEVER_USED
      ? isTypeParameter(module, range.start)
      : importsJavaScript && NO_CONSTRUCTOR.includes(Number(code)),
  );
}

/** TypeScript 6 lets an overload leave a type parameter unused. */
function isTypeParameter({ text }: Module, { line, character }: Diagnostic["range"]["start"]): boolean {
  const lines = text.split(/\r\n?|\n/, line + 1);
  return /<[^<;{}]*$/.test([...lines.slice(-10, -1), lines.at(-1)!.slice(0, character)].join(" "));
}
