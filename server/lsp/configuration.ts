import type { Connection, InitializeParams } from "vscode-languageserver";
import { asObject } from "../../shared/base/json.ts";
import type { WorkspaceFolder } from "../../shared/config/folder-settings.ts";
import { canonicalPath, pathOfUrl } from "../../shared/files/paths.ts";
import { readSettings, type Settings } from "../../shared/protocol/settings.ts";
import { type Preferences, readPreferences } from "../analysis/preferences.ts";
import { uriOfFile } from "../text/uris.ts";

const SECTIONS = ["urlsense", "typescript", "javascript", "js/ts"];

export interface Configured {
  settings: Settings;
  folders: WorkspaceFolder[];
  preferences: Preferences;
  warnings: string[];
}

/** Merges the settings from the initialization options, the pushed settings and `workspace/configuration`. */
export class EditorConfiguration {
  folderPaths: string[];
  /** The settings from the last `workspace/didChangeConfiguration`, for editors without `workspace/configuration`. */
  pushed: unknown;

  constructor(
    private readonly connection: Connection,
    private readonly params: InitializeParams,
  ) {
    const uris = params.workspaceFolders?.map(({ uri }) => uri) ?? (params.rootUri ? [params.rootUri] : []);
    this.folderPaths =
      uris.length || !params.rootPath ? uris.flatMap((uri) => pathOfUrl(uri) ?? []) : [canonicalPath(params.rootPath)];
  }

  /** Returns the settings that are known without a request to the editor. */
  initial(): Configured {
    return this.#read([]);
  }

  async pull(): Promise<Configured> {
    if (!this.params.capabilities?.workspace?.configuration) return this.initial();
    const scoped = this.folderPaths.flatMap((folder) =>
      ["urlsense", "deno"].map((section) => ({ section, scopeUri: uriOfFile(folder) })),
    );
    return this.#read(
      (await this.connection.workspace.getConfiguration([...SECTIONS.map((section) => ({ section })), ...scoped])) ??
        [],
    );
  }

  #read(responses: unknown[]): Configured {
    const [options, pushed] = [asObject(this.params.initializationOptions), asObject(this.pushed)];
    const [own, typescript, javascript, shared] = SECTIONS.map((section, index) => ({
      ...asObject(options[section]),
      ...asObject(pushed[section]),
      ...asObject(responses[index]),
    }));
    const { settings, warnings } = readSettings(options, own);
    const folders = this.folderPaths.map((path, index) => {
      const [scoped, deno] = responses.slice(SECTIONS.length + 2 * index);
      return { path, settings: readSettings(options, own, scoped).settings, deno: deno ?? pushed.deno };
    });
    return { settings, warnings, folders, preferences: readPreferences({ typescript, javascript, shared }) };
  }
}
