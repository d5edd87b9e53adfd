import { decodedMappings, encodedMappings, type SourceMapSegment, TraceMap } from "@jridgewell/trace-mapping";
import type { Transpiled } from "./transpile.ts";

export interface Replacement {
  start: number;
  end: number;
  /** The new text, which must not contain a line break. */
  text: string;
}

/** Applies replacements, which must be sorted, to code and adjusts its source map. Every line keeps its number. */
export function replaceIn({ code, map }: Transpiled, replacements: Replacement[]): Transpiled {
  if (!replacements.length) return { code, map };
  const json = map === undefined ? undefined : (JSON.parse(map) as { mappings: string });
  const lines = json && [...decodedMappings(traced(json.mappings))];
  let [result, done, line, lineStart] = ["", 0, 0, 0];
  const append = (text: string) => {
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1))
      [line, lineStart] = [line + 1, result.length + at + 1];
    result += text;
  };
  for (const { start, end, text } of replacements) {
    append(code.slice(done, start));
    for (const [index, gone] of code.slice(start, end).split("\n").entries()) {
      if (index) append("\n");
      const [column, added] = [result.length - lineStart, index ? "" : text];
      if (lines?.[line]) lines[line] = shifted(lines[line]!, column, gone.length, added.length);
      result += added;
    }
    done = end;
  }
  return {
    code: result + code.slice(done),
    map: lines && JSON.stringify({ ...json, mappings: encodedMappings(traced(lines)) }),
  };
}

function shifted(segments: SourceMapSegment[], column: number, removed: number, added: number): SourceMapSegment[] {
  return segments.flatMap((segment) => {
    const [at, ...origin] = segment;
    if (at >= column + removed) return [[at + added - removed, ...origin] as SourceMapSegment];
    return at < column || (at === column && added) ? [segment] : [];
  });
}

function traced(mappings: string | SourceMapSegment[][]): TraceMap {
  return new TraceMap({ version: 3, names: [], sources: [], mappings } as ConstructorParameters<typeof TraceMap>[0]);
}
