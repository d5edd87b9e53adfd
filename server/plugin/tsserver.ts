import type ts from "typescript";
import { asObject } from "../../shared/base/json.ts";
import type { PluginConfiguration } from "../../shared/protocol/lsp-extensions.ts";
import { useParserOf } from "../../shared/syntax/scan-parser.ts";
import { ServedProject } from "./served-project.ts";

/**
 * The property of tsserver's project that holds its `ServedProject`. The symbol is global, so that a second copy of
 * this package in the same tsserver finds the property, and does not apply the plugin again.
 */
const served = Symbol.for("urlsense.served");

/** The additions that the VS Code extension's build makes to the plugin. */
export interface Variant {
  /** Returns the configuration to use until the editor sends one. */
  initialConfiguration(project: ts.server.Project): PluginConfiguration;
  decorate(service: ts.LanguageService, project: ServedProject): ts.LanguageService;
}

/** Creates the plugin that a stock tsserver loads. The plugin reads Deno's cache and never downloads. */
export function createPlugin({ typescript }: { typescript: typeof ts }, variant?: Variant): ts.server.PluginModule {
  useParserOf(typescript);
  let current: ServedProject | undefined;
  return {
    // tsserver calls `create` again whenever a tsconfig is reloaded, passing the service that we returned before.
    create({ project, languageService, config }) {
      const marked: ts.server.Project & { [served]?: ServedProject } = project;
      // For a project that opens after the editor has configured the plugin, `config` is the editor's configuration
      // instead of the tsconfig's entry.
      const fromEditor = "silenceOwnedFiles" in asObject(config) || "settings" in asObject(config) ? config : undefined;
      const isNew = !marked[served];
      current = marked[served] ??= new ServedProject(typescript, project, variant?.initialConfiguration(project) ?? {});
      current.configure(fromEditor);
      if (!isNew) return languageService;
      const service = current.decorate(languageService);
      return variant?.decorate(service, current) ?? service;
    },
    onConfigurationChanged: (configuration: PluginConfiguration) => current?.configure(configuration),
  };
}
