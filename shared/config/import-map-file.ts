import { urlOfFolder, urlOfPath } from "../files/paths.ts";
import { asObject } from "../json.ts";
import { merge, parseImportMap } from "../resolve/import-map.ts";
import { parsePackageSpecifier } from "../resolve/package-specifier.ts";
import type { JsonFile } from "./json-file.ts";
import type { Scope } from "./scope.ts";

/** Adds an import map to a scope. With `folder`, its names serve only the files below it, as a workspace member's do. */
export function addImportMap(scope: Scope, json: JsonFile, folder?: string): void {
  const map = parseImportMap(json.value, urlOfPath(json.file), (path, message) =>
    scope.problems.push(json.problem(path, message)),
  );
  const own =
    folder === undefined
      ? map
      : { imports: [], scopes: [...map.scopes, { prefix: urlOfFolder(folder), map: map.imports }] };
  scope.importMap = merge([scope.importMap, own]);
  scope.importMapFiles.push(json);
  for (const [specifier, address] of Object.entries(asObject(json.value.imports))) {
    if (`${specifier}${typeof address === "string" ? address : ""}`.includes("\ufffd"))
      scope.problems.push(
        json.problem(["imports", specifier], "This entry is not valid UTF-8. Save the file as UTF-8."),
      );
    if (specifier && !specifier.endsWith("/") && address)
      scope.mapped.push({ specifier, ...json.place(["imports", specifier]) });
    const wanted =
      typeof address === "string" && address.startsWith("npm:") ? parsePackageSpecifier(address.slice(4)) : undefined;
    if (wanted && !scope.npmRanges.has(wanted.name)) scope.npmRanges.set(wanted.name, wanted.range);
  }
}
