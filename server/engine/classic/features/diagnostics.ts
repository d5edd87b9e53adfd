import type TS from "typescript";
import type { Diagnostic, DiagnosticSeverity, DiagnosticTag } from "vscode-languageserver";
import type { EngineResponse, Params } from "../../engine.ts";
import type { Context } from "../context.ts";
import { ts } from "../typescript.ts";

/** LSP's severities, indexed by TypeScript's `DiagnosticCategory`: warning, error, suggestion, message. */
const SEVERITIES: DiagnosticSeverity[] = [2, 1, 4, 3];

export function diagnostics(
  context: Context,
  { textDocument }: Params<"textDocument/diagnostic">,
): EngineResponse<"textDocument/diagnostic"> {
  const { language } = context;
  const file = context.file(textDocument);
  const found = [
    ...language.getSyntacticDiagnostics(file),
    ...language.getSemanticDiagnostics(file),
    ...language.getSuggestionDiagnostics(file),
  ];
  return { kind: "full", items: found.map((diagnostic) => convert(context, file, diagnostic)) };
}

function convert(context: Context, file: string, diagnostic: TS.Diagnostic): Diagnostic {
  const spanOf = ({ start = 0, length = 0 }: TS.DiagnosticRelatedInformation) => ({ start, length });
  const textOf = ({ messageText }: TS.DiagnosticRelatedInformation) =>
    ts.flattenDiagnosticMessageText(messageText, "\n");
  const tags = [
    ...(diagnostic.reportsUnnecessary ? [1] : []),
    ...(diagnostic.reportsDeprecated ? [2] : []),
  ] as DiagnosticTag[];
  return {
    range: context.range(file, spanOf(diagnostic)),
    severity: SEVERITIES[diagnostic.category],
    code: diagnostic.code,
    source: "ts",
    message: textOf(diagnostic),
    tags: tags.length ? tags : undefined,
    relatedInformation: diagnostic.relatedInformation?.flatMap((related) =>
      related.file
        ? [
            {
              location: context.location({ fileName: related.file.fileName, textSpan: spanOf(related) }),
              message: textOf(related),
            },
          ]
        : [],
    ),
  };
}
