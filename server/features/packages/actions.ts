/** The code actions that update, pin or migrate one package in all its references. */
import path from "node:path";
import type { CodeAction, CodeActionParams, WorkspaceEdit } from "vscode-languageserver";
import { printable } from "../../../shared/base/problem.ts";
import { Downloader } from "../../../shared/download/downloader.ts";
import { pathOfUrl } from "../../../shared/files/paths.ts";
import { isUnpinned, rangeForVersion, type ReleaseSource } from "../../../shared/packages/versions.ts";
import { COMMANDS, type PackageChange } from "../../../shared/protocol/lsp-extensions.ts";
import { WorkspaceScan } from "../../analysis/workspace-scan.ts";
import { AUTOMATIC, wantsKind } from "../../engine/engine.ts";
import { checkPlan, fileEditsOf } from "../../packages/check-plan.ts";
import { ownFiles, packageReferencesOf, packagesOf, type VersionedReference } from "../../packages/inventory.ts";
import { lockfileAdvice } from "../../packages/lockfile-advice.ts";
import { planMigration, whyNotMigratable } from "../../packages/migrate.ts";
import { planUpdates } from "../../packages/update.ts";
import { refusal } from "../../text/file-edit.ts";
import type { Snapshot } from "../snapshot.ts";
import { withCachedVersions, packageReferencesInDocument, withVersionsAfterLookup } from "./versions.ts";

export type PackageAction = [change: PackageChange, name: string, uri: string];

export async function packageActions(
  snapshot: Snapshot,
  { textDocument: { uri }, range, context }: CodeActionParams,
): Promise<CodeAction[]> {
  const document = snapshot.analysis.documents.get(uri);
  const kind = ["quickfix", "refactor.rewrite"].find((each) => wantsKind(context.only, each));
  if (!document || !kind) return [];
  const references = packageReferencesInDocument(snapshot, document);
  const lines = references.length ? snapshot.textOf(document) : undefined;
  const reference = references.find(
    ({ start, end }) => start - 1 <= lines!.offsetAt(range.end) && lines!.offsetAt(range.start) <= end + 1,
  );
  const use =
    reference &&
    (context.triggerKind === AUTOMATIC
      ? withCachedVersions(snapshot, reference)
      : await withVersionsAfterLookup(snapshot, reference));
  if (!use?.current) return [];
  const { resolveSupport, dataSupport } = snapshot.client.text.codeAction ?? {};
  return applicableChanges(snapshot, use).map(([change, words]) => {
    const [title, action] = [printable(words), [change, use.address.name, uri] satisfies PackageAction];
    return dataSupport && resolveSupport?.properties.includes("edit")
      ? { title, kind, data: { packageAction: action } }
      : { title, kind, command: { title, command: COMMANDS.changePackage, arguments: action } };
  });
}

function applicableChanges({ workspace }: Snapshot, use: VersionedReference): [PackageChange, string][] {
  const { address, current, compatible, latest } = use;
  const { name, range, prefix, registry } = address;
  const [near, far] = [compatible!, latest!].map((release) => rangeForVersion(address, release) ?? range);
  const all: [PackageChange, string, unknown][] = [
    ["compatible", `Update ${name} to ${compatible!.version} everywhere`, near !== range],
    ["latest", `Update ${name} to the latest, ${latest!.version}, everywhere`, far !== near],
    ["pin", `Pin ${name} to ${current!.version} everywhere`, isUnpinned(address)],
    [
      "migrate",
      `Migrate ${name} to ${registry === "npm" ? "npm:" : "jsr:"} everywhere`,
      prefix && !whyNotMigratable(workspace, use),
    ],
  ];
  return all.flatMap(([change, title, applies]) => (applies ? [[change, title]] : []));
}

/**
 * Computes the edit of a package action. The project is type-checked with the change first, and a change that
 * introduces new errors is refused.
 */
export async function packageEdit(snapshot: Snapshot, [change, name, uri]: PackageAction): Promise<WorkspaceEdit> {
  const { workspace, analysis, services, editBuilder } = snapshot;
  const from = pathOfUrl(uri);
  const found = ownFiles(workspace, new WorkspaceScan(analysis, from ? [from] : []).roots) ?? [];
  const files = [
    ...new Set([...found, ...analysis.documents.all().flatMap(({ file, isCopy }) => (isCopy ? [] : file))]),
  ];
  const references = packageReferencesOf(workspace, files).filter(({ address }) => address.name === name);
  const lookUp = (source: ReleaseSource) => services.releases.get(source, true);
  const downloaderFor = (sources: typeof workspace.sources) => {
    const downloader = new Downloader(sources);
    services.downloads.signal.addEventListener("abort", () => downloader.cancel(), { once: true });
    return downloader;
  };
  const { steps, skipped } =
    change === "migrate"
      ? await planMigration(
          { workspace, files, lookUp, downloader: downloaderFor(workspace.sources) },
          references,
          from ? [from] : [],
        )
      : planUpdates(await packagesOf(workspace, references, lookUp), change);
  const { accepted, rejected } = await checkPlan(workspace, steps, { files, log: services.log, downloaderFor });
  const reasons = [
    ...rejected.map(({ choice, errors: [first, ...more] }) => {
      const error = `${path.basename(first!.file)}:${first!.line}: ${first!.message.split("\n")[0]}`;
      return `${choice.title} was not applied, because it introduces ${more.length ? `${more.length + 1} new errors, such as` : "a new error:"} ${error} To apply it anyway, run "urlsense ${commandFor(change, name)} --force".`;
    }),
    ...skipped.map(
      (each) => `${each.name} was not changed in ${path.basename(each.references[0]!.file)}: ${each.reason}`,
    ),
  ].map(printable);
  const edits = fileEditsOf(
    workspace,
    accepted.flatMap((choice) => choice.edits),
  );
  const edit = editBuilder.workspaceEdit(edits);
  if (!edit) throw refusal(reasons[0] ?? `No reference to ${name} needs a change.`);
  const notes = [...reasons.slice(0, 2), lockfileAdvice(workspace, edits) ?? []].flat();
  if (notes.length) services.warn(notes.join(" "));
  return edit;
}

function commandFor(change: PackageChange, name: string): string {
  return change === "migrate" ? change : `update ${name}${change === "compatible" ? "" : ` --${change}`}`;
}
