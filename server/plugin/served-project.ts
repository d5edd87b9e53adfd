import type ts from "typescript";
import type { PluginConfiguration } from "../../shared/protocol/lsp-extensions.ts";
import { describeCrash } from "../base/log.ts";
import { createWorkspace, tsconfigSettingsOf } from "./configuration.ts";
import { withImportDiagnostics } from "./diagnostics.ts";
import { withSafeEdits } from "./edits.ts";
import { treatAsLibraries, withRenameGuard } from "./foreign-files.ts";
import { ProjectResolver } from "./project-resolver.ts";
import { applyResolution } from "./resolution.ts";
import { silenced } from "./silence.ts";

const POLL_MS = 500;

/**
 * tsserver's project, with the members that make it resolve its imports again. Those members are not public, but are
 * unchanged since TypeScript 5.0.
 */
type Project = ts.server.Project & {
  resolutionCache?: { onChangesAffectModuleResolution?(): void };
  markAsDirty?(): void;
  clearCachedExportInfoMap?(): void;
};

/**
 * One tsserver project with the plugin applied. It tracks changes of the configuration and the disk until the project
 * closes.
 */
export class ServedProject {
  readonly resolver: ProjectResolver;
  readonly #poll = setInterval(() => this.#pollDisk(), POLL_MS).unref();
  #configured: string | undefined;

  constructor(
    private readonly typescript: typeof ts,
    private readonly project: Project,
    private fromEditor: PluginConfiguration,
  ) {
    this.resolver = new ProjectResolver(
      project,
      () => createWorkspace(project, this.fromEditor),
      () => this.fromEditor.silenceOwnedFiles === true,
    );
  }

  decorate(service: ts.LanguageService): ts.LanguageService {
    const { typescript, project, resolver } = this;
    const fileNameOf = (path: string) => project.projectService.getScriptInfoForPath(path as ts.Path)?.fileName ?? path;
    applyResolution(typescript, project, resolver, fileNameOf);
    treatAsLibraries(project, resolver);
    const explained = withImportDiagnostics(
      typescript,
      withRenameGuard(withSafeEdits(service, resolver), resolver),
      resolver,
    );
    return silenced(explained, (file) => resolver.isSilenced(file));
  }

  /**
   * Applies the editor's configuration and the tsconfig's plugin entry, and refreshes the project if either changed.
   */
  configure(fromEditor: PluginConfiguration = this.fromEditor): void {
    this.fromEditor = fromEditor;
    const before = this.#configured;
    this.#configured = JSON.stringify([fromEditor, tsconfigSettingsOf(this.project)]);
    if (before === undefined || before === this.#configured) return;
    this.resolver.reconfigure();
    this.#refresh();
  }

  #pollDisk(): void {
    try {
      if (this.project.isClosed()) clearInterval(this.#poll);
      else if (this.resolver.poll()) this.#refresh();
    } catch (error) {
      // An uncaught exception in a timer would end tsserver, which also serves the user's other projects.
      this.project.projectService.logger.info(`urlsense: ${describeCrash(error)}`);
    }
  }

  #refresh(): void {
    const { project } = this;
    // Resolving a large project again takes seconds, and most changes on disk affect none of the plugin's imports.
    if (this.resolver.resolutionsChanged()) {
      project.resolutionCache?.onChangesAffectModuleResolution?.();
      project.clearCachedExportInfoMap?.();
      project.markAsDirty?.();
    }
    project.refreshDiagnostics();
  }
}
