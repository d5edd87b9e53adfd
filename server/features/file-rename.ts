import path from "node:path";
import type { RenameFilesParams, TextEdit, WorkspaceEdit } from "vscode-languageserver";
import { textOf } from "../../shared/files/disk.ts";
import { isInside, pathOfUrl, relativeSpecifier, urlOfPath } from "../../shared/files/paths.ts";
import type { Specifier } from "../../shared/graph/scan.ts";
import { withoutExtension } from "../../shared/media-type.ts";
import { memo } from "../../shared/memo.ts";
import type { Project } from "../../shared/project.ts";
import { namesFor } from "../../shared/resolve/import-map.ts";
import type { Referrer } from "../../shared/resolve/resolution.ts";
import { isRelativeSpecifier } from "../../shared/url.ts";
import { rangeIn, textDocumentOf } from "../analysis/subject.ts";
import type { Session } from "../lsp/session.ts";

type Move = (file: string) => string;

/** Updates the imports of files and folders that are about to move, and the imports inside them. */
export function willRenameFiles(
  { analysis, workspace, client }: Session,
  { files }: RenameFilesParams,
): WorkspaceEdit | undefined {
  const moves = files.flatMap(({ oldUri, newUri }) => {
    const [from, to] = [pathOfUrl(oldUri), pathOfUrl(newUri)];
    return from && to ? [{ from, to }] : [];
  });
  const move: Move = (file) => {
    const found = moves.find(({ from }) => isInside(from, file));
    return found ? found.to + file.slice(found.from.length) : file;
  };
  const projects = new Set([...analysis.projects, ...moves.map(({ from }) => workspace.projectOf(from))]);
  const byFile = new Map<string, Map<number, Specifier>>();
  for (const project of projects) {
    for (const [file, change] of changesIn(project, move))
      if (analysis.owns(file)) memo(byFile, file, () => new Map()).set(change.start, change);
  }
  const edits = [...byFile].map(([file, changes]) => {
    const document = textDocumentOf(textOf(workspace.disk.stat(file)) ?? "");
    return {
      uri: analysis.documents.uriOf(file),
      edits: [...changes.values()].map((change): TextEdit => ({
        range: rangeIn(document, change),
        newText: change.specifier,
      })),
    };
  });
  return edits.length ? client.workspaceEdit(edits) : undefined;
}

function* changesIn(project: Project, move: Move): Generator<[string, Specifier]> {
  project.widen();
  for (const { module, links } of project.graph.nodes.values()) {
    if (module.origin !== "local" || module.compiledFrom) continue;
    for (const written of links.flatMap((link) =>
      link.import.kind === "jsx" ? [] : [link.import, ...(link.import.types ? [link.import.types] : [])],
    )) {
      const [, plain = "", query] = /^(.[^?#]*)(.*)$/s.exec(written.specifier) ?? [];
      const moved = movedSpecifier(project, { ...written, specifier: plain }, module, move);
      if (moved !== undefined && moved !== plain) yield [module.file, { ...written, specifier: moved + query }];
    }
  }
  for (const {
    import: found,
    referrer,
    resolution: { code },
  } of project.mapped) {
    const isMoved = code?.origin === "local" && move(code.file) !== code.file;
    const address = textOf(project.resolver.sources.disk.stat(referrer.file))?.slice(found.start, found.end) ?? "";
    if (isMoved && isRelativeSpecifier(address))
      yield [referrer.file, { ...found, specifier: relativeSpecifier(move(referrer.file), move(code.file)) }];
  }
}

function movedSpecifier(
  { resolver, scope }: Project,
  written: Specifier,
  referrer: Referrer,
  move: Move,
): string | undefined {
  const { code } = resolver.resolve({ ...written, types: undefined }, referrer, "runtime");
  if (code?.origin !== "local" || (move(code.file) === code.file && move(referrer.file) === referrer.file))
    return undefined;
  const target = move(code.file);
  if (!isRelativeSpecifier(written.specifier)) {
    // A name for the file itself stays, and its address changes. A name for a folder may still reach the file.
    if (target === code.file || scope.mapped.some(({ specifier }) => specifier === written.specifier)) return undefined;
    const [name] = namesFor(scope.importMap, urlOfPath(target), referrer.url);
    if (name) return name;
  }
  const specifier = relativeSpecifier(move(referrer.file), target);
  const [ending, hasName] = [
    path.posix.extname(written.specifier),
    withoutExtension(written.specifier).endsWith(withoutExtension(path.basename(code.file))),
  ];
  if (written.specifier.endsWith(path.basename(code.file)) || !scope.sloppyImports) return specifier;
  return hasName
    ? withoutExtension(specifier) + (/^\.[mc]?jsx?$/.test(ending) ? ending : "")
    : withoutExtension(specifier).replace(/\/index$/, "");
}
