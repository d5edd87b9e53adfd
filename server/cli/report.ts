/** Prints the findings of `check` and `lint`: as text, as JSON, or in a CI service's format. */
import path from "node:path";
import { decodeText } from "../../shared/files/decode.ts";
import { ancestors, canonicalPath, isInside, slashed, urlOfPath } from "../../shared/files/paths.ts";
import { readBytes, statOf } from "../../shared/files/read.ts";
import type { Finding } from "../analysis/check-files.ts";
import { VERSION } from "../base/installation.ts";
import { codeOf, printFindings, printSummary } from "./findings.ts";
import { print, printJson, safe } from "./terminal.ts";

export interface ReportOptions {
  json?: boolean;
  format?: "text" | "json" | "github" | "sarif";
}

export function report(
  found: Finding[],
  summary: string,
  { json, format = json ? "json" : "text" }: ReportOptions,
): void {
  const findings = found.toSorted((a, b) => a.file.localeCompare(b.file) || a.line - b.line || a.column - b.column);
  switch (format) {
    case "json":
      return printJson({
        diagnostics: findings.map(({ file, line, column, severity, code, message }) => ({
          file,
          line,
          column,
          severity,
          code,
          message,
        })),
      });
    case "sarif":
      return printJson(sarifOf(findings, repositoryRoot()));
    case "github": {
      const root = repositoryRoot();
      for (const finding of findings) print(annotationOf(finding, root));
      return printSummary(findings, summary);
    }
    case "text":
      return printFindings(findings, (file) => decodeText(readBytes(file) ?? Buffer.alloc(0)), summary);
  }
}

/** CI services expect paths relative to the repository's root, whichever folder the command ran in. */
function repositoryRoot(): string {
  const here = canonicalPath(".");
  return [...ancestors(here)].find((folder) => statOf(path.join(folder, ".git"))) ?? here;
}

/**
 * Formats a finding as a GitHub workflow command. Its text is escaped, so that a file's content cannot end the command
 * or start another.
 */
function annotationOf(finding: Finding, root: string): string {
  const { file, line, column, end, severity, message } = finding;
  const escaped = (text: string, special: RegExp) => safe(text).replace(special, encodeURIComponent);
  const properties = {
    file: slashed(path.relative(root, file)),
    line,
    col: column,
    endLine: end?.line,
    // GitHub accepts an end column only for a range within one line.
    endColumn: end?.line === line ? end.column : undefined,
    title: codeOf(finding),
  };
  const written = Object.entries(properties)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${escaped(String(value), /[%\r\n:,]/g)}`);
  return `::${severity} ${written.join(",")}::${escaped(message, /[%\r\n]/g)}`;
}

function sarifOf(findings: Finding[], root: string): object {
  const rules = [...new Set(findings.map(codeOf))];
  const locationOf = (file: string) =>
    isInside(root, file)
      ? { uri: slashed(path.relative(root, file)).split("/").map(encodeURIComponent).join("/"), uriBaseId: "%SRCROOT%" }
      : { uri: urlOfPath(file) };
  const results = findings.map((finding) => {
    const { file, line, column, end, severity, message } = finding;
    const region = { startLine: line, startColumn: column, endLine: end?.line, endColumn: end?.column };
    return {
      ruleId: codeOf(finding),
      ruleIndex: rules.indexOf(codeOf(finding)),
      level: severity,
      message: { text: asSarifText(safe(message)) },
      locations: [{ physicalLocation: { artifactLocation: locationOf(file), region } }],
    };
  });
  const driver = { name: "urlsense", version: VERSION, rules: rules.map((id) => ({ id })) };
  return {
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [{ tool: { driver }, columnKind: "utf16CodeUnits", results }],
  };
}

/** Escapes a message, because even in plain text SARIF reads `[a](b)` as a link and `{0}` as a placeholder. */
function asSarifText(message: string): string {
  const unlinked = message.includes("](") ? message.replace(/[\\[\]]/g, "\\$&") : message;
  return unlinked.replace(/\{\d+\}/g, "{$&}");
}
