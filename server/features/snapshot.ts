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

/** The services that a feature may use besides the analysis and the workspace. */
export interface FeatureServices {
  client: Client;
  log: Log;
  originIndex: OriginIndex;
  lint: Pick<LiveLint, "toShow" | "current">;
  releases: Pick<ReleaseCache, "known" | "get">;
  /** Shows the user a warning. */
  warn(message: string): void;
  downloads: {
    /** Aborts when the user cancels the downloads. */
    signal: AbortSignal;
    /** Calls `resolve` repeatedly, and between the calls downloads what `pendingIn` finds missing in its result. */
    resolveWithDownloads<Result>(
      resolve: () => Result,
      pendingIn: (result: Result) => PendingDownload[],
    ): Promise<Result>;
    /** Starts downloading the import map's modules in the background. */
    forImportMap(project: Project): void;
  };
}

/**
 * The context of one request. Despite its name, it copies nothing: `analysis` and `workspace` are the live objects, so
 * after an `await` they may reflect later changes. Only a `Module` that was already obtained never changes.
 *
 * `editBuilder` protects edits from such changes. It refuses an edit that was computed from a text other than the
 * file's current one, and refuses a workspace edit if any document was edited after the snapshot was created.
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

  /** Returns the `ModuleView` of a document, which need not be open. An open page has one for each inline script. */
  viewsOf(uri: string): ModuleView[] {
    const document = this.analysis.documents.get(uri);
    const file = document ? undefined : pathOfUrl(uri);
    const views = document
      ? ModuleView.allIn(this.analysis, document)
      : [(file && ModuleView.of(this.analysis, file)) || []].flat();
    // Skip the output of a user's compiler, whose positions do not match the document.
    return views.filter(({ module }) => !module.compiledFrom);
  }

  /** Returns the view of the module at a position. In a page, that is the inline script which contains the position. */
  viewAt({ textDocument: { uri }, position }: TextDocumentPositionParams): ModuleView | undefined {
    const document = this.analysis.documents.get(uri);
    if (!document?.page) return this.viewsOf(uri)[0];
    const offset = this.textOf(document).offsetAt(position);
    const script =
      document.scripts[document.page.inlineModules.findIndex(({ start, end }) => start <= offset && offset <= end)];
    return script === undefined ? undefined : ModuleView.of(this.analysis, script);
  }
}
