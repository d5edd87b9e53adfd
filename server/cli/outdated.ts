import path from "node:path";
import { memo } from "../../shared/base/memo.ts";
import { withoutCredentials } from "../../shared/base/url.ts";
import { textOf } from "../../shared/files/content.ts";
import type { PackageReference } from "../../shared/packages/references.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import { packageReferencesOf, packagesOf, type Summary, summaryOf } from "../packages/inventory.ts";
import { textDocumentOf } from "../text/ranges.ts";
import { openWorkspace, type ProjectOptions } from "./context.ts";
import { filesAt, freshLookUp, mapEntriesUsedBy } from "./package-files.ts";
import { count, EXIT, note, paint, print, printError, printJson, safe } from "./terminal.ts";
import { failOnUnreadFiles } from "./unread-files.ts";

export async function outdated(paths: string[], options: ProjectOptions & { json?: boolean }): Promise<void> {
  const workspace = await openWorkspace(options);
  const files = filesAt(workspace, paths);
  const references = [...packageReferencesOf(workspace, files), ...mapEntriesUsedBy(workspace, files)];
  const packages = await packagesOf(workspace, references, freshLookUp(workspace));
  const all = packages.map((each) => ({ ...each, ...summaryOf(workspace, each) }));
  const notable = all.filter(({ isOutdated, marks, problem }) => isOutdated || marks.length || problem);
  const lineOf = lineFinder(workspace);
  if (options.json) {
    printJson({
      packages: notable.map(({ name, current = null, compatible = null, latest = null, marks, problem, uses }) => ({
        name,
        current,
        compatible,
        latest,
        marks,
        problem: problem && withoutCredentials(problem),
        places: uses.map((use) => ({
          file: use.file,
          line: lineOf(use),
          specifier: withoutCredentials(use.specifier),
        })),
      })),
    });
  } else if (notable.length) {
    printTable([
      ["Package", "Current", "Compatible", "Latest", "Where", ""],
      ...notable.map((each) => {
        const { name, versions, compatibles, latest = "?", uses } = each;
        const where = `${path.relative(".", uses[0]!.file)}:${lineOf(uses[0]!)}${uses.length > 1 ? ` +${uses.length - 1}` : ""}`;
        return [name, versions.join(", ") || "?", compatibles.join(", ") || "?", latest, where, notesOf(each)].map(
          safe,
        );
      }),
    ]);
  }
  const [outdatedPackages, unknown] = [
    all.filter(({ isOutdated }) => isOutdated),
    all.filter(({ problem }) => problem),
  ];
  for (const { name, problem } of unknown) printError(`${name} could not be looked up. ${problem}`);
  const outcome = [
    outdatedPackages.length && `${outdatedPackages.length} outdated`,
    unknown.length && `${unknown.length} could not be looked up`,
  ].filter(Boolean);
  const advice = outdatedPackages.length
    ? ` Run "urlsense update" for the Compatible versions, or add --latest for the Latest versions.`
    : "";
  note(`${count(all.length, "package")}: ${outcome.join(", ") || "none is outdated"}.${advice}`);
  process.exitCode = outcome.length ? EXIT.problems : EXIT.clean;
  failOnUnreadFiles(workspace.disk);
}

/** Returns a function that gives a package reference's line number, starting at 1. */
export function lineFinder({ disk }: Workspace): (reference: PackageReference) => number {
  const documents = new Map<string, ReturnType<typeof textDocumentOf>>();
  return ({ file, start }) =>
    memo(documents, file, () => textDocumentOf(textOf(disk.stat(file)) ?? "")).positionAt(start).line + 1;
}

function notesOf({ marks, problem }: Summary): string {
  return [
    ...marks.map((mark) => (mark === "duplicate" ? "loaded in two versions" : mark)),
    ...(problem ? ["lookup failed"] : []),
  ].join(", ");
}

function printTable(rows: string[][]): void {
  const widths = rows[0]!.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)));
  const colours = [undefined, undefined, "green", "cyan", "dim", "yellow"] as const;
  for (const [index, row] of rows.entries()) {
    const cells = row.map((cell, column) => {
      const colour = index ? colours[column] : "dim";
      return (colour && cell ? paint(colour, cell) : cell) + " ".repeat(widths[column]! - cell.length);
    });
    print(cells.join("  ").trimEnd());
  }
}
