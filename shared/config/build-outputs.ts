/**
 * Maps between a tsconfig project's sources and its compiled files, so that an import of a compiled file resolves to
 * its source.
 */
import path from "node:path";
import { asString, asStrings, type JsonObject } from "../base/json.ts";
import type { Disk } from "../files/disk.ts";
import { isInside, slashed } from "../files/paths.ts";
import { typedCandidates } from "./package-entry.ts";

export interface BuildOutput {
  outDir: string;
  rootDir: string;
}

/** `options` are the compiler options of the tsconfig in `folder`. The paths in them must be absolute. */
export function buildOutputs(options: JsonObject, folder: string): BuildOutput[] {
  const rootDir = asString(options.rootDir) ?? folder;
  const folders = asStrings([options.outDir, options.declarationDir]);
  return folders.filter((outDir) => !isInside(outDir, rootDir)).map((outDir) => ({ outDir, rootDir }));
}

/** Finds the source of a built file. The built file need not exist, and its path may lack an extension. */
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

/** Returns the JavaScript file that a source is compiled to, for each output that includes the source. */
export function outputsOfSource(source: string, outputs: BuildOutput[]): string[] {
  return outputs
    .filter(({ rootDir }) => isInside(rootDir, source))
    .map(({ outDir, rootDir }) => path.join(outDir, path.relative(rootDir, source)).replace(/\.([mc]?)tsx?$/, ".$1js"));
}
