/** A project that another refers to is imported by the files that it builds, and read from its sources. */
import path from "node:path";
import { asString, asStrings, type JsonObject } from "../base/json.ts";
import type { Disk } from "../files/disk.ts";
import { isInside, slashed } from "../files/paths.ts";
import { typedCandidates } from "./package-entry.ts";

export interface BuildOutput {
  outDir: string;
  rootDir: string;
}

/** `options` are those of the tsconfig in `folder`, with absolute paths. */
export function buildOutputs(options: JsonObject, folder: string): BuildOutput[] {
  const rootDir = asString(options.rootDir) ?? folder;
  const folders = asStrings([options.outDir, options.declarationDir]);
  return folders.filter((outDir) => !isInside(outDir, rootDir)).map((outDir) => ({ outDir, rootDir }));
}

/** The source that a built file comes from. The built file need not exist, and its path may lack an extension. */
export function sourceOfOutput(
  file: string,
  outputs: BuildOutput[],
  disk: Disk,
): (BuildOutput & { source: string }) | undefined {
  for (const output of outputs.filter(({ outDir }) => isInside(outDir, file))) {
    const compiled = path.join(output.rootDir, path.relative(output.outDir, file)).replace(/\.d\.([mc]?)ts$/, ".$1js");
    const candidates = typedCandidates(slashed(compiled)).map((each) => path.normalize(each));
    const source = candidates.find((each) => disk.isFile(each));
    if (source) return { ...output, source };
  }
  return undefined;
}

/** The script that a source is built to, in each output. */
export function outputsOfSource(source: string, outputs: BuildOutput[]): string[] {
  return outputs
    .filter(({ rootDir }) => isInside(rootDir, source))
    .map(({ outDir, rootDir }) => path.join(outDir, path.relative(rootDir, source)).replace(/\.([mc]?)tsx?$/, ".$1js"));
}
