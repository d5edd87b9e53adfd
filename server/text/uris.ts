import { URI } from "vscode-uri";
import { pathOfUrl } from "../../shared/files/paths.ts";

export function uriOfFile(file: string): string {
  return URI.file(file).toString();
}

/** Converts a URI to a path. Use it only for URIs from an engine or from urlsense, which always refer to a file. */
export function fileOfUri(uri: string): string {
  return pathOfUrl(uri) ?? URI.parse(uri).fsPath;
}
