import type TS from "typescript";
import { applyChanges } from "../../../text/text-changes.ts";
import type { Context } from "../context.ts";
import { ts } from "../typescript.ts";

/**
 * Whether the edits would introduce a syntax error. TypeScript's own edits sometimes do, for example when a default
 * export that is imported by `import a, { b }` moves to another file.
 */
export function breaksSyntax(context: Context, edits: readonly TS.FileTextChanges[]): boolean {
  const program = context.language.getProgram()!;
  // `parseDiagnostics` is not in TypeScript's public types.
  const errorsIn = (file: TS.SourceFile | undefined) =>
    (file as { parseDiagnostics?: unknown[] } | undefined)?.parseDiagnostics?.length ?? 0;
  return edits.some(({ fileName, textChanges }) => {
    const before = program.getSourceFile(fileName);
    // Accept any edit of a file that already has syntax errors: their number does not show whether the edit is at
    // fault.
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
