/**
 * Reads `.editorconfig` files as `deno fmt` does, with the library that Prettier uses. The library's version is pinned,
 * because later versions need Node 22.
 */
import path from "node:path";
import { type ECFile, parseFromFilesSync, type ProcessedFileConfig } from "editorconfig-without-wasm";
import type { JsonObject } from "../../shared/base/json.ts";
import { sha256 } from "../../shared/base/url.ts";
import { cachedPerFile } from "../../shared/files/content.ts";
import type { Disk } from "../../shared/files/disk.ts";
import { ancestors } from "../../shared/files/paths.ts";

/** The library's cache of parsed sections. Each key includes the hash of the section's text, so none goes stale. */
const cache = new Map<string, ProcessedFileConfig>();

/** The settings that Deno uses, with the values that it accepts. It ignores every other line. */
const SETTING =
  /^(root\s*=\s*true|indent_style\s*=\s*(tab|space)|indent_size\s*=\s*tab|(indent_size|tab_width|max_line_length)\s*=\s*\d+|end_of_line\s*=\s*(lf|crlf|cr))$/i;
/** The EditorConfig specification lets a reader ignore a section with a longer name. */
const MAX_SECTION_NAME = 1024;

/** Replaces the characters that the library would read as a glob, even in the name of a parent folder. */
const withoutGlobSyntax = (file: string): string => file.replace(path.sep === "/" ? /[{}\\]/g : /[{}]/g, "_");

/**
 * Returns the sections of an `.editorconfig`, last first. The library gets each section as a separate file, with only
 * its valid lines. That makes it follow Deno's rules where its own differ: a comment may follow a value, a malformed
 * line is skipped instead of invalidating the whole file, and a repeated section takes effect at its own position.
 */
const readSections = cachedPerFile((text, file): ECFile[] => {
  const lines = text
    .split(/\r\n?|\n/)
    .map((line) => line.replace(/(^|\s)[#;].*/, "").trim())
    .flatMap((line) => (/^\[.*\]$/.test(line) ? [line] : SETTING.test(line) ? [line.toLowerCase()] : []));
  return lines
    .join("\n")
    .split(/^(?=\[)/m)
    .filter((section) => section.split("\n", 1)[0]!.length <= MAX_SECTION_NAME)
    .map((section) => ({ name: `${withoutGlobSyntax(file)}-${sha256(section)}`, contents: Buffer.from(section) }))
    .reverse();
});

/** Returns the options of `deno fmt` that the `.editorconfig` files above a file set for it. */
export function editorConfigOptions(disk: Disk, file: string): JsonObject {
  const sections = [...ancestors(path.dirname(file))].flatMap(
    (folder) => readSections(disk.stat(path.join(folder, ".editorconfig"))) ?? [],
  );
  const values = parseFromFilesSync(withoutGlobSyntax(file), sections, { cache });
  const number = (value: unknown) => (/^\d+$/.test(String(value)) ? Number(value) : undefined);
  return {
    useTabs: values.indent_style === "tab" ? true : undefined,
    indentWidth: number(values.indent_size),
    lineWidth: number(values.max_line_length),
    newLineKind: ["lf", "crlf"].find((kind) => kind === values.end_of_line),
  };
}
