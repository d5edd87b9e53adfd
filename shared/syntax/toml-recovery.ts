/** Parses as much of a TOML text as possible. The TOML library itself stops at the first error. */
import { type AST, ParseError, parseTOML } from "toml-eslint-parser";

/** A part of the text that is valid TOML by itself. The ranges in `program` are relative to `offset`. */
export interface TomlPart {
  program: AST.TOMLProgram;
  offset: number;
}

export interface TomlError {
  message: string;
  offset: number;
}

export interface ParsedToml {
  /** The whole text, or the lines above the first error. */
  valid: TomlPart;
  error?: TomlError;
  /** The statements from the first error on, as far as each can be parsed by itself. */
  rest: TomlPart[];
}

/** A table header or a key with its value, which may span several lines. */
interface Statement {
  start: number;
  end: number;
  /** For an invalid statement, this is the text before the error, if that is valid by itself. */
  program?: AST.TOMLProgram;
  error?: TomlError;
}

/** The search for the end of a multi-line value parses the value again for each candidate, so it needs a limit. */
const MAX_CANDIDATE_ENDS = 200;
/** Matches up to the end of the next line that may close an array, an inline table or a multi-line string. */
const CANDIDATE_END = /(?:[\]}]|"""|''').*(?:\r?\n|$)/g;

export function parseWithRecovery(text: string): ParsedToml {
  const whole = parse(text);
  if ("body" in whole) return { valid: { program: whole, offset: 0 }, rest: [] };
  const statements: Statement[] = [];
  for (let start = 0; start < text.length; start = statements.at(-1)!.end) statements.push(statementAt(text, start));
  // Prefer the error from parsing a statement by itself, which has a more useful position than the whole text's error.
  // But some errors, such as a duplicate key, appear only in the whole text, so stop at that error's statement too.
  const first = statements.find(({ error, end }) => error ?? end > whole.offset) ?? statements.at(-1)!;
  const rest = statements.flatMap(({ program, start }) =>
    program && start >= first.start ? [{ program, offset: start }] : [],
  );
  const above = parse(text.slice(0, first.start));
  return { valid: { program: "body" in above ? above : parseTOML(""), offset: 0 }, error: first.error ?? whole, rest };
}

/** An invalid statement ends with its first line, so that an unclosed bracket or quote does not hide what follows. */
function statementAt(text: string, start: number): Statement {
  const end = text.indexOf("\n", start) + 1 || text.length;
  const line = text.slice(start, end);
  const result = parse(line);
  if ("body" in result) return { start, end, program: result };
  const lastCharacter = Math.max(0, line.trimEnd().length - 1);
  const multiLine = result.offset >= lastCharacter ? multiLineStatement(text, start, end) : undefined;
  if (multiLine) return multiLine;
  const before = parse(line.slice(0, result.offset));
  const error = { message: result.message, offset: start + Math.min(result.offset, lastCharacter) };
  return { start, end, program: "body" in before ? before : undefined, error };
}

/** Adds lines to an unfinished first line until the text parses, or has an error that more lines cannot fix. */
function multiLineStatement(text: string, start: number, firstLineEnd: number): Statement | undefined {
  CANDIDATE_END.lastIndex = firstLineEnd;
  for (let count = 0; count < MAX_CANDIDATE_ENDS && CANDIDATE_END.test(text); count++) {
    const end = CANDIDATE_END.lastIndex;
    const candidate = text.slice(start, end);
    const result = parse(candidate);
    if ("body" in result) return { start, end, program: result };
    if (result.offset < candidate.trimEnd().length - 1) break;
  }
  return undefined;
}

function parse(text: string): AST.TOMLProgram | TomlError {
  try {
    return parseTOML(text, { tomlVersion: "1.1" });
  } catch (error) {
    if (error instanceof ParseError) return { message: error.message, offset: error.index };
    if (error instanceof RangeError) return { message: "It is nested too deeply", offset: text.length - 1 };
    throw error;
  }
}
