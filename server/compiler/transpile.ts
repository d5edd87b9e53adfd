import type TypeScript from "typescript";
import type { JsonObject } from "../../shared/base/json.ts";
import { extensionOf, type MediaType } from "../../shared/base/media-type.ts";
import { installed } from "../base/installation.ts";
import type { OutputCache } from "./output-cache.ts";

/** JavaScript without a `sourceMappingURL` comment, and its source map, whose file names `linkMap` fills in later. */
export interface Transpiled {
  code: string;
  map?: string;
}

/** Transpiles one module in isolation, as Deno does. TypeScript is loaded only if the output is not cached. */
export function transpile(text: string, mediaType: MediaType, options: JsonObject, cache: OutputCache): Transpiled {
  const { inlineSourceMap, ...rest } = options;
  const json = { moduleDetection: "force", ...rest, sourceMap: rest.sourceMap === true || inlineSourceMap === true };
  const fileName = `module${extensionOf(mediaType) ?? ".ts"}`;
  const key = [
    (installed("typescript/package.json") as { version: string }).version,
    fileName,
    Object.entries(json).sort(),
    text,
  ];
  const known = cache.get<Transpiled>(key);
  if (known) return known;
  const ts = installed("typescript") as typeof TypeScript;
  const fixed = {
    ignoreDeprecations: "6.0",
    newLine: "lf",
    inlineSources: json.sourceMap && rest.inlineSources,
  };
  const compilerOptions = ts.convertCompilerOptionsFromJson({ ...json, ...fixed }, "/").options;
  const { outputText, sourceMapText } = ts.transpileModule(text, { fileName, compilerOptions });
  const output = { code: outputText.replace(/\/\/# sourceMappingURL=\S*$/, ""), map: sourceMapText };
  cache.set(key, output);
  return output;
}

/**
 * Sets the file names in a source map, and appends a `sourceMappingURL` comment to the code. The comment contains the
 * map if `isInline`, and otherwise refers to a `.map` file beside the code.
 */
export function linkMap(
  { code, map }: Transpiled,
  outputName: string,
  sourceName: string,
  isInline: boolean,
): Transpiled {
  if (map === undefined) return { code };
  const file = outputName.replace(/.*[\\/]/, "");
  const named = JSON.stringify({ ...(JSON.parse(map) as object), file, sources: [sourceName] });
  const address = isInline
    ? `data:application/json;base64,${Buffer.from(named).toString("base64")}`
    : `${encodeURIComponent(file)}.map`;
  return { code: `${code.replace(/\n?$/, "\n")}//# sourceMappingURL=${address}`, map: isInline ? undefined : named };
}
