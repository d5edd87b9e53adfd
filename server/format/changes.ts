import { toolCovers } from "../../shared/config/deno-tools.ts";
import { formatOptionsOf } from "../../shared/config/format-options.ts";
import type { Span } from "../../shared/span.ts";
import type { Workspace } from "../../shared/workspace.ts";
import { changesInRange, lineChanges } from "../edits/format-changes.ts";
import { type Change, inFormOf } from "../edits/text-changes.ts";
import { denoFmt, pluginFor, unlessUnformattable } from "./deno-fmt.ts";

export { UnformattableError } from "./deno-fmt.ts";

/** What `deno fmt` would change in an editor's text. The line ends stay, since they are the editor's to set. */
export function formattingChanges(
  { configuration, disk }: Workspace,
  { file, text }: { file: string; text: string },
  range?: Span,
): Change[] {
  const deno = configuration.denoConfigFor(file);
  if (!pluginFor(file) || (deno && !toolCovers(deno, "fmt", file))) return [];
  const options = { ...formatOptionsOf(disk, deno, file), newLineKind: "lf" };
  const formatted = denoFmt(file, text, options);
  const format = (part: string) => unlessUnformattable(() => denoFmt(file, part, options));
  return inFormOf(text, range ? changesInRange(text, formatted, range, format) : lineChanges(text, formatted));
}
