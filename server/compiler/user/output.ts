import { decodedMappings, TraceMap } from "@jridgewell/trace-mapping";
import { isObject } from "../../../shared/base/json.ts";
import { LIMITS, megabytes } from "../../../shared/base/limits.ts";
import { mediaTypeOf } from "../../../shared/base/media-type.ts";
import { describeError } from "../../../shared/base/problem.ts";
import type { CompilerDiagnostic } from "../../../shared/modules/module.ts";

const LANGUAGES = ["JavaScript", "JSX", "TypeScript", "TSX"] as const;

export interface Output {
  code: string;
  mediaType: (typeof LANGUAGES)[number];
  map?: string;
  diagnostics: CompilerDiagnostic[];
}

/** Validates and normalizes a compiler's result. Throws if it does not have the form that the API describes. */
export function readOutput(result: unknown): Output {
  const malformed = (what: string) => new Error(`its result is malformed: ${what}`);
  if (!isObject(result) || typeof result.code !== "string")
    throw malformed(`it must be an object with a string "code"`);
  if (result.code.length > LIMITS.moduleBytes)
    throw malformed(`its code is larger than the limit of ${megabytes(LIMITS.moduleBytes)}`);
  const named = String(result.mediaType ?? "JavaScript");
  const mediaType = LANGUAGES.find(
    (language) => language.toLowerCase() === named.toLowerCase() || language === mediaTypeOf("data:", named),
  );
  if (!mediaType) throw malformed(`"mediaType" must be JavaScript or TypeScript, not "${named}"`);
  const diagnostics = result.diagnostics ?? [];
  if (!Array.isArray(diagnostics) || !diagnostics.every((each) => typeof each?.message === "string"))
    throw malformed(`"diagnostics" must be a list of objects with a "message"`);
  try {
    return { code: result.code, mediaType, map: readMap(result.map), diagnostics: diagnostics.map(readDiagnostic) };
  } catch (error) {
    throw malformed(`"map" is not a source map (${describeError(error)})`);
  }
}

/** Normalizes a source map, keeping only the mappings into its first source, which is the module itself. */
function readMap(map: unknown): string | undefined {
  if (map === undefined || map === null) return undefined;
  const json: unknown = typeof map === "string" ? JSON.parse(map) : map;
  if (!isObject(json) || typeof json.mappings !== "string") throw new Error(`it has no "mappings"`);
  const decoded = decodedMappings(new TraceMap({ version: 3, names: [], sources: [], mappings: json.mappings }));
  const mappings = decoded.map((line) =>
    line.flatMap((segment) =>
      segment.length > 1 && segment[1] === 0 && segment.every((number) => number >= 0) ? [segment.slice(0, 4)] : [],
    ),
  );
  return JSON.stringify({ version: 3, names: [], sources: ["source"], mappings });
}

function readDiagnostic({ message, line, column, severity }: Record<string, unknown>): CompilerDiagnostic {
  const counted = (value: unknown) =>
    Number.isInteger(value) && Number(value) > 0 && Number(value) < 2 ** 31 ? Number(value) : undefined;
  return {
    message: String(message),
    line: counted(line),
    column: counted(column),
    severity: severity === "warning" ? "warning" : "error",
  };
}
