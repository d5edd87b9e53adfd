/** In its messages and edits, TypeScript refers to modules by their files' paths. These functions read such paths. */
import path from "node:path";
import { runtimeCandidates, typedCandidates } from "../../shared/config/package-entry.ts";
import { slashed } from "../../shared/files/paths.ts";
import { unescape } from "../../shared/syntax/scan-reader.ts";

/** A regular expression's source that matches the start of a path. */
export const PATH_START = String.raw`(?:\.\.?|[A-Za-z]:)?/`;
const IS_PATH = new RegExp(`^(${PATH_START}|\\.\\.?$)`);

export function isEnginePath(written: string): boolean {
  return IS_PATH.test(written);
}

/**
 * Returns the files that a path written by TypeScript may refer to. TypeScript may omit the extension, write `.js` for
 * `.ts`, or escape an accented letter.
 */
export function candidateFilesOf(written: string, inFile: string): string[] {
  const file = slashed(path.resolve(path.dirname(inFile), unescape(written)));
  const others = [".mts", ".cts", ".d.mts", ".d.cts"].map((extension) => file + extension);
  return [file, ...typedCandidates(file), ...others, ...runtimeCandidates(file)].map((candidate) =>
    path.normalize(candidate),
  );
}
