import path from "node:path";
import { modify } from "jsonc-parser";
import { withoutExtension } from "../../shared/base/media-type.ts";
import { isHttp, parseUrl } from "../../shared/base/url.ts";
import { textOf } from "../../shared/files/content.ts";
import { isInside } from "../../shared/files/paths.ts";
import { applyImportMap } from "../../shared/syntax/import-map.ts";
import { parsePackageSpecifier } from "../../shared/syntax/package-specifier.ts";
import type { ModuleView } from "../analysis/module-view.ts";
import type { FileEdit } from "../text/file-edit.ts";

export interface NewEntry {
  name: string;
  /** The specifier that the import should use once the import map has the new entry. */
  specifier: string;
  edit: FileEdit;
}

/**
 * Creates an entry for `specifier` in the nearest import map, under an unused name. Returns undefined if there is no
 * import map that can be edited.
 */
export function importMapEntry({ project, module, analysis }: ModuleView, specifier: string): NewEntry | undefined {
  const { importMapFiles, importMap } = project.config;
  const json = importMapFiles.findLast(({ file }) => isInside(path.dirname(file), module.file)) ?? importMapFiles[0];
  const parts = partsOf(specifier);
  if (!json || json.syntaxProblems.length || !parts) return undefined;
  const before = textOf(analysis.workspace.disk.stat(json.file)) ?? "";
  // Refuse a map that has a template's placeholders. They were replaced before parsing, so `json.text` is not the
  // file's text.
  if (!before.startsWith(json.text, json.offset)) return undefined;
  let name = parts.name;
  for (let number = 2; applyImportMap(importMap, name, module.url).kind !== "bare"; number++)
    name = `${parts.name}-${number}`;
  const indent = /\n([ \t]+)"/.exec(json.text)?.[1];
  const formattingOptions = {
    insertSpaces: !indent?.includes("\t"),
    tabSize: json.offset ? 2 : (indent?.length ?? 2),
    eol: json.text.includes("\r\n") ? "\r\n" : "\n",
  };
  const changes = modify(json.text, ["imports", name], parts.address, { formattingOptions }).map(
    ({ offset, length, content }) => ({
      start: json.offset + offset,
      end: json.offset + offset + length,
      text: content,
    }),
  );
  return { name, specifier: name + parts.rest, edit: { file: json.file, before, changes } };
}

/**
 * Returns the key (`name`) and the value (`address`) of an import map entry for a specifier, and the subpath that is
 * left over. `npm:a@1/b` gives `a`, `npm:a@1` and `/b`. For a URL, the value is the whole URL, and the key is its last
 * meaningful path segment.
 */
function partsOf(specifier: string): { name: string; address: string; rest: string } | undefined {
  if (isHttp(specifier)) {
    const url = parseUrl(specifier);
    const names = (url?.pathname.split("/") ?? []).map((segment) =>
      withoutExtension(segment.replace(/(?<=.)@.*/, "")).replace(/\.(min|module|esm)$/, ""),
    );
    const meaningful = names.filter(
      (name) => /^@?[\w.-]+$/.test(name) && !/^(mod|index|main|dist|build|src|lib|esm|x|npm|v?[\d.]+)$/.test(name),
    );
    const scope = meaningful.at(-2)?.startsWith("@") ? `${meaningful.at(-2)}/` : "";
    return url && { name: scope + (meaningful.at(-1) ?? "module"), address: specifier, rest: "" };
  }
  const wanted = parsePackageSpecifier(specifier.slice(4));
  return (
    wanted && {
      name: wanted.name,
      address: specifier.slice(0, 4) + wanted.name + (wanted.range && `@${wanted.range}`),
      rest: wanted.subpath.slice(1),
    }
  );
}
