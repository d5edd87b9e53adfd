import path from "node:path";
import { describeError, errorCode } from "../../shared/base/problem.ts";
import { canonicalPath } from "../../shared/files/paths.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { NotWrittenError, SavedFile, writeAll } from "../edits/on-disk.ts";
import { denoFmt, pluginFor, UnformattableError } from "../format/deno-fmt.ts";
import { formatOptionsOf } from "../format/options.ts";
import { openWorkspace, type ProjectOptions } from "./context.ts";
import { printDiff } from "./diff.ts";
import { count, EXIT, note, print, printError, printWarning, safe, UsageError } from "./terminal.ts";
import { toolEntries } from "./tool-entries.ts";

/** The file extensions that `deno fmt` also formats, with formatters that are not available outside Deno. */
const ONLY_IN_DENO = /^\.(css|scss|less|html|svelte|vue|astro|vto|njk|mustache|ya?ml|ipynb|sql|xml|svg)$/;
const PROJECT_MARKERS = [
  "deno.json",
  "deno.jsonc",
  "package.json",
  ".git",
  ".git/HEAD",
  "supabase/config.toml",
  "netlify.toml",
];

export async function fmt(paths: string[], options: ProjectOptions & { check?: boolean }): Promise<void> {
  const workspace = await openWorkspace(options);
  const isProject = PROJECT_MARKERS.some((name) => workspace.disk.foldersWith(name, canonicalPath(".")).length);
  if (!paths.length && !options.check && !options.config && !isProject)
    throw new UsageError(`This folder is not in a project. To format its files anyway, run "urlsense fmt .".`);
  const all = toolEntries(workspace, "fmt", paths);
  const entries = all.filter(({ file, isNamed }) => isNamed || !workspace.discovery.isInNodeProject(file));
  const files = entries.map(({ file }) => file).filter(pluginFor);
  const skipped = entries
    .filter(({ file, isNamed }) => !pluginFor(file) && (isNamed || ONLY_IN_DENO.test(extensionOf(file))))
    .map(({ file }) => extensionOf(file));
  if (skipped.length)
    printWarning(
      `Skipped ${count(skipped.length, "file")} (${[...new Set(skipped)].sort().join(", ")}): ` +
        "urlsense formats only JavaScript, TypeScript, JSON and Markdown.",
    );
  const inNodeProject = all.filter(({ file }) => pluginFor(file)).length - files.length;
  if (inNodeProject)
    printWarning(
      `Skipped ${count(inNodeProject, "file")} in a Node project, which uses its own formatter. To format a file anyway, pass it as an argument.`,
    );
  if (!files.length && !skipped.length && !inNodeProject)
    throw new UsageError(
      `There is no file to format in ${paths.join(", ") || "this folder"}, or deno.json excludes it.`,
    );

  let [changed, failed] = [0, 0];
  for (const file of files) {
    try {
      if (formatFile(workspace, file, options.check === true)) changed++;
    } catch (error) {
      if (!(error instanceof UnformattableError || error instanceof NotWrittenError || errorCode(error))) throw error;
      printError(`${path.relative(".", file)} was not changed: ${describeError(error).replace(/\.$/, "")}.`);
      failed++;
    }
  }
  const outcome = [
    changed && `${changed} ${options.check ? "not formatted" : "changed"}`,
    failed && `${failed} failed`,
  ];
  note(`Checked ${count(files.length, "file")}: ${outcome.filter(Boolean).join(", ") || "all formatted"}.`);
  process.exitCode = failed || (changed && options.check) ? EXIT.problems : EXIT.clean;
}

function extensionOf(file: string): string {
  return path.extname(file).toLowerCase() || path.basename(file);
}

/** Formats a file. With `isCheck`, prints the diff instead. Returns false if the file was already formatted. */
function formatFile({ disk, discovery }: Workspace, file: string, isCheck: boolean): boolean {
  const saved = new SavedFile(file);
  const options = formatOptionsOf(disk, discovery.denoConfigOf(path.dirname(file)), file);
  const formatted = denoFmt(file, saved.text, options);
  // Deno always writes UTF-8 without a byte-order mark, whatever the file's encoding was.
  const rewrite = { ...saved.changed(saved.text, formatted), after: Buffer.from(formatted) };
  if (rewrite.after.equals(rewrite.before)) return false;
  if (isCheck) printDiff(file, saved.text, formatted);
  else {
    writeAll([rewrite]);
    print(safe(path.relative(".", file)));
  }
  return true;
}
