import type TS from "typescript";
import { applyChanges } from "../../../text/text-changes.ts";
import type { Context } from "../context.ts";
import { ts } from "../typescript.ts";

/** Now and then TypeScript's own edit does not parse, as when a default export moves away from `import a, { b }`. */
export function breaksSyntax(context: Context, edits: readonly TS.FileTextChanges[]): boolean {
  const program = context.language.getProgram()!;
  // The list is not in TypeScript's public types.
  const errorsIn = (file: TS.SourceFile | undefined) =>
    (file as { parseDiagnostics?: unknown[] } | undefined)?.parseDiagnostics?.length ?? 0;
  return edits.some(({ fileName, textChanges }) => {
    const before = program.getSourceFile(fileName);
    // In half-typed code the number of errors says little.
    if (errorsIn(before)) return false;
    const changes = textChanges.map(({ span, newText }) => ({
      start: span.start,
      end: ts.textSpanEnd(span),
      text: newText,
    }));
    return (
      errorsIn(ts.createSourceFile(fileName, applyChanges(before?.text ?? "", changes), ts.ScriptTarget.Latest)) > 0
    );
  });
}
