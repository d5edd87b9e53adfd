import path from "node:path";
import { codeFrameColumns } from "@babel/code-frame";
import type { Finding } from "../analysis/check-files.ts";
import { count, hasColour, note, paint, safe } from "./terminal.ts";

const MAX_FRAMED_LINE_LENGTH = 300;

export function codeOf({ code }: Pick<Finding, "code">): string {
  return typeof code === "number" ? `TS${code}` : code;
}

/** Prints each finding with a code frame, and a summary on standard error. */
export function printFindings(
  findings: Finding[],
  textOf: (file: string) => string | undefined,
  summary: string | undefined,
  stream: NodeJS.WriteStream = process.stdout,
): void {
  const write = (text: string) => stream.write(`${text}\n`);
  const painted = (colour: Parameters<typeof paint>[0], text: string) => paint(colour, text, stream);
  for (const { file, line, column, end, severity, code, message } of findings) {
    const heading = `${path.isAbsolute(file) ? path.relative(".", file) : file}:${line}:${column}`;
    write(
      `${painted("cyan", safe(heading))} ${painted(severity === "error" ? "red" : "yellow", severity)} ${painted("dim", codeOf({ code }))}: ${safe(message)}`,
    );
    const lines =
      textOf(file)
        ?.split(/\r\n?|\n/)
        .slice(0, line + 1) ?? [];
    const near = lines.map((text, index) => (index < line - 2 ? "" : masked(text).slice(0, MAX_FRAMED_LINE_LENGTH)));
    const location = {
      start: { line, column },
      end:
        end?.line === line && end.column > column
          ? { line, column: Math.min(end.column, MAX_FRAMED_LINE_LENGTH) }
          : undefined,
    };
    const isFramed = lines.length >= line && column < MAX_FRAMED_LINE_LENGTH;
    write(
      isFramed
        ? `${codeFrameColumns(near.join("\n"), location, { linesAbove: 1, linesBelow: 1, forceColor: hasColour(stream) })}\n`
        : "",
    );
  }
  if (summary) printSummary(findings, summary);
}

export function printSummary(findings: Finding[], summary: string): void {
  const errors = findings.filter(({ severity }) => severity === "error").length;
  const found = [
    errors && count(errors, "error"),
    findings.length - errors && count(findings.length - errors, "warning"),
  ].filter(Boolean);
  note(`${summary}: ${found.join(" and ") || "no problems"}.`);
}

/** Hides credentials and control characters without moving any column. */
export function masked(line: string): string {
  return line
    .replace(/(?<=https?:\/\/)[^\s/?#"`]*(?=@)/gi, (secret) => "*".repeat(secret.length))
    .replace(/[^\P{Cc}\t]|[\u2028-\u202e\u2066-\u2069]/gu, "\ufffd");
}
