/** Reads `.editorconfig` files as `deno fmt` does. It uses the same library as Prettier. */
import path from "node:path";
import { type ECFile, parseFromFilesSync, type ProcessedFileConfig } from "editorconfig-without-wasm";
import type { JsonObject } from "../../shared/base/json.ts";
import { sha256 } from "../../shared/base/url.ts";
import { cachedPerFile } from "../../shared/files/content.ts";
import type { Disk } from "../../shared/files/disk.ts";
import { ancestors } from "../../shared/files/paths.ts";

/** The library's cache of parsed sections. Each key includes the hash of the section's text, so none goes stale. */
const cache = new Map<string, ProcessedFileConfig>();

/** Replaces the braces in a path, which the library would read as a glob. */
const withoutBraces = (file: string): string => file.replace(/[{}]/g, "_");

/**
 * Returns the sections of a file, last first. The library gets each section as a separate file, to preserve Deno's
 * rules where the library's differ: a comment may follow a value, a malformed line is skipped instead of invalidating
 * the whole file, and a repeated section takes effect at its own position.
 */
const readSections = cachedPerFile((text, file): ECFile[] => {
  const lines = text
    .split(/\r\n?|\n/)
    .map((line) => line.replace(/(^|\s)[#;].*/, "").trim())
    .flatMap((line) => (/^\[.*\]$/.test(line) ? [line] : /^\w+\s*=/.test(line) ? [line.toLowerCase()] : []));
  return lines
    .join("\n")
    .split(/^(?=\[)/m)
    .map((section) => ({ name: `${withoutBraces(file)}-${sha256(section)}`, contents: Buffer.from(section) }))
    .reverse();
});

/** Returns the options of `deno fmt` that the `.editorconfig` files above a file set for it. */
export function editorConfigOptions(disk: Disk, file: string): JsonObject {
  const sections = [...ancestors(path.dirname(file))].flatMap(
    (folder) => readSections(disk.stat(path.join(folder, ".editorconfig"))) ?? [],
  );
  const values = parseFromFilesSync(withoutBraces(file), sections, { cache });
  const number = (value: unknown) => (/^\d+$/.test(String(value)) ? Number(value) : undefined);
  return {
    useTabs: values.indent_style === "tab" ? true : undefined,
    indentWidth: number(values.indent_size),
    lineWidth: number(values.max_line_length),
    newLineKind: ["lf", "crlf"].find((kind) => kind === values.end_of_line),
  };
}
