import type ts from "typescript";
import { canonicalPath } from "../../shared/files/paths.ts";
import { asObject } from "../../shared/json.ts";
import type { PluginConfiguration } from "../../shared/protocol.ts";
import { readSettings } from "../../shared/settings.ts";
import { Workspace } from "../../shared/workspace.ts";
import { describeCrash } from "../log.ts";
import { withImportDiagnostics } from "./diagnostics.ts";
import { ProjectLinks } from "./links.ts";
import { applyResolution } from "./resolution.ts";
import { silenced } from "./silence.ts";

const POLL_MS = 500;

/** The parts of a project that make it resolve again. They are not public, but have not changed since 5.0. */
type Project = ts.server.Project & {
  resolutionCache?: { onChangesAffectModuleResolution?(): void };
  markAsDirty?(): void;
};

/** tsserver loads a plugin anew for each project, and again when a project's configuration changes. */
const served = new Map<Project, ProjectLinks>();
let fromEditor: PluginConfiguration | undefined;
let poll: NodeJS.Timeout | undefined;

/** The plugin as a stock tsserver loads it. It reads the cache and downloads nothing. */
export function createPlugin({ typescript }: { typescript: typeof ts }): ts.server.PluginModule {
  return {
    create({ project, languageService, languageServiceHost, config }) {
      if (served.has(project)) return languageService;
      // An editor's configuration reaches a later project as its entry, and an earlier one through the method below.
      if (asObject(config).silenceOwnedFiles !== undefined) fromEditor = config as PluginConfiguration;
      const own: PluginConfiguration = {
        settings: config,
        folders: [{ path: project.getCurrentDirectory(), settings: config }],
      };
      const links = new ProjectLinks(
        project,
        () => createWorkspace(fromEditor ?? own),
        () => fromEditor?.silenceOwnedFiles === true,
      );
      served.set(project, links);
      applyResolution(
        typescript,
        languageServiceHost,
        links,
        (path) => project.projectService.getScriptInfoForPath(path as ts.Path)?.fileName ?? path,
      );
      poll ??= setInterval(pollDisk, POLL_MS).unref();
      return silenced(withImportDiagnostics(typescript, languageService, links), (file) => links.isSilenced(file));
    },
    onConfigurationChanged(configuration: PluginConfiguration) {
      if (JSON.stringify(configuration) === JSON.stringify(fromEditor)) return;
      fromEditor = configuration;
      for (const [project, links] of served) {
        links.reconfigure();
        resolveAgain(project);
      }
    },
  };
}

function createWorkspace({ settings, folders = [] }: PluginConfiguration): Workspace {
  const read = (...sources: unknown[]) => readSettings(...sources).settings;
  return new Workspace(
    folders.map((folder) => ({
      path: canonicalPath(folder.path),
      settings: read(settings, folder.settings),
      deno: folder.deno,
    })),
    read(settings),
  );
}

function pollDisk(): void {
  for (const [project, links] of served) {
    try {
      if (project.isClosed()) served.delete(project);
      else if (links.poll()) resolveAgain(project);
    } catch (error) {
      // An exception in a timer would end tsserver, and with it the user's other projects.
      project.projectService.logger.info(`urlsense: ${describeCrash(error)}`);
    }
  }
}

function resolveAgain(project: Project): void {
  if (project.isClosed()) return;
  project.resolutionCache?.onChangesAffectModuleResolution?.();
  project.markAsDirty?.();
  project.refreshDiagnostics();
}
