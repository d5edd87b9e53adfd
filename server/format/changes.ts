import type { Span } from "../../shared/base/span.ts";
import { toolCovers } from "../../shared/config/deno-tools.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { changesInRange, lineChanges } from "../text/format-changes.ts";
import { type Change, matchLineEndings } from "../text/text-changes.ts";
import { denoFmt, pluginFor, unlessUnformattable } from "./deno-fmt.ts";
import { formatOptionsOf } from "./options.ts";

export { UnformattableError } from "./deno-fmt.ts";

/**
 * Returns the changes that `deno fmt` would make to an editor's text, except to line endings, which the editor
 * controls.
 */
export function formattingChanges(
  { discovery, disk }: Workspace,
  { file, text }: { file: string; text: string },
  range?: Span,
): Change[] {
  const deno = discovery.denoConfigFor(file);
  if (!pluginFor(file) || (deno && !toolCovers(deno, "fmt", file))) return [];
  const options = { ...formatOptionsOf(disk, deno, file), newLineKind: "lf" };
  const formatted = denoFmt(file, text, options);
  const format = (part: string) => unlessUnformattable(() => denoFmt(file, part, options));
  return matchLineEndings(text, range ? changesInRange(text, formatted, range, format) : lineChanges(text, formatted));
}
