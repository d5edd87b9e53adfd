import path from "node:path";
import { workspace } from "vscode";
import type { DocumentSelector } from "vscode-languageclient";
import { PAGE_ENDINGS } from "../shared/protocol/lsp-extensions.ts";
import { readSettings } from "../shared/protocol/settings.ts";

export const SCRIPT_LANGUAGES = ["typescript", "typescriptreact", "javascript", "javascriptreact"];
const LANGUAGES = [...SCRIPT_LANGUAGES, "html"];
const CONFIGURATION_FILES = ["deno.json", "deno.jsonc", "*[iI]mport*[mM]ap*.json", "*.importmap"];

/** The documents that the client sends to the server. The server decides which of them it handles. */
export function documentSelector(): DocumentSelector {
  const configuredPatterns = [undefined, ...(workspace.workspaceFolders ?? [])].flatMap((folder) => {
    const { importMap, config, compilers } = readSettings(
      workspace.getConfiguration(undefined, folder).get("urlsense"),
    ).settings;
    return [
      ...[importMap, config].flatMap((file) => (file ? [path.basename(file)] : [])),
      ...compilers.flatMap(({ extensions = [] }) => extensions.map((extension) => `*.${extension.replace(/^\./, "")}`)),
    ];
  });
  return [
    ...["file", "untitled"].flatMap((scheme) => LANGUAGES.map((language) => ({ scheme, language }))),
    ...[...new Set([...CONFIGURATION_FILES, `*.{${PAGE_ENDINGS.join()}}`, ...configuredPatterns])].map((name) => ({
      scheme: "file",
      pattern: `**/${name}`,
    })),
  ];
}
