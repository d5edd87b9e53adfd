import type * as lsp from "vscode-languageserver";
import { printable } from "../../shared/base/problem.ts";
import type { ResolvedImport } from "../../shared/graph/graph.ts";
import { outerSpan } from "../../shared/graph/import-problems.ts";
import type { Module } from "../../shared/modules/module.ts";
import { releaseName } from "../../shared/resolve/npm-packages.ts";
import type { Resolution } from "../../shared/resolve/resolution.ts";
import type { Project } from "../../shared/workspace/project.ts";
import type { ModuleView } from "../analysis/module-view.ts";
import { resolvedAddressAt } from "./config-files/addresses.ts";
import { configFileAt } from "./config-files/find.ts";
import { versionRows } from "./packages/versions.ts";
import type { Snapshot } from "./snapshot.ts";

const MAX_URL_LENGTH = 500;

export async function hover(
  snapshot: Snapshot,
  params: lsp.HoverParams,
  token: lsp.CancellationToken,
): Promise<lsp.Hover | undefined> {
  const view = snapshot.viewAt(params);
  const resolved = view?.importAt(params.position);
  const found =
    resolved && !resolved.resolution.builtin
      ? await specifierHover(snapshot, view!, resolved, params.position)
      : await (view?.ask("textDocument/hover", params, token) ?? configurationHover(snapshot, params));
  const contents =
    found && snapshot.client.markup(found.contents as lsp.MarkupContent, snapshot.client.text.hover?.contentFormat);
  return found && contents ? { ...found, contents } : undefined;
}

export async function signatureHelp(
  snapshot: Snapshot,
  params: lsp.SignatureHelpParams,
  token: lsp.CancellationToken,
): Promise<lsp.SignatureHelp | undefined> {
  const context = params.context && { ...params.context, activeSignatureHelp: undefined };
  const help = await snapshot.viewAt(params)?.ask("textDocument/signatureHelp", { ...params, context }, token);
  const formats = snapshot.client.text.signatureHelp?.signatureInformation?.documentationFormat;
  for (const each of help?.signatures.flatMap((signature) => [signature, ...(signature.parameters ?? [])]) ?? []) {
    each.documentation = snapshot.client.markup(each.documentation, formats);
  }
  return help ?? undefined;
}

async function configurationHover(snapshot: Snapshot, params: lsp.HoverParams): Promise<lsp.Hover | undefined> {
  const address = resolvedAddressAt(snapshot, params);
  const contents = address && (await describeResolution(snapshot, address.project, address.file, address.resolution));
  if (contents) return { contents, range: address.range };
  return (await configFileAt(snapshot, params.textDocument.uri))?.hover(params.position);
}

async function specifierHover(
  snapshot: Snapshot,
  view: ModuleView,
  { import: found, resolution }: ResolvedImport,
  position: lsp.Position,
): Promise<lsp.Hover | undefined> {
  const contents = await describeResolution(snapshot, view.project, view.module.file, resolution);
  const isOnDirective = found.types !== undefined && view.offsetAt(position) < found.start - 1;
  return contents && { contents, range: view.rangeOf(isOnDirective ? found.types! : outerSpan(found)) };
}

/** Describes what a specifier resolves to: its package and that package's versions, its final URL, and its types. */
async function describeResolution(
  snapshot: Snapshot,
  project: Project,
  file: string,
  { code, target, url }: Resolution,
): Promise<lsp.MarkupContent | undefined> {
  const module = code ?? target;
  const ofPackage = module?.origin === "local" ? [] : await versionRows(snapshot, file, url);
  if (!module && !ofPackage.length) return undefined;
  const hasOwnTypes = target && target !== module && target.origin !== "generated" && !target.compiledFrom;
  const rows: [string, string | undefined][] = [
    ...ofPackage,
    ["Module", module && nameOf(project, module)],
    ["Types", hasOwnTypes ? nameOf(project, target) : undefined],
  ];
  // Use a code fence, so that nothing that a host put into a URL can be rendered as a link or an image.
  const lines = rows.flatMap(([label, value]) =>
    value
      ? [
          `${`${label}:`.padEnd(ofPackage.length ? 9 : 8)}${printable(value).replace(/\s/g, " ").slice(0, MAX_URL_LENGTH)}`,
        ]
      : [],
  );
  return { kind: "markdown", value: `\`\`\`text\n${lines.join("\n")}\n\`\`\`` };
}

function nameOf(project: Project, { origin, file, url }: Module): string {
  const owner = project.resolver.locator.npm.packageOf({ origin, file });
  return owner ? releaseName(owner) : origin === "remote" ? url : file;
}
