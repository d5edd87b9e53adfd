import { parse, TomlError } from "smol-toml";
import type { JsonObject } from "../base/json.ts";
import { printable } from "../base/problem.ts";
import { cachedPerFile } from "../files/content.ts";
import type { ConfigProblem } from "./json-file.ts";

export interface TomlFile {
  value: JsonObject;
  problems: ConfigProblem[];
  /** A warning at the first place that has a string. */
  warningAt(value: string, message: string): ConfigProblem;
}

/** Of a broken file, the part above the mistake is kept. */
export const readTomlFile = cachedPerFile((text, file): TomlFile => {
  const warning = (start: number, length: number, message: string): ConfigProblem => ({
    file,
    start,
    end: start + length,
    severity: "warning",
    message: printable(message),
  });
  const warningAt = (value: string, message: string) =>
    warning(Math.max(0, text.indexOf(value)), value.length, message);
  const problems: ConfigProblem[] = [];
  for (let lines = text.split("\n"); ;) {
    try {
      return { value: parse(lines.join("\n"), { integersAsBigInt: "asNeeded" }), problems, warningAt };
    } catch (error) {
      if (!(error instanceof TomlError)) throw error;
      lines = lines.slice(0, Math.min(error.line, lines.length) - 1);
      const reason = error.message.split("\n")[0]!.replace(/^Invalid TOML document: /, "");
      const message = `This is not valid TOML: ${reason}. Until it is mended, only the part above is used.`;
      const start = lines.reduce((sum, line) => sum + line.length + 1, 0) + error.column - 1;
      if (!problems.length) problems.push(warning(start, 1, message));
    }
  }
});
