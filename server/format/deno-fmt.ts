/**
 * Formats as `deno fmt` does, with dprint's plugins and their `deno` preset. The plugins' versions are those of Deno
 * 2.9.6.
 */
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { createFromBuffer, type Formatter } from "@dprint/formatter";
import type { JsonObject } from "../../shared/base/json.ts";
import { isScript, mediaTypeOfName } from "../../shared/base/media-type.ts";
import { memo } from "../../shared/base/memo.ts";
import { describeError } from "../../shared/base/problem.ts";
import { installed } from "../base/installation.ts";

type Plugin = "typescript" | "json" | "markdown";

/** For each plugin, the `fmt` options of deno.json that it accepts under the same name. */
const PASS_THROUGH_OPTIONS: Record<Plugin, string[]> = {
  typescript: `useTabs lineWidth indentWidth quoteProps useBraces bracePosition singleBodyPosition
    nextControlFlowPosition trailingCommas spaceAround spaceSurroundingProperties jsx.bracketPosition
    jsx.forceNewLinesSurroundingContent jsx.multiLineParens typeLiteral.separatorKind`.split(/\s+/),
  json: ["useTabs", "lineWidth", "indentWidth"],
  markdown: ["lineWidth"],
};
/** Formatting is repeated until the text is stable, because a formatter sometimes changes its own output. */
const MAX_PASSES = 6;

interface Loaded {
  formatter: Formatter;
  /** The formatter's current configuration, as JSON. */
  config?: string;
}
const formatters = new Map<Plugin, Loaded>();

/** Thrown when a text cannot be formatted, usually because it has a syntax error or an option is invalid. */
export class UnformattableError extends Error {}

/** Returns the plugin that formats a file, or undefined if urlsense does not format that kind of file. */
export function pluginFor(file: string): Plugin | undefined {
  if (isScript(mediaTypeOfName(file))) return "typescript";
  const extension = path.extname(file).toLowerCase();
  return /^\.jsonc?$/.test(extension)
    ? "json"
    : /^\.(md|mkdn?|mdwn|mdown|markdown)$/.test(extension)
      ? "markdown"
      : undefined;
}

export function denoFmt(file: string, text: string, options: JsonObject): string {
  let current = text.replace(/^\ufeff/, "");
  // The formatter does not recognize a lone carriage return as a line ending.
  if (!current.includes("\n")) current = current.replaceAll("\r", "\n");
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const next = formatOnce(file, current, options);
    if (next === current) return next;
    current = next;
  }
  throw new UnformattableError("the formatter's output keeps changing each time it is formatted");
}

function formatOnce(file: string, fileText: string, options: JsonObject): string {
  const plugin = pluginFor(file)!;
  const loaded = memo(formatters, plugin, (): Loaded => ({ formatter: load(plugin) }));
  const { formatter } = loaded;
  const config = configOf(plugin, options);
  if (loaded.config !== JSON.stringify(config)) {
    formatter.setConfig({}, config);
    const [invalid] = formatter.getConfigDiagnostics();
    loaded.config = invalid ? undefined : JSON.stringify(config);
    if (invalid)
      throw new UnformattableError(`the "fmt" option for ${invalid.propertyName} is invalid: ${invalid.message}`);
  }
  // As in Deno, a Markdown code block that cannot be formatted is left unchanged.
  formatter.setHostFormatter(({ filePath, fileText: code, overrideConfig }) => {
    if (!["typescript", "json"].includes(pluginFor(filePath) ?? "")) return code;
    return unlessUnformattable(() => formatOnce(filePath, code, { ...options, ...overrideConfig })) ?? code;
  });
  try {
    return formatter.formatText({ filePath: file, fileText });
  } catch (error) {
    // A crash inside WebAssembly may corrupt the instance's memory, so the plugin is loaded again next time.
    if (error instanceof Error && /^(Runtime|Range)Error$/.test(error.name)) formatters.delete(plugin);
    throw new UnformattableError(
      describeError(error)
        .split("\n")[0]!
        .replace(/ at file:\S*?:(\d+):(\d+)$/, " at line $1"),
    );
  }
}

export function unlessUnformattable(format: () => string): string | undefined {
  try {
    return format();
  } catch (error) {
    if (error instanceof UnformattableError) return undefined;
    throw error;
  }
}

function load(plugin: Plugin): Formatter {
  return createFromBuffer(fs.readFileSync(installed.resolve(`@dprint/${plugin}/plugin.wasm`)));
}

function configOf(plugin: Plugin, options: JsonObject): JsonObject {
  const { singleQuote, semiColons, operatorPosition, proseWrap, newLineKind } = options;
  const renamed: Record<Plugin, JsonObject> = {
    typescript: {
      quoteStyle: singleQuote === true ? "preferSingle" : undefined,
      semiColons: semiColons === false ? "asi" : undefined,
      "binaryExpression.operatorPosition": operatorPosition,
      "conditionalExpression.operatorPosition": operatorPosition,
      "conditionalType.operatorPosition": operatorPosition,
      "importDeclaration.sortNamedImports": options.sortNamedImports,
      "exportDeclaration.sortNamedExports": options.sortNamedExports,
      "importDeclaration.spaceSurroundingNamedImports": options.spaceSurroundingProperties,
      "exportDeclaration.spaceSurroundingNamedExports": options.spaceSurroundingProperties,
    },
    json: { trailingCommas: options["json.trailingCommas"] },
    markdown: { textWrap: proseWrap === "preserve" ? "maintain" : proseWrap },
  };
  const all = {
    deno: true,
    newLineKind: newLineKind === "system" ? (os.EOL === "\n" ? "lf" : "crlf") : newLineKind,
    ...Object.fromEntries(PASS_THROUGH_OPTIONS[plugin].map((name) => [name, options[name]])),
    ...renamed[plugin],
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined && value !== null));
}
