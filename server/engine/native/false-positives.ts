/**
 * Detects the errors that TypeScript 7 may report in code that TypeScript 6 accepts. Deno and most projects' own `tsc`
 * check as TypeScript 6 does.
 */
import type { Diagnostic } from "vscode-languageserver";
import { isJavaScript } from "../../../shared/base/media-type.ts";
import type { Module } from "../../../shared/modules/module.ts";
import type { Program } from "../engine.ts";

const ERROR = 1;
const NEVER_USED = 6196;
/** The error codes for a function that is called with `new` or used as a type. */
const NO_CONSTRUCTOR = [2350, 2749, 7009];

/**
 * Whether a file's errors may include a false positive, in which case the classic engine should check the file again.
 */
export function mayHaveFalsePositive(program: Program, file: string, diagnostics: Diagnostic[]): boolean {
  const node = program.graph.nodes.get(file);
  const errors = diagnostics.filter(({ severity }) => severity === ERROR);
  if (!node || !errors.length || program.isForTypeScript7) return false;
  const { module, resolvedImports } = node;
  // TypeScript 7 dropped support for constructor functions and for several forms of JSDoc.
  if (isJavaScript(module.mediaType) && (program.compilerOptions.checkJs || module.text.includes("@ts-check")))
    return true;
  // TypeScript 7 fails to parse some minified code.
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

/**
 * Guesses from the text whether a position is in a list of type parameters. "Never used" may be a false positive there,
 * because TypeScript 6 allows an overload to leave a type parameter unused, and TypeScript 7 does not.
 */
function isTypeParameter({ text }: Module, { line, character }: Diagnostic["range"]["start"]): boolean {
  const lines = text.split(/\r\n?|\n/, line + 1);
  return /<[^<;{}]*$/.test([...lines.slice(-10, -1), lines.at(-1)!.slice(0, character)].join(" "));
}
