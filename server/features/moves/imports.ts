import path from "node:path";
import { isRelativeSpecifier } from "../../../shared/base/url.ts";
import type { Moves } from "../../../shared/files/moves.ts";
import { urlOfPath } from "../../../shared/files/paths.ts";
import type { Module } from "../../../shared/modules/module.ts";
import { inlineScriptFile, pageOfInlineScript } from "../../../shared/pages/page.ts";
import { hasPlaceholder } from "../../../shared/pages/template.ts";
import type { Purpose, Referrer } from "../../../shared/resolve/resolution.ts";
import { endingOf } from "../../../shared/specifiers/endings.ts";
import { packageAt } from "../../../shared/specifiers/local-names.ts";
import type { Import } from "../../../shared/syntax/import.ts";
import type { Project } from "../../../shared/workspace/project.ts";
import type { Workspace } from "../../../shared/workspace/workspace.ts";
import { quoted } from "../../edits/import-specifiers.ts";
import type { FileEdit } from "../../text/file-edit.ts";

type Written = Pick<Import, "specifier" | "start" | "end" | "kind" | "attribute">;

/** The context in which a module's imports are resolved: its project, and the module itself as the referrer. */
interface ImportContext {
  project: Project;
  referrer: Referrer;
}

/**
 * Rewrites the specifiers of one module that would resolve differently, or not at all, in `later`, the workspace after
 * the moves. `unfixable` lists the specifiers for which there is no replacement.
 */
export function importEdits(
  module: Module,
  project: Project,
  later: Workspace,
  moves: Moves,
): FileEdit & { unfixable: string[] } {
  const page = pageOfInlineScript(module.file);
  const file = page ? inlineScriptFile(moves.apply(page), 0) : moves.apply(module.file);
  const now = { project, referrer: module };
  const then = { project: later.projectOf(file), referrer: { ...module, file, url: urlOfPath(file) } };
  const unfixable: string[] = [];
  const changes = writtenIn(module).flatMap((written) => {
    // Skip a specifier that contains a template placeholder, such as `{{ … }}`. `configurationEdits` updates the path
    // inside it, along with the page's other paths.
    if (page && hasPlaceholder(written.specifier)) return [];
    const [, specifier = "", query = ""] = /^(.[^?#]*)(.*)$/s.exec(written.specifier) ?? [];
    const moved = movedSpecifier({ ...written, specifier }, now, then, moves);
    if (moved === null) unfixable.push(specifier);
    if (!moved || moved === specifier) return [];
    const { start, end } = written;
    return [{ start, end, text: quoted(moved + query, module.text[end] === "'" ? "'" : '"') }];
  });
  return { file: module.file, before: module.text, changes, unfixable };
}

/** Returns each specifier in a module's text, including those in directive comments. */
function writtenIn({ scan }: Module): Written[] {
  const directives = [scan.selfTypes, ...scan.imports.map(({ types }) => types)];
  return [
    ...scan.imports.filter(({ kind }) => kind !== "lib"),
    ...directives.flatMap((each) => (each ? [{ ...each, kind: "types" as const }] : [])),
  ];
}

/**
 * Returns the specifier to use after the moves: undefined if it needs no change, or null if no specifier will resolve
 * to its file.
 */
function movedSpecifier(
  written: Written,
  now: ImportContext,
  then: ImportContext,
  moves: Moves,
): string | null | undefined {
  const { specifier, kind, attribute } = written;
  const resolve = ({ project, referrer }: ImportContext, purpose: Purpose) =>
    project.resolver.resolve({ specifier, kind, attribute }, referrer, purpose);
  // In a Node project `./a.js` means `a.ts`, even if a built `a.js` is beside it.
  const purpose = now.project.config.kind === "node" ? "types" : "runtime";
  const { code, url } = resolve(now, purpose);
  if (code?.origin !== "local") {
    // If the file moves to a project whose import map lacks this specifier, choose another that leads to the same URL.
    const isLost = url && !url.startsWith("file:") && !URL.canParse(specifier) && !resolve(then, purpose).url;
    const isUnknown = isLost && resolve(then, purpose).problem?.code === "unmapped-specifier";
    return isUnknown ? then.project.specifiers.chooseAddress(url, then.referrer) : undefined;
  }
  const target = moves.apply(code.file);
  if (resolve(then, purpose).code?.file === target) return undefined;

  // A `/// <reference>` may have a relative path without a leading `./`.
  const isPath =
    isRelativeSpecifier(specifier) ||
    (path.join(now.referrer.file, "..", specifier) === code.file && (kind === "path" || kind === "types"));
  const owner = packageAt(code.file, now.project.resolver);
  const isByPackageName = owner && `${specifier}/`.startsWith(`${owner.name}/`);
  // If the whole package moves, its name stays valid: the package manager updates the link in `node_modules`.
  if (isByPackageName && path.relative(moves.apply(owner.folder), target) === path.relative(owner.folder, code.file))
    return undefined;
  const ending = endingOf(specifier, code.file, now.project.resolver);
  const form = isPath ? "relative" : specifier.startsWith("/") ? "rooted" : "name";
  return then.project.specifiers.choose(target, then.referrer, { form, ending, like: specifier })?.specifier ?? null;
}
