import type { TextDocumentPositionParams } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { PendingDownload } from "../../shared/base/pending-download.ts";
import type { OriginIndex } from "../../shared/cache/origin-index.ts";
import { pathOfUrl } from "../../shared/files/paths.ts";
import type { Project } from "../../shared/workspace/project.ts";
import type { Workspace } from "../../shared/workspace/workspace.ts";
import type { Analysis } from "../analysis/analysis.ts";
import type { OpenDocument } from "../analysis/documents.ts";
import { ModuleView } from "../analysis/module-view.ts";
import type { Log } from "../base/log.ts";
import { WorkspaceEditBuilder } from "../edits/workspace-edit-builder.ts";
import type { LiveLint } from "../lint/live.ts";
import type { ReleaseCache } from "../packages/release-cache.ts";
import { textDocumentOf } from "../text/ranges.ts";
import type { Client } from "./client.ts";

/** What a feature may ask of the world outside its snapshot. */
export interface FeatureServices {
  client: Client;
  log: Log;
  originIndex: OriginIndex;
  lint: Pick<LiveLint, "toShow" | "current">;
  releases: Pick<ReleaseCache, "known" | "get">;
  /** Shows the user a message. */
  warn(message: string): void;
  downloads: {
    /** Aborts when the user cancels the downloads. */
    signal: AbortSignal;
    /** Asks again after downloading what the answer needs. */
    resolveWithDownloads<Answer>(ask: () => Answer, pendingIn: (answer: Answer) => PendingDownload[]): Promise<Answer>;
    /** Starts to download the import map's modules. */
    forImportMap(project: Project): void;
  };
}

/**
 * What one request sees. It copies nothing: a module never changes, and an edit that is made from a text which has
 * changed since the snapshot was taken does not pass its outlet.
 */
export class Snapshot {
  readonly workspace: Workspace;
  readonly client: Client;
  readonly editBuilder: WorkspaceEditBuilder;

  constructor(
    readonly analysis: Analysis,
    readonly services: FeatureServices,
  ) {
    this.workspace = analysis.workspace;
    this.client = services.client;
    this.editBuilder = new WorkspaceEditBuilder(analysis.documents, this.workspace.disk, this.client.capabilities);
  }

  textOf({ file }: OpenDocument): TextDocument {
    return textDocumentOf(this.workspace.disk.peek(file).openText ?? "");
  }

  /** The modules of a document, open or not. A page has one for each inline script. */
  viewsOf(uri: string): ModuleView[] {
    const document = this.analysis.documents.get(uri);
    const file = document ? undefined : pathOfUrl(uri);
    const views = document
      ? ModuleView.allIn(this.analysis, document)
      : [(file && ModuleView.of(this.analysis, file)) || []].flat();
    // Positions in a compiler's output are not the document's.
    return views.filter(({ module }) => !module.compiledFrom);
  }

  viewAt({ textDocument: { uri }, position }: TextDocumentPositionParams): ModuleView | undefined {
    const document = this.analysis.documents.get(uri);
    if (!document?.page) return this.viewsOf(uri)[0];
    const offset = this.textOf(document).offsetAt(position);
    const script =
      document.scripts[document.page.inlineModules.findIndex(({ start, end }) => start <= offset && offset <= end)];
    return script === undefined ? undefined : ModuleView.of(this.analysis, script);
  }
}
