import { URI } from "vscode-uri";
import { pathOfUrl } from "../../shared/files/paths.ts";

export function uriOfFile(file: string): string {
  return URI.file(file).toString();
}

/** For URIs that an engine or we made, which always name a file. */
export function fileOfUri(uri: string): string {
  return pathOfUrl(uri) ?? URI.parse(uri).fsPath;
}
