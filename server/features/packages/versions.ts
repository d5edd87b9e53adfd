/** What the editor shows of a package's versions. */
import { type Diagnostic, DiagnosticSeverity, DiagnosticTag } from "vscode-languageserver";
import { printable, type ProblemCode } from "../../../shared/base/problem.ts";
import { type Address, isOnKnownCdn, parseAddress } from "../../../shared/hosts/package-address.ts";
import { type Place, placesIn } from "../../../shared/packages/references.ts";
import { isUnpinned, releaseSourceOf, versionInUse } from "../../../shared/packages/versions.ts";
import { SOURCE } from "../../analysis/diagnostics.ts";
import type { OpenDocument } from "../../analysis/documents.ts";
import { importMapTest, isBehind, type Use, useOf } from "../../packages/inventory.ts";
import { rangeIn } from "../../text/ranges.ts";
import type { Snapshot } from "../snapshot.ts";
import { inTime } from "../specifiers/suggestion.ts";

export function placesInDocument({ workspace, analysis }: Snapshot, { file, isCopy }: OpenDocument): Place[] {
  const isOurs = !isCopy && !workspace.isOursAlone(file) && analysis.owns(file) && !workspace.urlOf(file);
  return isOurs ? placesIn(workspace, file, importMapTest(workspace)).filter(({ follows }) => !follows) : [];
}

/** Undefined while the registry has yet to answer. A half-typed name is not asked about. */
export function knownUse({ workspace, analysis, surroundings }: Snapshot, place: Place): Use | undefined {
  const document = analysis.documents.holding(place.file);
  const mayAsk = isSurelyPackage(place.address) && !(document && analysis.documents.isBeingTyped(document));
  const list = surroundings.releases.known(releaseSourceOf(workspace.projectOf(place.file), place.address), mayAsk);
  return list && useOf(workspace, place, list);
}

/** TypeScript under `name@version` on another host may be private code, whose name npm need not hear. */
function isSurelyPackage(address: Address): boolean {
  return !address.prefix || address.registry !== "npm" || isOnKnownCdn(address) || !/\.[mc]?tsx?$/.test(address.path);
}

/** It waits a moment for the registry. */
export async function useSoon(snapshot: Snapshot, place: Place): Promise<Use | undefined> {
  const source = releaseSourceOf(snapshot.workspace.projectOf(place.file), place.address);
  const document = snapshot.analysis.documents.holding(place.file);
  const isTyped = document && snapshot.analysis.documents.isBeingTyped(document);
  if (isSurelyPackage(place.address) && !isTyped) await inTime(snapshot.surroundings.releases.get(source));
  return knownUse(snapshot, place);
}

export function versionHints(snapshot: Snapshot, document: OpenDocument): Diagnostic[] {
  return placesInDocument(snapshot, document).flatMap((place) => {
    const { current, latest } = knownUse(snapshot, place) ?? {};
    if (!current || (!current.isYanked && current.deprecated === undefined)) return [];
    const what = current.isYanked
      ? "has been yanked."
      : `is deprecated${current.deprecated ? `: ${current.deprecated.replace(/\.?$/, ".")}` : "."}`;
    const code: ProblemCode = current.isYanked ? "yanked-version" : "deprecated-version";
    return {
      range: rangeIn(snapshot.textOf(document), place),
      severity: DiagnosticSeverity.Hint,
      tags: [DiagnosticTag.Deprecated],
      code,
      source: SOURCE,
      message: printable(
        `${place.address.name} ${current.version} ${what}${isBehind({ current, latest }) ? ` The latest is ${latest!.version}.` : ""}`,
      ),
    };
  });
}

/** The rows of a hover, for the address that an import in a file has come to. */
export async function versionRows(
  snapshot: Snapshot,
  file: string,
  specifier: string | undefined,
): Promise<[string, string][]> {
  const address = parseAddress(specifier ?? "");
  if (!address || snapshot.workspace.isOursAlone(file) || !isSurelyPackage(address)) return [];
  const use = await useSoon(snapshot, { file, start: 0, end: 0, specifier: specifier!, address });
  const current = use?.current?.version ?? versionInUse(snapshot.workspace.projectOf(file), address, specifier!);
  const marks = [
    use?.current?.isYanked && "yanked",
    use?.current?.deprecated !== undefined && "deprecated",
    isUnpinned(address) && "unpinned",
  ].filter(Boolean);
  const latest = use?.latest
    ? use.latest.version + (isBehind(use) ? "" : ", the one in use")
    : `not known${use ? `. ${use.problem}` : " yet"}`;
  return [
    ["Package", `${address.name} ${current ?? address.range}${marks.length ? ` (${marks.join(", ")})` : ""}`],
    ["Latest", latest],
  ];
}
