/** An engine names a module by a path to its file. */
import path from "node:path";
import { runtimeCandidates, typedCandidates } from "../../shared/config/package-entry.ts";
import { slashed } from "../../shared/files/paths.ts";
import { unescape } from "../../shared/syntax/scan-reader.ts";

export const PATH_START = String.raw`(?:\.\.?|[A-Za-z]:)?/`;
const IS_PATH = new RegExp(`^(${PATH_START}|\\.\\.?$)`);

export function isEnginePath(written: string): boolean {
  return IS_PATH.test(written);
}

/** TypeScript may leave out a file's extension, write `.js` for `.ts`, or escape an accented letter. */
export function filesMeantBy(written: string, inFile: string): string[] {
  const file = slashed(path.resolve(path.dirname(inFile), unescape(written)));
  const others = [".mts", ".cts", ".d.mts", ".d.cts"].map((extension) => file + extension);
  return [file, ...typedCandidates(file), ...others, ...runtimeCandidates(file)].map((candidate) =>
    path.normalize(candidate),
  );
}
