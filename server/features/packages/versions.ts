/** Provides the hints and hover rows about a package's versions. */
import { type Diagnostic, DiagnosticSeverity, DiagnosticTag } from "vscode-languageserver";
import { printable, type ProblemCode } from "../../../shared/base/problem.ts";
import { isOnKnownCdn, type PackageAddress, parsePackageAddress } from "../../../shared/hosts/package-address.ts";
import { type PackageReference, packageReferencesIn } from "../../../shared/packages/references.ts";
import { isUnpinned, releaseSourceOf, versionInUse } from "../../../shared/packages/versions.ts";
import { SOURCE } from "../../analysis/diagnostics.ts";
import type { OpenDocument } from "../../analysis/documents.ts";
import { importMapTest, isOutdated, withVersions, type VersionedReference } from "../../packages/inventory.ts";
import { rangeIn } from "../../text/ranges.ts";
import type { Snapshot } from "../snapshot.ts";
import { withTimeout } from "../specifiers/suggestion.ts";

export function packageReferencesInDocument(
  { workspace, analysis }: Snapshot,
  { file, isCopy }: OpenDocument,
): PackageReference[] {
  const isOurs = !isCopy && !workspace.isInCacheFolders(file) && analysis.owns(file) && !workspace.urlOf(file);
  return isOurs
    ? packageReferencesIn(workspace, file, importMapTest(workspace)).filter(({ followsImports }) => !followsImports)
    : [];
}

/**
 * Returns a package reference with its cached versions, or undefined if the registry has not responded yet. No lookup
 * is started while the document has unsaved edits, because the package's name may be half-typed.
 */
export function withCachedVersions(
  { workspace, analysis, services }: Snapshot,
  reference: PackageReference,
): VersionedReference | undefined {
  const document = analysis.documents.containing(reference.file);
  const mayAsk = isSurelyPackage(reference.address) && !(document && analysis.documents.isEditedSinceSave(document));
  const list = services.releases.known(releaseSourceOf(workspace.projectOf(reference.file), reference.address), mayAsk);
  return list && withVersions(workspace, reference, list);
}

/**
 * Whether a package's name may be sent to its registry. A TypeScript file at a `name@version` URL on an unknown host
 * may be private code and not an npm package, so its name is not sent to npm.
 */
function isSurelyPackage(address: PackageAddress): boolean {
  return !address.prefix || address.registry !== "npm" || isOnKnownCdn(address) || !/\.[mc]?tsx?$/.test(address.path);
}

/** Like `withCachedVersions`, but first waits briefly for the registry. */
export async function withVersionsAfterLookup(
  snapshot: Snapshot,
  reference: PackageReference,
): Promise<VersionedReference | undefined> {
  const source = releaseSourceOf(snapshot.workspace.projectOf(reference.file), reference.address);
  const document = snapshot.analysis.documents.containing(reference.file);
  const isTyped = document && snapshot.analysis.documents.isEditedSinceSave(document);
  if (isSurelyPackage(reference.address) && !isTyped) await withTimeout(snapshot.services.releases.get(source));
  return withCachedVersions(snapshot, reference);
}

export function versionHints(snapshot: Snapshot, document: OpenDocument): Diagnostic[] {
  return packageReferencesInDocument(snapshot, document).flatMap((reference) => {
    const { current, latest } = withCachedVersions(snapshot, reference) ?? {};
    if (!current || (!current.isYanked && current.deprecated === undefined)) return [];
    const what = current.isYanked
      ? "has been yanked."
      : `is deprecated${current.deprecated ? `: ${current.deprecated.replace(/\.?$/, ".")}` : "."}`;
    const code: ProblemCode = current.isYanked ? "yanked-version" : "deprecated-version";
    return {
      range: rangeIn(snapshot.textOf(document), reference),
      severity: DiagnosticSeverity.Hint,
      tags: [DiagnosticTag.Deprecated],
      code,
      source: SOURCE,
      message: printable(
        `${reference.address.name} ${current.version} ${what}${isOutdated({ current, latest }) ? ` The latest is ${latest!.version}.` : ""}`,
      ),
    };
  });
}

/** Returns a hover's rows about the package at `specifier`, the address that an import in `file` resolved to. */
export async function versionRows(
  snapshot: Snapshot,
  file: string,
  specifier: string | undefined,
): Promise<[string, string][]> {
  const address = parsePackageAddress(specifier ?? "");
  if (!address || snapshot.workspace.isInCacheFolders(file) || !isSurelyPackage(address)) return [];
  const use = await withVersionsAfterLookup(snapshot, { file, start: 0, end: 0, specifier: specifier!, address });
  const current = use?.current?.version ?? versionInUse(snapshot.workspace.projectOf(file), address, specifier!);
  const marks = [
    use?.current?.isYanked && "yanked",
    use?.current?.deprecated !== undefined && "deprecated",
    isUnpinned(address) && "unpinned",
  ].filter(Boolean);
  const latest = use?.latest
    ? use.latest.version + (isOutdated(use) ? "" : ", the one in use")
    : `not known${use ? `. ${use.problem}` : " yet"}`;
  return [
    ["Package", `${address.name} ${current ?? address.range}${marks.length ? ` (${marks.join(", ")})` : ""}`],
    ["Latest", latest],
  ];
}
