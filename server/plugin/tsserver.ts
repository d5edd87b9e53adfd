import type ts from "typescript";
import { asObject } from "../../shared/base/json.ts";
import type { PluginConfiguration } from "../../shared/protocol/lsp-extensions.ts";
import { useParserOf } from "../../shared/syntax/scan-parser.ts";
import { ServedProject } from "./served-project.ts";

/** On the project itself, so that a second copy of this package sees it too. */
const served = Symbol.for("urlsense.served");

/** What the VS Code extension's build of the plugin adds. */
export interface Variant {
  /** Stands until the editor sends a configuration. */
  assumed(project: ts.server.Project): PluginConfiguration;
  decorate(service: ts.LanguageService, project: ServedProject): ts.LanguageService;
}

/** The plugin as a stock tsserver loads it. It reads the cache and downloads nothing. */
export function createPlugin({ typescript }: { typescript: typeof ts }, variant?: Variant): ts.server.PluginModule {
  useParserOf(typescript);
  let current: ServedProject | undefined;
  return {
    // tsserver calls this again whenever a tsconfig is reloaded, with the service that we returned before.
    create({ project, languageService, config }) {
      const marked: ts.server.Project & { [served]?: ServedProject } = project;
      // An editor's configuration reaches a later project in place of its entry.
      const fromEditor = "silenceOwnedFiles" in asObject(config) || "settings" in asObject(config) ? config : undefined;
      const isNew = !marked[served];
      current = marked[served] ??= new ServedProject(typescript, project, variant?.assumed(project) ?? {});
      current.configure(fromEditor);
      if (!isNew) return languageService;
      const service = current.decorate(languageService);
      return variant?.decorate(service, current) ?? service;
    },
    onConfigurationChanged: (configuration: PluginConfiguration) => current?.configure(configuration),
  };
}
